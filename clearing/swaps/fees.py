"""The clearing fee of the day's swaps, on each side (art. 1.10.1.1)."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from accounts.models import Member, Swap
from clearing.fees.models import Fee
from clearing.swaps.rules import fee_term
from clearing.trades.answers import FeeDue
from core.money import round_pesos
from core.workings import working
from guarantees.basis import Basis
from market.curves.parameters import TARIFF

UNIT = 1_000_000_000


def swap_fees(basis: Basis) -> Iterator[FeeDue]:
    """One for each member and term."""
    notionals: Counter[tuple[str, int]] = Counter()
    for swap in Swap.objects.filter(date=basis.day).exclude(status__in=[Swap.Status.REJECTED, Swap.Status.ANNULLED]):
        months = fee_term(swap.terms, TARIFF)
        for member in (swap.payer, swap.receiver):
            notionals[member, months] += swap.notional
    members = dict(Member.objects.values_list("code", "pk")) if notionals else {}
    for (member, months), notional in sorted(notionals.items()):
        fee = basis.parameters[f"fee_swap_{months}"]
        arithmetic = working(f"{months}M: {{:$}} / {{:n}} × {{:$}}", notional, UNIT, fee)
        yield FeeDue(members[member], Fee.Concept.SWAPS, round_pesos(Decimal(notional) * fee / UNIT), arithmetic)
