"""What is taken off the price of an asset that stands as cover."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

STRIPS = ("TFIP", "TFIC")  # how the symbols of a TES's principal and coupons begin


class Asset(NamedTuple):
    """`unit_price` is per share, or per peso of a bond's face value. `cap` is in pesos, at market price."""

    unit_price: Decimal | None
    haircut: Decimal
    is_share: bool = False
    covers_anything: bool = True
    cap: Decimal | None = None


def share_haircut(fluctuation: Decimal, weight: Decimal) -> Decimal:
    """The repo haircut of art. 4.5.3.13, which we assume for a share that has none as collateral."""
    return min(Decimal(1), (1 - weight * fluctuation) * fluctuation + weight * fluctuation)


def bond_haircut(duration: Decimal | None, buckets: Sequence[tuple[Decimal, Decimal]]) -> Decimal:
    """Assumed: the figure of the bond's bucket, and of the longest one where its duration is unknown."""
    return next((cut for longest, cut in buckets if duration is not None and duration <= longest), buckets[-1][1])


def assumed_bond_haircut(
    symbol: str,
    duration: Decimal | None,
    least: Sequence[tuple[Decimal, Decimal]],
    fluctuations: Sequence[tuple[Decimal, Decimal]],
) -> Decimal:
    """For a TES with none published. CRCC's table takes twice as much off a strip as off its bond."""
    of_its_term = bond_haircut(duration, least) * (2 if symbol.startswith(STRIPS) else 1)
    return min(Decimal(1), max(of_its_term, bond_haircut(duration, fluctuations)))
