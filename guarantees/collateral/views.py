"""The list of collateral."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.members.filters import MemberFilterSet
from core import clock, formats
from core.access import Right
from core.moved import forward
from core.web.columns import Figure, Pesos
from core.web.filters import CodeFilter, OneOf
from core.web.pages import ListPage
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.collateral.rules import CASH
from market.bonds.rules import PAR


class Valuation:
    """Values holdings one by one, as a list reads them; securities are valued together, for their cap."""

    def __init__(self) -> None:
        self.basis = basis = Basis(clock.today())
        securities = holdings.read_holdings(holdings.SECURITIES)
        self.valued = holdings.value_holdings(basis, securities, holdings.net_sales(basis, securities, {}))

    def __call__(self, holding: Any) -> Any:
        asset = self.basis.assets[holding.instrument_id] if holding.instrument_id else CASH
        in_hand = holding.quantity - holding.leaving
        holding.counted, holding.value = (
            self.valued.get(holding.pk, (0, 0)) if holding.instrument_id else (in_hand, in_hand)
        )
        holding.price, holding.haircut = self.basis.prices.get(holding.instrument_id), asset.haircut
        if asset.unit_price and holding.instrument_id in self.basis.bonds.listed:
            holding.price = round(asset.unit_price * PAR, 6)
        return holding


def valued_rows(rows: QuerySet) -> list[Any]:
    return list(map(Valuation(), rows.select_related("instrument").order_by("id")))


class HoldingFilters(MemberFilterSet):
    purpose = OneOf(label=_("Purpose"), choices=Purpose.choices)
    account = CodeFilter("account__code", label=_("Account"))


class HoldingTable(tables.Table):
    member = tables.Column(_("Member"), accessor="member__code")
    purpose = tables.Column(_("Purpose"))
    account = tables.Column(_("Account"), accessor="account__code")
    asset = tables.TemplateColumn(
        template_name="guarantees/release_link.html", verbose_name=_("Asset"), order_by="instrument__symbol"
    )
    quantity = Figure(_("Quantity"))
    reserved = Figure(_("Reserved"))
    counted = Figure(_("Counted"), orderable=False)
    price = Figure(_("Price"), write=formats.price, orderable=False)
    haircut = Figure(_("Haircut"), write=formats.percent, orderable=False)
    value = Pesos(_("Value"), orderable=False)

    class Meta:
        order_by = ("member", "purpose", "account")

    def value_asset(self, value: str) -> str:
        return value


class HoldingList(ListPage):
    access = Right.READ_FIRM
    title = pgettext_lazy("heading", "Collateral")
    intro = _("Value = counted quantity × price × (1 − haircut). A bond's price is dirty, per 100 of face value.")
    queryset = HOLDINGS.filter(quantity__gt=0).exclude(purpose=Purpose.CLIENT)
    filterset_class = HoldingFilters
    table_class = HoldingTable
    export_name = "collateral"
    links = [
        ("deposit", _("Notify a deposit")),
        ("release", _("Request a release")),
        ("enter-collateral", _("Enter collateral for a member")),
        ("return-collateral", _("Return collateral to a member")),
    ]

    def completer(self) -> Any:
        return Valuation()


class ClientHoldingList(HoldingList):
    title = _("OSA clients' collateral")
    intro = _("Shares that a grouped client posts for its own trades. They cover no margin (art. 1.6.5.3).")
    queryset = HOLDINGS.filter(quantity__gt=0, purpose=Purpose.CLIENT)
    links = [("client-deposit", _("Notify a deposit"))]


forward(
    __name__,
    {
        "guarantees.requests.views": (
            "REQUESTS RequestFilters RequestTable RequestList request_facts RequestPage request_pdf RequestDownload"
        )
    },
)
