"""Transfers of positions, on pages and as a certificate."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.models import Account, Member, User
from accounts.products import product_choices
from clearing.allocation.accounts import suggested_accounts
from clearing.netting.certificate import Annex, certificate
from clearing.position_transfers.checks import positions_moved
from clearing.position_transfers.models import PositionTransfer
from clearing.position_transfers.services import answer_transfer, request_transfer, terms_of, verify_transfer
from core import clock, formats
from core.access import Right
from core.refusals import Refusal
from core.web.columns import Badge
from core.web.filters import OneOf
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage, UserView, facts_of

TRANSFERS = PositionTransfer.objects.select_related("source__member", "source__holder", "member", "target__member")
SOURCE_STATUS = {
    Account.Status.CLOSED.value: _("The account of origin has changed from active to closed."),
    Account.Status.SUSPENDED.value: _(
        "The account of origin is suspended. It can be closed once it has no collateral and no account depends on it."
    ),
    Account.Status.ACTIVE.value: _("The account of origin stays open."),
}


class TransferFilters(MemberFilterSet):
    member_field = "source__member__code"
    status = OneOf(label=_("Status"), choices=PositionTransfer.Status.choices)


class TransferTable(tables.Table):
    source = tables.Column(_("From"), order_by="source__code", linkify=lambda record: record.path)
    holder = tables.Column(_("Holder"), accessor="source__holder__name")
    member = tables.Column(_("To"), accessor="member__code")
    status = Badge(_("Status"))
    cause = tables.Column(_("Cause"))
    due_on = tables.Column(_("Date"))


class TransferList(ListPage):
    access = Right.READ_FIRM
    title = _("Transfers of positions")
    intro = _("All that an account has open moves to another, at its member's request (arts. 1.4.2.4, 1.4.2.5).")
    empty_text = _("No request to show.")
    links = [("new-position-transfer", _("Ask for a transfer of positions"))]
    queryset = TRANSFERS
    filterset_class = TransferFilters
    table_class = TransferTable
    current_by = ("requested_at", "due_on", "done_at")
    still_open = Q(status__in=PositionTransfer.OPEN)


class AccountField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.title} · {obj.get_book_display()}"


class NewTransferPage(ActPage):
    access = Right.SIGN
    title = button = _("Ask for a transfer of positions")
    intro = _(
        "The receiving member names its account, and the clearing house verifies the documents. On the next business"
        " day the positions and their collateral move, and the account of origin is closed (art. 1.4.2.4)."
    )
    form_class = form_for(
        PositionTransfer,
        *("source", "member", "cause", "reason", "documents", "successor"),
        source=AccountField(Account.objects.none(), label=_("Account of origin")),
        member=forms.ModelChoiceField(Member.objects.filter(status="active"), label=_("Receiving member")),
    )

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        source: Any = form.fields["source"]
        holding = Account.objects.filter(member=self.actor.member, position__isnull=False).distinct()
        source.queryset = holding.exclude(kind__in=[Account.Kind.DAILY, Account.Kind.RESIDUAL]).order_by("code")
        return form

    def perform(self, form: Any) -> HttpResponse:
        transfer = request_transfer(actor=self.actor, **form.cleaned_data)
        return self.done(_("The request is recorded."), "position-transfer", pk=transfer.pk)


def _worded(positions: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A certificate stores its dates and prices as text."""
    products = dict(product_choices())
    return [
        {
            **row,
            "product": products[row["product"]],
            "settlement_date": date.fromisoformat(str(row["settlement_date"])),
            "previous_close": formats.price(Decimal(row["previous_close"])) if row["previous_close"] else "—",
        }
        for row in positions
    ]


def _moved(transfer: PositionTransfer) -> dict[str, Any]:
    """What was moved; or while it is open, what would be, so that no one accepts it blind."""
    if stored := transfer.certificate:
        status = SOURCE_STATUS[stored["source_status"]]
        return {**stored, "positions": _worded(stored["positions"]), "source_status": status}
    is_open = transfer.status in PositionTransfer.OPEN
    return {"positions": _worded(positions_moved(transfer, clock.today()))} if is_open else {}


class AnswerForm(forms.Form):
    account = forms.CharField(
        label=_("Receiving account"),
        max_length=5,
        required=False,
        widget=forms.TextInput({"list": "accounts", "autocomplete": "off"}),
    )


class TransferPage(ActPage):
    access = Right.READ_FIRM
    template_name = "position_transfers/transfer.html"
    title = _("Transfers of positions")
    queryset = TRANSFERS
    form_class = AnswerForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        transfer, actor = self.get_object(), self.actor
        may_decide = PositionTransfer.objects.awaiting(actor).filter(pk=transfer.pk).exists()
        is_requester = actor.may(Right.SIGN) and actor.member_id == transfer.source.member_id
        names_account = may_decide and transfer.target is None
        return super().get_context_data(
            transfer=transfer,
            facts=terms_of(transfer),
            moved=_moved(transfer),
            may_decide=may_decide,
            may_withdraw=transfer.status in PositionTransfer.OPEN and (is_requester or actor.may(Right.OPERATE)),
            names_account=names_account,
            accounts=suggested_accounts(transfer.member_id, transfer.source.book) if names_account else (),
            **kwargs,
        )

    def perform(self, form: AnswerForm) -> HttpResponse:
        transfer, approve = self.get_object(), "approve" in self.request.POST
        if self.actor.may(Right.OPERATE):
            verify_transfer(actor=self.actor, transfer=transfer, approve=approve)
        else:
            answer_transfer(actor=self.actor, transfer=transfer, approve=approve, **form.cleaned_data)
        return self.done(_("Your answer is recorded."), "position-transfer", **self.kwargs)


def transfer_certificate(user: User, transfer: PositionTransfer) -> HttpResponse:
    if transfer.status != PositionTransfer.Status.DONE or not transfer.done_at:
        raise Refusal("not_recorded", _("The certificate is issued once the transfer is recorded."), "1.4.2.5")
    moved = _moved(transfer)
    ends = ((_("Origin"), moved["source"]), (_("Destination"), moved["target"]))
    title = _("Certificate of a transfer of positions")
    certified = _(
        "The clearing house certifies that on %(moment)s it recorded this transfer, "
        "with records of type Z (art. 1.4.2.5)."
    )
    return certificate(
        f"position-transfer-{transfer.pk}",
        title=f"{title} · {transfer.pk}",
        status=certified % {"moment": formats.moment(transfer.done_at)},
        article="1.4.2.5",
        facts=[
            *((label, f"{end['member']} · {end['account']} · {end['holder']}") for label, end in ends),
            (_("Cause"), transfer.get_cause_display()),
            *facts_of(transfer, ["reason", "documents"]),
        ],
        annex=Annex(user, "position_transfers/moved.html", {"transfer": transfer, "moved": moved}),
    )


class CertificatePdf(UserView):
    access = Right.READ_FIRM
    queryset = TRANSFERS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return transfer_certificate(self.actor, self.get_object())
