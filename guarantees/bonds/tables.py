"""The groups that ship. Art. 3.5.3.1 is not published, so they are the TES futures' duration buckets (assumed)."""

from collections.abc import Sequence
from decimal import Decimal

from guarantees.bonds.rules import Group, GroupOffset
from guarantees.derivatives.tables.groups import TES, percent
from guarantees.derivatives.tables.offsets import TES_PAIRS
from guarantees.derivatives.tables.stress import TES_MOVES

SOURCE = "Assumed"
PESOS, UVR = "H", "U"  # how the codes of their groups begin
CREDIT_WITHIN = Decimal("0.8")
LONGEST_DURATIONS = [Decimal(longest) for longest, *_terms in TES.values()]

GROUPS = {
    f"{series}{bucket}": Group(percent(fluctuation), CREDIT_WITHIN, percent(call))
    for series in (PESOS, UVR)
    for bucket, (_longest, fluctuation, _factor, _minimum, call) in enumerate(TES.values(), 1)
}
OFFSETS = [
    GroupOffset(f"{series}{a}", f"{series}{b}", Decimal(100), Decimal(delta), percent(str(credit)))
    for series in (PESOS, UVR)
    for a, b, delta, credit in TES_PAIRS
]
# By bucket, its move in each of the twelve scenarios of the curve (art. 2.5.1.9).
STRESS_MOVES = {bucket: [*map(percent, moves.split())] for bucket, moves in enumerate(TES_MOVES.values(), 1)}


def bucket_of(duration: Decimal, longest: Sequence[Decimal] = LONGEST_DURATIONS) -> int:
    """From 1. A boundary belongs to the lower bucket, and the last one takes whatever is longer."""
    return next((bucket for bucket, bound in enumerate(longest, 1) if duration <= bound), len(longest))


def group_of(bucket: int, *, is_in_uvr: bool) -> str:
    return f"{UVR if is_in_uvr else PESOS}{bucket}"
