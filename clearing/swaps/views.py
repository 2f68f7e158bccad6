from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, Swap, SwapSide
from accounts.segments import segment_of
from accounts.swaps.models import SIGNS
from clearing.swaps import explanation
from clearing.swaps.acceptance import BOOK, annul_swap, check_annullable, explain_swap
from clearing.swaps.files import COLUMNS, import_swaps
from clearing.swaps.lists import REQUESTS, SIDES
from clearing.swaps.models import SwapRequest, SwapUpload
from clearing.swaps.requests import check_can_ask, check_transfer, decide_request, request_termination, request_transfer
from core import clock, formats
from core.access import Right
from core.refusals import Forbidden, Text
from core.tables.reader import UPLOAD_LIMITS
from core.tables.readings import Reading
from core.web.forms import NumberField, TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, Page, UserView, download, refusal_of
from core.web.reviewed import ReviewedActPage
from guarantees.swaps.views import spot_date
from market.rates.schedule import add_months
from market.rates.swap import MOST_NOTIONAL

Role = SwapSide.Role
Facts = list[tuple[Text, Any]]


def terms_in_words(swap: Swap) -> Facts:
    periods = _("every %(months)s months") % {"months": swap.months} if swap.months else _("one period")
    return [
        (_("Notional"), formats.pesos(swap.notional)),
        (_("Fixed rate"), formats.percent(swap.fixed_rate)),
        (_("Start"), formats.day(swap.start)),
        (_("Maturity"), formats.day(swap.end)),
        (_("Coupons"), periods),
    ]


class SwapPage(Page):
    access = Right.READ
    template_name = "swaps/swap.html"
    title = _("Swap")
    queryset = Swap.objects.all()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        swap, user = self.get_object(), self.actor
        role = explanation.viewpoint(swap, user)
        parties = [
            (Role(each).label, f"{getattr(swap, each)}/{getattr(swap, f'{each}_account')}")
            for each in explanation.reported_roles(swap, user)
        ]
        sides = list(explanation.sides_seen(swap, user)) if user.may(Right.READ_BOOKS) else []
        may_ask = user.may(Right.MAINTAIN) and not swap.ends_on
        return super().get_context_data(
            swap=swap,
            role=role,
            facts=[(_("Trade date"), f"{swap.date} {swap.time:%H:%M}"), *parties, *terms_in_words(swap)],
            rejection=explain_swap(swap.trade, swap.reason) if swap.reason else None,
            sides=[(side, may_ask and not side.closed_at and user.acts_for(side.account.member_id)) for side in sides],
            valuation=explanation.valuation_of(swap, role),
            results=explanation.results_of(swap, role),
            may_annul=user.may(Right.SEND_TRADES) and not refusal_of(lambda: check_annullable(swap)),
        )


class AnnulForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)


class AnnulPage(ActPage):
    access = Right.SEND_TRADES
    template_name = "swaps/act.html"
    title = _("Annul a swap")
    intro = _("A trade can be annulled only on its own day, before the close.")
    button = _("Annul a swap")
    queryset = Swap.objects.all()
    form_class = AnnulForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        swap = self.get_object()
        closed = refusal_of(lambda: check_annullable(swap))
        return super().get_context_data(swap=swap, facts=terms_in_words(swap), closed=closed, **kwargs)

    def perform(self, form: AnnulForm) -> HttpResponse:
        swap = self.get_object()
        annul_swap(actor=self.actor, swap=swap, **form.cleaned_data)
        return self.done(_("Done"), swap.path)


def usable_accounts(member: int | None) -> Any:
    return Account.objects.taking_trades(BOOK, clock.today()).filter(member=member).order_by("code")


