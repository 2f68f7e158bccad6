"""What is taken off the price of an asset that stands as cover."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class Asset(NamedTuple):
    """`unit_price` is per share, or per peso of a bond's face value. `cap` is in pesos, at market price."""

    unit_price: Decimal | None
    haircut: Decimal
    is_share: bool = False
    covers_anything: bool = True
    cap: Decimal | None = None


def share_haircut(fluctuation: Decimal, weight: Decimal) -> Decimal:
    """The repo haircut of art. 4.5.3.13, which we assume for a share posted as collateral."""
    return min(Decimal(1), (1 - weight * fluctuation) * fluctuation + weight * fluctuation)


def bond_haircut(duration: Decimal | None, buckets: Sequence[tuple[Decimal, Decimal]]) -> Decimal:
    """Assumed: the fluctuation of the bond's bucket, and of the longest one where its duration is unknown."""
    return next((cut for longest, cut in buckets if duration is not None and duration <= longest), buckets[-1][1])
