"""Which groups offset each other, in what order, and for what credit (art. 2.5.1.4, its last six tables)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from itertools import combinations, product
from typing import NamedTuple

from guarantees.derivatives.scenarios import GroupOffset
from guarantees.derivatives.tables.groups import ALWAYS, ELECTRICITY_EXPIRIES, OIS, TES, percent

SOURCE = "Art. 2.5.1.4 (May 2024)"


class OffsetTerms(NamedTuple):
    """`delta_a` is None where it is the month's `hedge.hedge_ratio`.

    Equal groups are a TES bucket's diagonal: the offset between two bonds of that bucket.
    """

    priority: int
    group_a: str
    group_b: str
    delta_a: Decimal | None
    delta_b: Decimal
    credit: Decimal
    effective_from: date
    source: str


# In the article's order, 9 to 31: two buckets, the second's deltas against 100 of the first, and the credit.
TES_PAIRS = (
    (5, 6, 69, 60), (4, 6, 49, 60), (3, 6, 27, 60), (4, 5, 55, 60), (3, 5, 31, 60), (2, 5, 17, 60),
    (3, 4, 39, 60), (2, 4, 21, 60), (2, 3, 30, 60), (6, 7, 79, 50), (2, 6, 15, 50), (1, 2, 26, 50),
    (7, 8, 88, 40), (1, 6, 7, 40), (1, 5, 8, 40), (1, 4, 10, 40), (1, 3, 14, 40), (5, 7, 63, 30),
    (6, 8, 78, 20), (4, 7, 44, 20), (3, 7, 25, 10), (2, 7, 13, 10), (1, 7, 6, 10),
)  # fmt: skip

# In the article's order, 1 to 23: what offsets the index, and the credit.
INDEX_CREDITS = {
    "PFBCOLOM": 80, "ECOPETROL": 50, "GRUPOSURA": 0, "GRUPOARGOS": 60, "CEMARGOS": 40, "ISA": 20, "NUTRESA": 0,
    "PFGRUPSURA": 70, "PFAVAL": 0, "PFCEMARGOS": 10, "PFBCOLOM-OPT": 80, "ECOPETROL-OPT": 50, "PFAVAL-OPT": 0,
    "BOGOTA": 0, "CELSIA": 30, "GEB-CASH": 0, "CORFICOLCF": 0, "PFGRUPOARG": 60, "PFDAVVNDA": 50, "CNEC": 0,
    "BCOLOMBIA": 50, "GEB": 0, "BVC": 0,
}  # fmt: skip


def _pairs() -> Iterator[tuple[str, str, int | None, int, int]]:
    """The tables share no group, so one sequence keeps the order of each."""
    yield from ((f"TES-{bucket}", f"TES-{bucket}", 1, 1, 80) for bucket in TES)
    yield from ((f"TES-H{a}", f"TES-H{b}", 100, delta, credit) for a, b, delta, credit in TES_PAIRS)
    yield from (("COLCAP", group, None, 1, credit) for group, credit in INDEX_CREDITS.items())
    # The article gives no deltas for electricity; both contracts are in kWh (assumed).
    yield from ((f"ELM-{expiry:02}", f"ELS-{expiry:02}", 1, 1, 90) for expiry in ELECTRICITY_EXPIRIES)
    for prefix, (_name, _kind, terms) in OIS.items():
        for place, short in enumerate(terms):
            yield from ((f"{prefix}-{short}M", f"{prefix}-{long}M", 1, 1, 70) for long in reversed(terms[place + 1 :]))


OFFSETS = tuple(
    OffsetTerms(priority, a, b, Decimal(da) if da else None, Decimal(db), percent(str(credit)), ALWAYS, SOURCE)
    for priority, (a, b, da, db, credit) in enumerate(_pairs(), 1)
)


def offsets_between(kinds: Mapping[str, str], offsets: Iterable[GroupOffset]) -> list[GroupOffset]:
    """Spell `offsets` out for actual groups. `kinds` gives each one's place in the tables: a bond's is its bucket."""
    members = defaultdict(list)
    for group in sorted(kinds):
        members[kinds[group]].append(group)
    return [
        offset._replace(a=a, b=b)
        for offset in offsets
        for a, b in (
            combinations(members[offset.a], 2)
            if offset.a == offset.b
            else product(members[offset.a], members[offset.b])
        )
    ]
