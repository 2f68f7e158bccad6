"""What a dividend or split must meet, whether it is typed, sent or imported."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from clearing.corporate.models import CorporateAction
from clearing.corporate.splits import contracts_on
from core import clock, formats
from core.database import check_valid
from core.refusals import Refusal
from core.tables import values
from core.tables.columns import Number, Text
from core.tables.values import BadValue, Style
from market.instruments import latest_closes

# Assumed: beyond these, a slip is likelier than such a dividend.
MOST_OF_THE_CLOSE = Decimal("0.5")
MOST_SHARES_A_SHARE = 1

NAMES_OF_THE_PESO = {values.folded(name) for name in ("COP", "COL$", "$", "peso", "pesos", "pesos colombianos")}
OTHER_CURRENCY = re.compile(
    r"US\$|U\$S|R\$|C\$|[€£¥]|d[oó]lar(?:es)?|dollars?|euros?|(?<![A-Z])(?!COP)[A-Z]{3}(?![A-Z])", re.IGNORECASE
)


def _not_pesos(currency: str) -> BadValue:
    return BadValue(_("This is in %(currency)s. Only pesos are cleared: give it in pesos.") % {"currency": currency})


@dataclass(frozen=True, kw_only=True)
class Rate(Number):
    below: int = 10**8

    def parse(self, cell: Any, style: Style) -> Decimal | int:
        text = values.clean(cell)
        if re.search(r"\d", text) and (named := OTHER_CURRENCY.search(text)):
            raise _not_pesos(named[0])
        if "%" in text:
            raise BadValue(_("Give pesos or shares for each share, not a percentage."))
        return super().parse(cell, style)


@dataclass(frozen=True, kw_only=True)
class Currency(Text):
    def parse(self, cell: Any, style: Style) -> str:
        name = super().parse(cell, style)
        if name != "$" and values.folded(name) not in NAMES_OF_THE_PESO - {""}:
            raise _not_pesos(name)
        return name


def check_action(action: CorporateAction, earlier: Sequence[CorporateAction] = ()) -> None:
    """`earlier` are about to be announced with it."""
    if action.due_on <= clock.today():
        raise Refusal("too_late", _("Choose a date after today."), field="due_on")
    check_valid(action)
    if not action.is_split:
        return
    if any(each.is_split for each in _same_day(action, earlier)):
        raise Refusal("already_split", _("The share already has a split on that day."), field="due_on")
    for contract in contracts_on(action.instrument, action.due_on):
        if contract.is_deliverable and contract.size * action.rate < action.old_shares:
            message = _("A contract of %(symbol)s would deliver less than one share.")
            raise Refusal("contract_too_small", message % {"symbol": contract.symbol}, field="rate")


def _same_day(action: CorporateAction, earlier: Sequence[CorporateAction]) -> list[CorporateAction]:
    stored = CorporateAction.objects.in_force().filter(instrument=action.instrument, due_on=action.due_on)
    return [
        *stored,
        *(each for each in earlier if (each.instrument, each.due_on) == (action.instrument, action.due_on)),
    ]


def is_announced(action: CorporateAction, earlier: Sequence[CorporateAction] = ()) -> bool:
    terms = (action.kind, action.ratio, action.ex_date)
    return any((each.kind, each.ratio, each.ex_date) == terms for each in _same_day(action, earlier))


def doubt_about(action: CorporateAction, earlier: Sequence[CorporateAction] = ()) -> str:
    """Why it needs confirming, if it does. Two dividends may share a day, but two equal ones are probably one."""
    if is_announced(action, earlier):
        return _("An equal one is already announced.")
    if action.kind == action.Kind.SHARES and action.rate > MOST_SHARES_A_SHARE:
        text = _("%(rate)s new shares for each share is most unusual. Is it the price at which the dividend is paid?")
        return text % {"rate": formats.number(action.rate)}
    close = latest_closes(clock.today()).get(action.instrument_id) if action.kind == action.Kind.CASH else None
    if close and action.rate > close.price * MOST_OF_THE_CLOSE:
        facts = {"amount": formats.pesos(action.rate), "close": formats.pesos(close.price)}
        return _("%(amount)s a share is more than half of its close, %(close)s.") % facts
    return ""
