"""A member's page, and the operators' acts on its membership."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from accounts.members.segments import admit_to_segment, remove_from_segment
from accounts.models import Member, MembershipRecord, Position
from accounts.segments import SEGMENTS, other_positions
from clearing.membership.leaving import accept_plan_to_leave, end_plan_to_leave
from clearing.membership.moving import move_to_clearer
from clearing.membership.standing import segments_of
from clearing.netting.certificate import certificate
from core import formats
from core.access import Right
from core.refusals import Text
from core.web.columns import Badge
from core.web.forms import DateInput
from core.web.pages import ActPage, ListPage, Page, UserView, facts_of

MEMBERS = Member.objects.select_related("clearing_member")
RECORDS = MembershipRecord.objects.select_related("member", "former_clearer", "new_clearer")


class MemberTable(tables.Table):
    code = tables.Column(_("Member"), linkify=lambda record: record.path)
    name = tables.Column(_("Name"))
    kind = tables.Column(_("Kind"))
    clearing_member = tables.Column(_("Clearing member"), accessor="clearing_member__code")
    segments_in_words = tables.Column(_("Segments"), orderable=False)
    status = Badge(_("Status"))
    leaves_on = tables.Column(_("Plans to leave on"))

    class Meta:
        order_by = ("code",)


class MemberList(ListPage):
    access = Right.READ_FIRM
    title = _("Members and segments")
    intro = _("A member has accounts, guarantees and a part in the fund only in its segments (art. 1.1.2.1).")
    links = [("admin:accounts_member_add", _("Admit a member"))]
    queryset = MEMBERS
    table_class = MemberTable
    export_name = "members"


class OfMember(UserView):
    queryset = MEMBERS

    def get_object(self) -> Member:
        return get_object_or_404(self.visible(), code=self.kwargs["member"])


class MemberPage(OfMember, Page):
    access = Right.READ_FIRM
    template_name = "membership/member.html"
    title = _("Members and segments")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        member = self.get_object()
        return super().get_context_data(
            member=member,
            facts=facts_of(member, ["kind", "clearing_member"]),
            segments=segments_of(member),
            can_enter=len(member.segments) < len(SEGMENTS),
            open_positions=sum(
                rows.filter(account__member=member).count() for rows in (Position.objects.all(), *other_positions())
            ),
            records=RECORDS.filter(member=member).order_by("-id"),
        )


class GroundsForm(forms.Form):
    grounds = forms.CharField(label=_("Grounds"), max_length=300, help_text=_("The document that supports it."))


class MemberActPage(OfMember, ActPage):
    """An operator's act on one member, which a second operator approves."""

    access = Right.OPERATE
    template_name = "membership/act.html"
    button = _("Ask for approval")
    form_class: Any = GroundsForm
    service: Any

    def more_fields(self, member: Member) -> dict[str, forms.Field]:
        return {}

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        form.fields = self.more_fields(self.get_object()) | form.fields
        return form

    def perform(self, form: forms.Form) -> HttpResponse:
        member = self.get_object()
        type(self).service(actor=self.actor, member=member, **form.cleaned_data)
        return self.done(_("Done"), member.path)


def _segment_field(codes: list[str]) -> dict[str, forms.Field]:
    return {"segment": forms.ChoiceField(label=_("Segment"), choices=[(code, SEGMENTS[code].label) for code in codes])}


class EnterSegmentPage(MemberActPage):
    title = _("Admit a member to a segment")
    intro = _("Its accounts there open at once. The segment's minimum guarantees are debited after the next close.")
    service = admit_to_segment

    def more_fields(self, member: Member) -> dict[str, forms.Field]:
        return _segment_field([code for code in SEGMENTS if code not in member.segments])


class LeaveSegmentPage(MemberActPage):
    title = _("Take a member out of a segment")
    intro = _("Its accounts there must be empty, and close for good. It can then release what it posted for it.")
    service = remove_from_segment

    def more_fields(self, member: Member) -> dict[str, forms.Field]:
        return _segment_field(member.segments)


class MovePage(MemberActPage):
    title = _("Move a member to another clearing member")
    intro = _("Its accounts, positions and collateral go with it, within the new clearing member's limit.")
    service = move_to_clearer

    def more_fields(self, member: Member) -> dict[str, forms.Field]:
        able = Member.objects.filter(kind=Member.Kind.GENERAL, status=Member.Status.ACTIVE)
        others = able.exclude(pk=member.clearer.pk)
        return {"clearer": forms.ModelChoiceField(others, label=_("New clearing member"), to_field_name="code")}


class LeavesPage(MemberActPage):
    title = _("Accept a plan to leave")
    intro = _("The member, with those that it clears for, can then only reduce its risk (art. 1.2.4.1).")
    service = accept_plan_to_leave

    def more_fields(self, member: Member) -> dict[str, forms.Field]:
        return {"leaves_on": forms.DateField(label=_("Plans to leave on"), widget=DateInput, initial=member.leaves_on)}


class StaysPage(MemberActPage):
    title = _("End a plan to leave")
    intro = _("The member can then trade as before.")
    service = end_plan_to_leave


def record_certificate(record: MembershipRecord) -> HttpResponse:
    facts: list[tuple[Text, Any]] = facts_of(record, ["member", "segment", "former_clearer", "new_clearer", "grounds"])
    if record.leaves_on:
        facts.append((_("Plans to leave on"), formats.day(record.leaves_on)))
    title = _("Certificate")
    return certificate(
        f"membership-{record.pk}",
        title=f"{title} {record.pk} · {record.member.code}",
        status=f"{record.get_kind_display()} · {formats.moment(record.at)}",
        article=record.article,
        facts=facts,
    )


class CertificatePdf(UserView):
    access = Right.READ_FIRM
    queryset = RECORDS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return record_certificate(self.get_object())
