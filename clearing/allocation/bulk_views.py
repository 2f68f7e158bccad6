"""The two pages that allocate in bulk: one for ticked trades, and one for pasted cells or a file."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from accounts.models import User
from clearing.allocation.accounts import own_members, suggested_accounts
from clearing.allocation.bulk import BadLines, Line, Planned, allocate_lines, preview_lines
from clearing.allocation.lines import LIMITS, as_text, read_lines, with_header
from clearing.trades.models import Fraction
from core.access import Right
from core.approvals.services import AwaitingApproval
from core.refusals import Refusal
from core.web.forms import TableUploadForm, stated_style, uploaded_content
from core.web.pages import PAGE_SIZE, ActPage, Page

TITLE = _("Allocate in bulk")


def _review(actor: User, lines: Sequence[Line]) -> dict[str, Any]:
    """`shown` names the fractions too, so a confirmation does only what was shown, and only once."""
    planned = preview_lines(actor=actor, lines=lines)
    if any(each.refusal for each in planned):
        return {"planned": planned, "error": BadLines(planned)}
    effect = [(each.fraction and each.fraction.pk, each.resolved()) for each in planned]
    return {"planned": planned, "shown": hashlib.sha256(repr(effect).encode()).hexdigest()}


def _is_confirmed(request: HttpRequest, review: dict[str, Any]) -> bool:
    return "shown" in review and request.POST.get("confirm") == review["shown"]


def _allocate(request: HttpRequest, actor: User, planned: Sequence[Planned]) -> HttpResponse:
    allocate_lines(actor=actor, lines=[each.resolved() for each in planned])
    count = len({each.fraction for each in planned})
    messages.success(
        request, ngettext("%(count)s trade allocated.", "%(count)s trades allocated.", count) % {"count": count}
    )
    return redirect("allocation")


class TickedTradesPage(Page):
    access = Right.ALLOCATE
    template_name = "allocation/ticked.html"
    title = TITLE
    intro = _("Type each client's name, document or account. A trade left blank stays in the daily account.")

    def fractions(self) -> list[Fraction]:
        """Also those that someone has allocated meanwhile, which then say so."""
        ids = [pk for pk in self.request.GET.getlist("row")[:PAGE_SIZE] if pk.isdecimal() and len(pk) < 19]
        rows = Fraction.objects.filter(pk__in=ids, account__kind="daily", account__member__in=own_members(self.actor))
        return list(rows.select_related("trade", "account__member").order_by("settlement_date", "trade__trade", "id"))

    def typed_for(self, fraction: Fraction) -> str:
        return self.request.POST.get(f"account-{fraction.pk}", "").strip()[:100]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fractions = self.fractions()
        outcomes = {(each.line.trade, each.line.side): each for each in kwargs.get("planned", ())}
        rows = [(each, self.typed_for(each), outcomes.get((each.trade.trade, each.side))) for each in fractions]
        books = sorted({each.account.book for each in fractions})
        lists = [(book, suggested_accounts(self.actor.member_id, book)) for book in books]
        return super().get_context_data(rows=rows, lists=lists, **kwargs)

    def post(self, request: HttpRequest) -> HttpResponse:
        lines = [
            Line(each.trade.trade, text, side=each.side) for each in self.fractions() if (text := self.typed_for(each))
        ]
        review: dict[str, Any] = {}
        try:
            if not lines:
                raise Refusal("invalid_lines", _("Name the client of at least one trade."))
            review = _review(self.actor, lines)
            if _is_confirmed(request, review):
                return _allocate(request, self.actor, review["planned"])
        except AwaitingApproval:
            raise
        except Refusal as refusal:
            review = {"planned": review.get("planned", ()), "error": refusal}
        return self.render_to_response(self.get_context_data(**review))


class LinesForm(TableUploadForm):
    field_order = ["text", "file"]
    text = forms.CharField(
        label=_("Paste from Excel"),
        required=False,
        strip=False,
        max_length=100_000,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
        help_text=_(
            "One line for each trade and client: trade, account (code, name or document), and if need be quantity and"
            " side. With a header, the columns may come in any order."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].required = False
        del self.fields["date_order"], self.fields["decimal_mark"]


class PastedLinesPage(ActPage):
    access = Right.ALLOCATE
    template_name = "allocation/pasted.html"
    title = TITLE
    intro = _("Paste cells or upload a file. You see a preview first, and nothing is saved until you confirm it.")
    form_class = LinesForm

    def perform(self, form: LinesForm) -> HttpResponse:
        file, text = form.cleaned_data["file"], form.cleaned_data["text"].strip("\r\n")
        if file:
            lines, reading = read_lines(uploaded_content(file, LIMITS), stated_style(form.cleaned_data))
            self._show(form, as_text(lines))
        elif text.strip():
            self._show(form, text := with_header(text))  # so that an error's row is the one on the page
            lines, reading = read_lines(text.encode())
        else:
            raise Refusal("invalid_lines", _("Paste some lines, or choose a file."), field="text")
        review = _review(self.actor, lines)
        if _is_confirmed(self.request, review):
            return _allocate(self.request, self.actor, review["planned"])
        worth_telling = file or reading.warnings()
        return self.render_to_response(self.get_context_data(form=form, reading=worth_telling and reading, **review))

    def _show(self, form: LinesForm, text: str) -> None:
        form.data = {**self.request.POST.dict(), "text": text}
