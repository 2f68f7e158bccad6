"""The daily statement's figures as one table, for spreadsheets."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from clearing.models import Charge, Instruction
from portal.funding.lines import Concept
from portal.reports.layout import Column

SECTIONS = {
    "bought": _("Bought"),
    "sold": _("Sold"),
    "instructions": _("Instructions"),
    "net_cash": _("Net cash of the day"),
    "net_payment": _("Net payment"),
    "moved": _("Cash movements"),
    "coming": _("Coming payments"),
    "outside_net": _("Settled gross or by an agent"),
    "positions": _("Open positions"),
    "today": _("Daily settlement"),
    "next": _("Next daily settlement"),
    "required": _("Margin"),
    "collateral": _("Collateral"),
    "shortfall": _("Shortfall"),
}
COLUMNS = (
    Column(_("Concept"), labels=SECTIONS),
    Column(_("Details"), labels=dict([*Instruction.Type.choices, *Charge.Concept.choices, *Concept.choices])),
    Column(_("Instrument")),
    Column(_("Settlement date"), "date"),
    Column(_("Quantity"), "number"),
    Column(_("Amount"), "pesos"),
)


def statement_rows(figures: dict[str, Any]) -> Iterator[list[Any]]:
    for side, amount in (("bought", "buy_amount"), ("sold", "sell_amount")):
        for row in figures["trades"]["by_instrument"]:
            if row[side]:
                yield [side, None, row["symbol"], None, row[side], row[amount]]
    if settlement := figures["settlement"]:
        for row in settlement["by_type"]:
            yield ["instructions", row["type"], None, figures["date"], row["count"], row["total"]]
        yield ["net_payment", None, None, figures["date"], None, settlement["net_cash"]]
    if funding := figures.get("funding"):  # an earlier release's statement has none
        for row in funding["moved"]:
            yield ["moved", row["concept"], None, figures["date"], None, row["amount"]]
        yield ["net_cash", None, None, figures["date"], None, funding["net_cash"]]
        for row in funding["coming"]:
            yield ["coming", row["concept"], None, row["date"], row["count"], row["amount"]]
    for row in figures["outside_net"]:
        yield ["outside_net", row["type"], None, figures["date"], row["count"], row["total"]]
    for due in figures["positions"]:
        for row in due["rows"]:
            yield ["positions", None, row["symbol"], due["date"], row["quantity"], row["cash"]]
    for when in ("today", "next"):
        for row in (figures["daily_settlement"][when] or {}).get("rows", ()):
            yield [when, row["concept"], None, None, row["count"], row["total"]]
    if guarantees := figures["guarantees"]:
        for name in ("required", "collateral", "shortfall"):
            yield [name, None, None, None, None, guarantees[name]]
