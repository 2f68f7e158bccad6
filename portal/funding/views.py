from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core import clock
from core.access import Right, Whoever
from core.refusals import Refusal
from core.web.pages import Page, UserView
from core.web.pdf import pdf_response, render_pdf
from portal.funding.lines import Day
from portal.funding.schedule import Payer, coming_days, payers_seen_by, schedule_of
from portal.funding.summaries import by_need

# A member's has its guarantees and charges too, so the right to read its books is not enough.
READERS = Whoever(lambda user: user.may(Right.READ_BOOKS if user.agent else Right.READ_FIRM))
MOST_LINES_A_DAY = 40
MOST_LINES_OF_ONE_DAY = 300


def chosen_payers(user: User, code: str) -> list[Payer]:
    payers = payers_seen_by(user)
    if not code:
        return payers
    if chosen := [payer for payer in payers if payer.code == code.upper()]:
        return chosen
    raise Http404


def chosen_days(day: date | None) -> list[date]:
    return [day] if day else coming_days()


def _fitted(days: Sequence[Day]) -> list[Day]:
    most = MOST_LINES_A_DAY if days[1:] else MOST_LINES_OF_ONE_DAY
    return [day.condensed() if len(day.lines) > most else day for day in days]


def _shown(user: User, code: str, day: date | None) -> dict[str, Any]:
    """One payer's days, the user's own unless another is chosen; and, with none chosen, everyone's needs."""
    payers, dates = chosen_payers(user, code), chosen_days(day)
    schedule = schedule_of(payers, dates)
    payer = payers[0] if code else user.firm
    return {
        "as_of": clock.now(),
        "chosen_day": day,
        "dates": dates,
        "payer": payer,
        "days": _fitted(schedule[payer.code]) if payer else [],
        "overview": by_need(schedule),
        "has_overview": not payer or len(payers) > 1,
    }


def funding_pdf(user: User, code: str, day: date | None) -> HttpResponse:
    shown = _shown(user, code, day)
    name = f"funding-{shown['payer'].code if shown['payer'] else 'all'}-{shown['dates'][0]}"
    return pdf_response(name, render_pdf("funding/pdf.html", shown))


class FundingForm(forms.Form):
    payer = forms.CharField(label=_("Payer"), required=False, max_length=10, widget=forms.HiddenInput())
    date = forms.DateField(
        label=_("Date"), required=False, input_formats=["%Y-%m-%d"], widget=forms.DateInput({"type": "date"})
    )

    def offer(self, payers: Sequence[Payer]) -> None:
        if payers[1:]:
            choices = [("", _("All")), *((payer.code, payer.code) for payer in payers)]
            self.fields["payer"].widget = forms.Select(choices=choices)


class FundingPage(Page):
    access = READERS
    template_name = "funding/page.html"
    title = _("Funding")
    intro = _("Every payment in or out, under the firm that really pays it. Positive figures are received.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = FundingForm(self.request.GET)
        form.offer(payers_seen_by(self.actor))
        if not form.is_valid():
            return super().get_context_data(form=form)
        shown = _shown(self.actor, form.cleaned_data["payer"], form.cleaned_data["date"])
        return super().get_context_data(form=form, linked=True, **shown)


class FundingPdf(UserView):
    access = READERS

    def get(self, request: HttpRequest) -> HttpResponse:
        form = FundingForm(request.GET)
        if not form.is_valid():
            name, errors = next(iter(form.errors.items()))
            raise Refusal("invalid", f"{form[name].label}: {errors[0]}")
        return funding_pdf(self.actor, form.cleaned_data["payer"], form.cleaned_data["date"])
