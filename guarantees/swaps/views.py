import math
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.dateparse import parse_date
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, SwapSide, User
from accounts.swaps.models import SIGNS
from core import clock
from core.access import Right
from core.refusals import Refusal
from core.web.columns import Pesos
from core.web.forms import DateInput, NumberField
from core.web.pages import ActPage, Page
from guarantees.margin.models import AccountClose
from guarantees.margin_pages.views import EXPOSURES, ExposureList, ExposureTable
from guarantees.swaps.flows import Stake
from guarantees.swaps.profile import Profile
from guarantees.swaps.whatif import Risk, WhatIf, risk_at_close, risk_now, what_if
from market import sessions
from market.curves.charts import term_in_words
from market.curves.views import RateField
from market.rates.schedule import SPOT_DAYS
from market.rates.swap import MOST_MONTHS, MOST_NOTIONAL, Terms

ACCOUNTS = Account.objects.filter(book=Account.Book.SWAPS).select_related("member__clearing_member")
BAR, CHART_HEIGHT = 16, 120
MOST_BASIS_POINTS = 2_000


def drawn(profile: Profile) -> dict[str, Any]:
    """A bar's height goes by the square root of its count, or the tail would not show."""
    bins = profile.distribution
    sensitivities = [(term_in_words(each.days), each.change) for each in profile.sensitivities]
    if not bins:
        return {"sensitivities": sensitivities}
    tallest, least, span = max(each.scenarios for each in bins), bins[0].least, bins[-1].most - bins[0].least
    heights = [round(CHART_HEIGHT * math.sqrt(each.scenarios / tallest)) for each in bins]
    width = BAR * len(bins)
    return {
        "sensitivities": sensitivities,
        "bars": [
            {"x": BAR * place, "y": CHART_HEIGHT - height, "height": height, "bin": each}
            for place, (each, height) in enumerate(zip(bins, heights, strict=True))
        ],
        "width": width,
        "margin_at": min(width, round(width * (profile.value_at_risk - least) / (span or 1))),
        "least": least,
        "most": bins[-1].most,
    }


def risk_asked(account: Account, day: date | None) -> Risk:
    if day is None:
        return risk_now(account)
    if not AccountClose.objects.filter(account=account, business_date=day).exists():
        raise Http404
    return risk_at_close(account, day)


class RiskTable(ExposureTable):
    required = Pesos(_("Margin"), linkify=lambda record: reverse("swap-risk-account", args=[record.pk]))

    class Meta:
        sequence = ("member", "account", "required", "...")
        order_by = ("-required",)


class RiskList(ExposureList):
    title = _("Risk of swaps")
    intro = _("Each account's historical value at risk (art. 5.5.1.1). Its margin leads to its worst dates.")
    queryset = EXPOSURES.filter(account__book=Account.Book.SWAPS)
    table_class = RiskTable
    export_name = "swap-risk"
    links = [("swap-what-if", _("What if…")), ("margin-closes", _("Past closes"))]


class RiskPage(Page):
    access = Right.READ_FIRM
    template_name = "swaps/risk.html"
    title = _("Risk of swaps")
    queryset = ACCOUNTS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account = self.get_object()
        try:
            day = parse_date(self.request.GET.get("date", ""))
        except ValueError as error:
            raise Http404 from error
        try:
            risk = risk_asked(account, day)
        except Refusal as refusal:
            return super().get_context_data(account=account, lack=refusal)
        return super().get_context_data(account=account, date=day, risk=risk, **drawn(risk.profile))


def stake_asked(role: str, notional: int, fixed_rate: Decimal, start: date, end: date, months: int | None) -> Stake:
    return Stake(0, SIGNS[role] * notional, Terms(clock.today(), notional, fixed_rate, start, end, months))


def ask(user: User, account: Account, new: list[Stake], basis_points: int | None) -> WhatIf:
    sees_limit = account.member.clearer.code in user.visible_member_codes
    return what_if(account, new, Decimal(basis_points or 0).scaleb(-4), with_limit=sees_limit)


def spot_date() -> date:
    return sessions.calendar().add(clock.today(), SPOT_DAYS)


class WhatIfForm(forms.Form):
    account = forms.ModelChoiceField(ACCOUNTS.none(), label=_("Account"), empty_label=None)
    role = forms.ChoiceField(label=_("Side"), choices=SwapSide.Role.choices)
    notional = NumberField(label=_("Notional"), below=MOST_NOTIONAL, required=False)
    fixed_rate = RateField(label=_("Fixed rate"), required=False, help_text=_("As in 0.0925, or with a percent sign."))
    start = forms.DateField(label=_("Start"), widget=DateInput, initial=spot_date, required=False)
    end = forms.DateField(label=_("Maturity"), widget=DateInput, required=False)
    months = NumberField(
        label=_("Months in a period"), below=MOST_MONTHS, required=False, help_text=_("Empty for one period.")
    )
    basis_points = forms.IntegerField(
        label=_("Move of the curve (basis points)"),
        min_value=-MOST_BASIS_POINTS,
        max_value=MOST_BASIS_POINTS,
        required=False,
    )

    def __init__(self, accounts: QuerySet[Account], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["account"].queryset = accounts.order_by("member__code", "code")  # type: ignore[attr-defined]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("notional") or given.get("end"):
            for name in ("notional", "fixed_rate", "start", "end"):
                if given.get(name) is None and name not in self.errors:
                    self.add_error(name, _("A value is required."))


class WhatIfPage(ActPage):
    access = Right.READ_FIRM
    template_name = "swaps/what_if.html"
    title = _("What if… on swaps")
    intro = _("An account's margin with one more swap, and what a move of the curve would pay. Nothing is stored.")
    button = _("Calculate")
    queryset = ACCOUNTS.exclude(status=Account.Status.CLOSED)
    form_class = WhatIfForm

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {"account": self.request.GET.get("account")}
        return super().get_form_kwargs() | {"accounts": self.visible(), "initial": initial}

    def perform(self, form: WhatIfForm) -> HttpResponse:
        terms = dict(form.cleaned_data)
        account, basis_points = terms.pop("account"), terms.pop("basis_points")
        result = ask(self.actor, account, [stake_asked(**terms)] if terms["notional"] else [], basis_points)
        shown = {"result": result, "risk": result.risk, "basis_points": basis_points, **drawn(result.risk.profile)}
        return self.render_to_response(self.get_context_data(form=form, **shown))
