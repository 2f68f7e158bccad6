from collections.abc import Iterable

from django import template

from clearing.trades.flows import Flow, summed

register = template.Library()


@register.filter
def cash_by_day(flows: Iterable[Flow]) -> list[Flow]:
    return summed(flow._replace(symbol="", delivers=0, takes=0) for flow in flows)
