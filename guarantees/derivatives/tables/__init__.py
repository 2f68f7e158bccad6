"""The derivatives segment's published parameters (arts. 2.5.1.4 and 2.5.1.7 to 2.5.1.11), as plain data.

The Circular names its groups in words; the codes are ours.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from guarantees.derivatives.tables.groups import ALWAYS, GROUPS, PRODUCTS, GroupTerms, Product, tes_bucket
from guarantees.derivatives.tables.offsets import OFFSETS, OffsetTerms, offsets_between
from guarantees.derivatives.tables.stress import HOUR_BLOCK_STRESS, STRESS_SCENARIOS, StressScenario

__all__ = [
    "ALWAYS",
    "DEFAULT_FUND_MINIMUMS",
    "GROUPS",
    "HOUR_BLOCK_STRESS",
    "LARGE_POSITION_TIERS",
    "OFFSETS",
    "PRODUCTS",
    "STRESS_SCENARIOS",
    "USD_DAILY_VOLUME",
    "Figure",
    "GroupTerms",
    "OffsetTerms",
    "Product",
    "StressScenario",
    "offsets_between",
    "tes_bucket",
]


class Figure(NamedTuple):
    value: int
    effective_from: date
    source: str


# The multiple of average daily volume above which a position is large, and the rise in its fluctuation (art. 2.5.1.8).
LARGE_POSITION_TIERS = tuple(
    (Decimal(multiple), Decimal(rise))
    for multiple, rise in (("1", "0.14"), ("1.25", "0.28"), ("1.5", "0.52"), ("2", "0.73"))
)

# In dollars. The other underlyings' volumes come in bulletins.
USD_DAILY_VOLUME = Figure(800_000_000, ALWAYS, "Art. 2.5.1.8, as amended in June 2022")

# In pesos: what each kind of clearing member contributes at least, and the least size of the whole fund.
DEFAULT_FUND_MINIMUMS = {
    "individual": Figure(380_000_000, ALWAYS, "Art. 2.5.1.10, as amended in January 2024"),
    "general": Figure(770_000_000, ALWAYS, "Art. 2.5.1.10, as amended in January 2024"),
    "fund": Figure(198_200_000_000, ALWAYS, "Art. 2.5.1.11, for 2024"),
}
