"""The operators' pages around a close: what it lacks, and how it is put right."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from core import formats
from core.access import Right
from core.refusals import Refusal, Text
from core.web.forms import DateInput, NumberField
from core.web.pages import ListPage, Page, refusal_of
from core.web.reviewed import ReviewedActPage
from market import sessions
from portal.control import closes, readiness, repair, reruns
from portal.control.models import CloseRun, Rerun
from portal.control.running_again import STEPS


class ReadinessPage(Page):
    access = Right.OPERATE
    template_name = "control/readiness.html"
    title = _("Readiness for the close")
    intro = _(
        "What tonight's positions need and still lack. A stale value is used and marked; a missing one makes its "
        "work wait."
    )
    links = [("market-files", _("Prices and rates")), ("admin:index", _("Control room"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        day = readiness.tonight()
        opens = sessions.windows(day)[sessions.Session.CLOSE].opens
        return super().get_context_data(day=day, opens=opens, gaps=readiness.gaps(day), **kwargs)


class CloseRunTable(tables.Table):
    business_date = tables.Column(_("Business date"))
    kind = tables.Column(_("Kind"))
    version = tables.Column(_("Version"))
    at = tables.Column(_("Time"))
    actor = tables.Column(_("Requested by"))
    reason = tables.Column(_("Reason"), attrs={"td": {"class": "wrap"}})
    changes = tables.Column(_("Change in the daily settlement"), orderable=False)

    class Meta:
        order_by = ("-at",)

    def render_at(self, value: Any) -> str:
        return formats.moment(value)

    def render_actor(self, record: CloseRun) -> Text:
        return _("Timetable") if record.kind == CloseRun.Kind.FIRST else record.actor

    def render_changes(self, value: list[dict[str, Any]]) -> str:
        rows = ((each["member"], formats.pesos(each["after"]["cash"] - each["before"]["cash"])) for each in value)
        return format_html_join("", "<div>{}: {}</div>", rows)


class CloseRunList(ListPage):
    access = Right.OPERATE
    title = _("Closes and repairs")
    intro = _("Until its daily settlement, a close can be run again. After it, it is adjusted in the next one.")
    empty_text = _("No close has run yet.")
    links = [
        ("close-again", _("Run the close again")),
        ("close-adjust", _("Adjust a paid close")),
        ("post-adjustment", _("Post an adjustment")),
    ]
    queryset = CloseRun.objects.all()
    table_class = CloseRunTable
    template_name = "control/closes.html"
    refreshes = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        last = closes.last_run()
        rerun = Rerun.objects.filter(is_preview=False, asked_at__gte=last.at).order_by("id").last() if last else None
        if rerun:
            progress = reruns.progress_of(rerun)
            kwargs |= {"progress": progress, "steps": len(STEPS), "step_name": STEPS[progress.step - 1]}
        return super().get_context_data(**kwargs)


def reason_field() -> forms.CharField:
    return forms.CharField(label=_("Reason"), max_length=repair.LONGEST_REASON, help_text=_("Members will read it."))


class CloseForm(forms.Form):
    day = forms.DateField(label=_("Business date"), widget=DateInput(), input_formats=["%Y-%m-%d"])
    reason = reason_field()


class RepairPage(ReviewedActPage):
    access = Right.OPERATE
    form_class: Any = CloseForm

    def get_initial(self) -> dict[str, Any]:
        run = closes.last_run()
        return {"day": run.business_date if run else None}


class RunAgainPage(RepairPage):
    title = _("Run the close again")
    intro = _(
        "Enter the right prices and parameters first. The first close is reversed, and its reports get a new version."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        day = self.get_initial()["day"] or readiness.tonight()
        return super().get_context_data(closed=refusal_of(lambda: repair.check_can_run_again(day)), **kwargs)

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        day = form.cleaned_data["day"]
        repair.check_can_run_again(day)
        reruns.ask_for_preview(day)
        return [*repair.effect_of_running_again(**form.cleaned_data)]

    def confirm(self, form: Any) -> HttpResponse:
        repair.run_close_again(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "closes")


class AdjustClosePage(RepairPage):
    title = _("Adjust a paid close")
    intro = _(
        "Enter that day's right prices and rates first. The difference in variation, expiries and penalties joins "
        "a coming daily settlement."
    )

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        return [*repair.effect_of_adjusting(**form.cleaned_data)]

    def confirm(self, form: Any) -> HttpResponse:
        repair.adjust_close(actor=self.actor, **form.cleaned_data)
        return self.done(_("Done"), "closes")


class AdjustmentForm(forms.Form):
    payer = forms.CharField(label=_("Account that pays"), max_length=20, help_text="M01/P0101")
    receiver = forms.CharField(label=_("Account that receives"), max_length=20)
    amount = NumberField(label=_("Amount"))
    reason = reason_field()


def adjustment_terms(typed: dict[str, Any]) -> dict[str, Any]:
    terms = {**typed, "amount": int(typed["amount"])}
    for field in ("payer", "receiver"):
        member, _slash, code = typed[field].strip().upper().partition("/")
        terms[field] = Account.objects.select_related("member").filter(member__code=member, code=code).first()
        if terms[field] is None:
            raise Refusal("invalid_account", _("Write an existing account as MEMBER/ACCOUNT."), field=field)
    return terms


class AdjustmentPage(ReviewedActPage):
    access = Right.OPERATE
    form_class = AdjustmentForm
    title = _("Post an adjustment")
    intro = _(
        "An amount from one account to another, in a coming daily settlement. For a wrong price, adjust its close "
        "instead, or the next close would pay it again."
    )

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        return [*repair.effect_of_posting(**adjustment_terms(form.cleaned_data))]

    def confirm(self, form: Any) -> HttpResponse:
        repair.post_adjustment(actor=self.actor, **adjustment_terms(form.cleaned_data))
        return self.done(_("Done"), "daily-settlement")
