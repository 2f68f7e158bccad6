"""The shares and cash that fractions have still to move, leg by leg."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import formats
from market import sessions


class Flow(NamedTuple):
    """Of one share on one day. No figure is negative."""

    day: date
    symbol: str
    delivers: int
    takes: int
    pays: int
    receives: int


def flows_of(fractions: Sequence[Fraction]) -> list[Flow]:
    calendar = sessions.calendar()
    finished = Leg.objects.filter(trade__in=[each.trade_id for each in fractions], status__in=Leg.FINISHED)
    done = set(finished.values_list("trade", "kind"))
    flows = []
    for fraction in fractions:
        trade, product = fraction.trade, fraction.trade.product_type
        legs = [Leg(trade=trade, **planned._asdict()) for planned in product.legs_of(trade)]
        for leg in legs or [Leg(trade=trade, due_on=fraction.settlement_date)]:
            if (trade.pk, leg.kind) not in done:
                shares, cash = product.flow_of(leg, fraction)
                figures = (max(-shares, 0), max(shares, 0), max(-cash, 0), max(cash, 0))
                flows.append(Flow(calendar.on_or_after(leg.due_on), trade.symbol, *figures))
    return summed(flows)


def summed(flows: Iterable[Flow]) -> list[Flow]:
    groups = defaultdict(list)
    for flow in flows:
        groups[flow.day, flow.symbol].append(flow)
    return [
        Flow(
            day,
            symbol,
            delivers=sum(each.delivers for each in group),
            takes=sum(each.takes for each in group),
            pays=sum(each.pays for each in group),
            receives=sum(each.receives for each in group),
        )
        for (day, symbol), group in sorted(groups.items())
    ]


def in_words(flows: Iterable[Flow]) -> list[tuple[str, str]]:
    """A labelled line for each, as an approver reads it."""
    text = _("Pays %(pays)s and receives %(receives)s; delivers %(delivers)s shares and receives %(takes)s.")
    lines = []
    for flow in flows:
        cash = {"pays": formats.pesos(flow.pays), "receives": formats.pesos(flow.receives)}
        shares = {"delivers": formats.number(flow.delivers), "takes": formats.number(flow.takes)}
        lines.append((f"{flow.day} · {flow.symbol}", text % (cash | shares)))
    return lines