class SidePage(ReviewedActPage):
    """An act of whoever holds a side."""

    access = Right.MAINTAIN
    template_name = "swaps/reviewed.html"
    queryset = SIDES

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        side = self.get_object()
        held = [(_("Account"), side.account), (Role(side.role).label, formats.pesos(side.notional))]
        closed = refusal_of(lambda: check_can_ask(side))
        return super().get_context_data(swap=side.swap, facts=held + terms_in_words(side.swap), closed=closed, **kwargs)


class TransferForm(forms.Form):
    target = forms.ModelChoiceField(Account.objects.none(), label=_("To an account of your own"), required=False)
    target_member = forms.ModelChoiceField(Member.objects.none(), label=_("Or to another member"), required=False)
    notional = NumberField(
        label=_("Notional"), below=MOST_NOTIONAL, required=False, help_text=_("Empty for all of it.")
    )


class TransferPage(SidePage):
    title = _("Transfer a swap")
    intro = _("What earlier closes paid stays where it is. Today's result goes with the swap.")
    form_class = TransferForm

    def get_form(self, form_class: Any = None) -> Any:
        form, account = super().get_form(form_class), self.get_object().account
        members = Member.objects.in_segment(segment_of(BOOK).code).filter(status=Member.Status.ACTIVE)
        form.fields["target"].queryset = usable_accounts(account.member_id).exclude(pk=account.pk)
        form.fields["target_member"].queryset = members.exclude(pk=account.member_id)
        return form

    def effect(self, form: TransferForm) -> Facts:
        side, given = self.get_object(), form.cleaned_data
        check_transfer(side, **given)
        moved = given["notional"] or side.notional
        return [
            (_("To"), given["target"] or given["target_member"]),
            (_("Notional"), formats.pesos(moved)),
            (_("Stays in the account"), formats.pesos(side.notional - moved)),
            (_("Takes effect"), _("At once") if given["target"] else _("When that member accepts")),
        ]

    def confirm(self, form: TransferForm) -> HttpResponse:
        return self.done(
            _("Done"), request_transfer(actor=self.actor, side=self.get_object(), **form.cleaned_data).path
        )


class TerminationForm(forms.Form):
    way = forms.ChoiceField(
        label=_("Final value"),
        choices=[
            ("", _("That of tonight's close")),
            ("1", _("An agreed amount, in my favour")),
            ("-1", _("An agreed amount, against me")),
        ],
        required=False,
    )
    amount = NumberField(label=_("Amount"), allow_zero=True, required=False, help_text=_("For the whole swap."))

    def clean(self) -> None:
        given = self.cleaned_data
        if not self.errors and bool(given["way"]) == (given["amount"] is None):
            self.add_error("amount", _("Give an amount if, and only if, one was agreed."))


def ending_in_words(swap: Swap, role: str, final_value: int | None) -> Facts:
    """As the holder of `role` sees it."""
    sign, last = SIGNS[role], swap.marks.filter(is_replaced=False).order_by("business_date").last()
    settled = sign * last.value if last else 0
    facts: Facts = [(_("Seen by the side that"), Role(role).label)]
    if final_value is None:
        return [*facts, (_("Final value"), _("That of tonight's close"))]
    facts.append((_("Final value"), formats.pesos(sign * final_value)))
    if swap.status == Swap.Status.ACCEPTED:
        facts.append((_("Already settled as variation"), formats.pesos(settled)))
        facts.append((_("Last variation"), formats.pesos(sign * final_value - settled)))
    return facts


class TerminationPage(SidePage):
    title = _("End a swap early")
    intro = _("Once every holder agrees, tonight's close pays its last variation, and any coupon due tomorrow.")
    form_class = TerminationForm

    def final_value(self, form: TerminationForm) -> int | None:
        way, amount = form.cleaned_data["way"], form.cleaned_data["amount"]
        return int(way) * amount * SIGNS[self.get_object().role] if way else None

    def effect(self, form: TerminationForm) -> Facts:
        side = self.get_object()
        check_can_ask(side)
        return ending_in_words(side.swap, side.role, self.final_value(form))

    def confirm(self, form: TerminationForm) -> HttpResponse:
        request = request_termination(actor=self.actor, side=self.get_object(), final_value=self.final_value(form))
        return self.done(_("Done"), request.path)


