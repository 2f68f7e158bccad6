"""What collateral is worth (arts. 1.6.5.10, 1.6.5.11, 4.8.1.3(5))."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from core.money import round_pesos
from core.moved import forward
from guarantees.margin.haircuts import Asset

CASH = Asset(Decimal(1), Decimal(0))


class Pledge(NamedTuple):
    """`net_sale` is what its account has sold, net, of the same share. `is_barred` where the account cannot use it."""

    purpose: str
    instrument: int | None
    quantity: int
    net_sale: int = 0
    segment: str = ""
    is_barred: bool = False


class Valued(NamedTuple):
    counted: int
    value: int


def value_pledges(pledges: Sequence[Pledge], assets: Mapping[int, Asset]) -> list[Valued]:
    """Value all that stands behind one clearing member.

    Shares that back a sale of themselves always count. Beyond that, a share's position collateral counts up to
    its cap across the member's accounts in one segment, pro rata, and not at all unless it covers anything.
    """

    def beyond_sale(pledge: Pledge) -> int:
        is_capped = pledge.purpose == "position" and pledge.instrument and assets[pledge.instrument].is_share
        return max(0, pledge.quantity - pledge.net_sale) if is_capped else 0

    concentration: dict[tuple[int | None, str], int] = defaultdict(int)
    for pledge in pledges:
        if not pledge.is_barred:
            concentration[pledge.instrument, pledge.segment] += beyond_sale(pledge)
    valued = []
    for pledge in pledges:
        asset = assets[pledge.instrument] if pledge.instrument else CASH
        # Art. 1.6.5.3: a grouped client's shares cover no margin.
        if not asset.unit_price or pledge.purpose == "client" or pledge.is_barred:
            valued.append(Valued(0, 0))
            continue
        beyond, total = beyond_sale(pledge), concentration[pledge.instrument, pledge.segment]
        if not asset.covers_anything:
            counted = pledge.quantity - beyond if pledge.purpose == "position" else 0
        elif beyond and asset.cap is not None:
            counted = pledge.quantity - beyond + beyond * min(total, int(asset.cap / asset.unit_price)) // total
        else:
            counted = pledge.quantity
        valued.append(Valued(counted, round_pesos(counted * asset.unit_price * (1 - asset.haircut))))
    return valued


def most_that_can_go(held: int, is_acceptable: Callable[[int], bool]) -> int:
    """The largest quantity, up to `held`, whose release `is_acceptable`; a smaller release always is too."""
    low, high = 0, held
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if is_acceptable(middle) else (low, middle - 1)
    return low


forward(__name__, {"guarantees.margin.haircuts": "share_haircut bond_haircut"})
