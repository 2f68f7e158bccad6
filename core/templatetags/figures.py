from collections.abc import Callable
from typing import Any

from django import template

from core import formats
from core.words.codes import who
from core.words.ledger import ledger_account

register = template.Library()
NOTHING = "\N{EM DASH}"


def _or_dash(format_value: Callable[[Any], str]) -> Callable[[Any], str]:
    return lambda value: NOTHING if value in (None, "") else format_value(value)


for _format in (
    formats.number,
    formats.pesos,
    formats.price,
    formats.cents,
    formats.percent,
    formats.day,
    formats.moment,
):
    register.filter(_format.__name__, _or_dash(_format))

register.filter(who)
register.filter(ledger_account)


@register.filter
def label_in(value: str, choices: list[tuple[str, Any]]) -> Any:
    """The label of a choice that was stored as plain data."""
    return dict(choices).get(value, value)


@register.filter
def negated(value: int) -> int:
    return -value