class DecisionForm(forms.Form):
    target = forms.ModelChoiceField(
        Account.objects.none(), label=_("Into the account"), required=False, empty_label=None
    )


class RequestPage(ActPage):
    access = Right.READ_FIRM
    template_name = "swaps/request.html"
    title = _("Request about a swap")
    queryset = REQUESTS
    form_class = DecisionForm

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["target"].queryset = usable_accounts(self.actor.member_id)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        item, user = self.get_object(), self.actor
        facts: Facts = [(_("Time"), formats.moment(item.requested_at))]
        if item.kind == SwapRequest.Kind.TRANSFER:
            facts += [
                (_("From"), item.side.account.member),
                (_("To"), item.target_member),
                (Role(item.side.role).label, formats.pesos(item.notional)),
            ]
        else:
            facts += ending_in_words(item.swap, explanation.viewpoint(item.swap, user), item.final_value)
        may_act = item.status == SwapRequest.Status.PENDING and user.may(Right.MAINTAIN)
        return super().get_context_data(
            item=item,
            swap=item.swap,
            facts=facts,
            terms=terms_in_words(item.swap),
            sees_swap=Swap.objects.visible_to(user).filter(pk=item.swap_id).exists(),
            may_decide=may_act and user.member_id in item.awaited,
            may_withdraw=may_act and user.member_id == item.side.account.member_id,
            **kwargs,
        )

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.actor.may(Right.MAINTAIN):
            raise Forbidden
        return super().post(request, *args, **kwargs)

    def perform(self, form: DecisionForm) -> HttpResponse:
        item = self.get_object()
        decide_request(actor=self.actor, request=item, approve="approve" in self.request.POST, **form.cleaned_data)
        return self.done(_("Done"), item.path)


class UploadPage(ActPage):
    access = Right.SEND_TRADES
    template_name = "swaps/upload.html"
    title = _("Upload swaps")
    intro = _("Sending a trade again is harmless. A file with any malformed row imports nothing.")
    button = _("Upload")
    form_class = TableUploadForm
    extra_context = {"limits": UPLOAD_LIMITS, "route": "swaps-template"}

    def perform(self, form: TableUploadForm) -> HttpResponse:
        file, stated = form.cleaned_data["file"], stated_style(form.cleaned_data)
        upload = import_swaps(actor=self.actor, name=file.name, content=uploaded_content(file), stated=stated)
        return redirect("swap-upload", pk=upload.pk)


class UploadResult(Page):
    access = Right.SEND_TRADES
    template_name = "trades/upload_result.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        upload = get_object_or_404(SwapUpload, **self.kwargs)
        rows = [{**row, "refusal": explain_swap(row["trade"], row["reason"])} for row in upload.exceptions]
        routes = {"upload_route": "upload-swaps", "list_route": "swaps"}
        return {"upload": upload, "exceptions": rows, "reading": Reading.of(upload.reading), **routes}


class UploadTemplate(UserView):
    """The header, with one example where the segment has members."""

    access = Right.SEND_TRADES

    def get(self, request: HttpRequest) -> HttpResponseBase:
        now, start, segment = clock.now().replace(microsecond=0), spot_date(), segment_of(BOOK)
        members = list(Member.objects.in_segment(segment.code).values_list("code", flat=True)[:2])
        rows = []
        if members:
            own = segment.standard_accounts[0].code
            parties = (members[0], own, members[-1], own)
            terms = (10**9, Decimal("0.09"), start, add_months(start, 24), 3)
            rows.append([f"EXAMPLE-{now:%Y%m%d-%H%M%S}", now.date(), now.time(), *parties, *terms])
        return download("swaps-template", request.GET.get("export"), [column.name for column in COLUMNS], rows)
