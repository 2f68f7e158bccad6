"""What a close paid on each of a member's swaps."""

from django.db.models import CharField
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, SwapSide
from clearing.swaps.lists import FIGURES, results_at
from portal.reports.layout import Column, Layout, Scope, Source


def _results(scope: Scope) -> list[Source]:
    rate = Cast("swap__fixed_rate", CharField())  # JSON would read it back as a float
    cells = ("account__code", "swap__trade", "role", "notional", rate, "swap__start", "swap__end", *FIGURES)
    return [Source(results_at(SwapSide.objects, scope.day), "account__member", cells)]


SWAPS = Layout(
    (
        Column(_("Account")),
        Column(_("Trade")),
        Column(_("Side"), labels=dict(SwapSide.Role.choices)),
        Column(_("Notional"), "pesos", adds_up=False),
        Column(_("Fixed rate"), "percent"),
        Column(_("Start"), "date"),
        Column(_("Maturity"), "date"),
        *(Column(title, "pesos") for title in (_("Value"), _("Daily variation"), _("Coupon"), _("Price alignment"))),
    ),
    _results,
    has_subtotals=True,
    segment=Account.Book.SWAPS,
)
