"""Operators manage firms and users here, through the same services as everything else."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.inbox import admin as _inbox_admin  # noqa: F401
from accounts.members.models import segment_names, usual_segments
from accounts.members.services import admit_agent, admit_member, set_firm_status, update_firm
from accounts.models import Account, Agent, Member, User, Webhook
from accounts.users import services as users
from accounts.users.models import profile_choices
from accounts.webhooks.services import allow_internal
from core import formats
from core.web.admin import OperatorAdmin, ServiceAdmin, figure


class FirmAdmin(ServiceAdmin):
    editable = True
    search_fields = ["code", "name"]
    actions = ["suspend", "reinstate", "withdraw"]
    fixed_once_admitted = ["code"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["status", *(self.fixed_once_admitted if obj else [])]

    def submit(self, actor: Any, row: Any, form: Any) -> None:
        if row.pk:
            update_firm(actor=actor, firm=row)
        elif isinstance(row, Member):
            admit_member(actor=actor, member=row)
        else:
            admit_agent(actor=actor, agent=row)

    def _set_status(self, request: Any, firms: QuerySet, status: Member.Status) -> None:
        self.for_each(
            request, firms, lambda firm: set_firm_status(actor=request.user, firm=firm, status=status), status.label
        )

    @admin.action(description=_("Suspend"))
    def suspend(self, request: HttpRequest, firms: QuerySet) -> None:
        self._set_status(request, firms, Member.Status.SUSPENDED)

    @admin.action(description=_("Reinstate"))
    def reinstate(self, request: HttpRequest, firms: QuerySet) -> None:
        self._set_status(request, firms, Member.Status.ACTIVE)

    @admin.action(description=_("Record the withdrawal"))
    def withdraw(self, request: HttpRequest, firms: QuerySet) -> None:
        self._set_status(request, firms, Member.Status.WITHDRAWN)


class MemberForm(forms.ModelForm):
    segments = forms.MultipleChoiceField(
        label=_("Segments"),
        choices=segment_names,
        initial=usual_segments,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


@admin.register(Member)
class MemberAdmin(FirmAdmin):
    list_display = [
        "code",
        "name",
        "kind",
        "clearing_member",
        figure("technical_equity", _("technical equity"), formats.pesos),
        "status",
    ]
    fixed_once_admitted = ["code", "kind", "clearing_member", "segments_in_words"]

    @admin.display(description=_("Segments"))
    def segments_in_words(self, member: Member) -> str:
        return ", ".join(str(name) for code, name in segment_names() if code in member.segments)

    def get_exclude(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*(super().get_exclude(request, obj) or ()), *(["segments"] if obj else [])]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        """Segments are chosen on admission. Later they change on the member's page, under approval."""
        return super().get_form(request, obj, change, **kwargs, form=forms.ModelForm if obj else MemberForm)

    def view_on_site(self, member: Member) -> str:
        return member.path


@admin.register(Agent)
class AgentAdmin(FirmAdmin):
    list_display = ["code", "name", "is_custodian", "is_payment_agent", "status"]


@admin.register(Account)
class AccountAdmin(OperatorAdmin):
    list_display = ["code", "member", "name", "kind", "book", "status"]
    list_filter = ["kind", "book", "status", "member"]
    search_fields = ["code", "name"]

    def view_on_site(self, account: Account) -> str:
        return reverse("account", args=[account.pk])


@admin.register(Webhook)
class WebhookAdmin(ServiceAdmin):
    """Firms register their own; an operator only says which may reach an internal address."""

    editable = True
    list_display = ["firm", "url", "created_at", "allows_internal"]
    fields = ["firm", "url", "created_at", "allows_internal"]
    readonly_fields = ["firm", "url", "created_at"]
    search_fields = ["firm", "url"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def submit(self, actor: Any, row: Webhook, form: Any) -> None:
        allow_internal(actor=actor, webhook=row, allowed=row.allows_internal)


class UserForm(forms.ModelForm):
    profiles = forms.MultipleChoiceField(
        label=_("Profiles"), choices=profile_choices, required=False, widget=forms.CheckboxSelectMultiple
    )


INVITATION_FIELDS = ["username", "name", "document", "email", "language", "role", "member", "agent", "profiles"]


@admin.register(User)
class UserAdmin(ServiceAdmin):
    """Adding a user sends an invitation; no operator ever sets or sees a password."""

    editable = True
    form = UserForm
    list_display = ["username", "name", "role", "profile_names", "member", "agent", "is_active", "last_login"]
    list_filter = ["role", "is_active"]
    list_select_related = ["member", "agent"]
    search_fields = ["username", "name", "email"]
    actions = ["unlock", "reset"]

    @admin.display(description=_("Profiles"))
    def profile_names(self, user: User) -> str:
        return user.profile_names

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*INVITATION_FIELDS, *(["is_active"] if obj else [])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return INVITATION_FIELDS[:-1] if obj else []

    def submit(self, actor: Any, row: User, form: Any) -> None:
        if row.pk:
            users.change_access(actor=actor, user=row, profiles=row.profiles, is_active=row.is_active)
        else:
            row.pk = users.invite_user(actor=actor, values=form.cleaned_data).pk

    @admin.action(description=_("Unlock"))
    def unlock(self, request: Any, chosen: QuerySet) -> None:
        self.for_each(request, chosen, lambda user: users.unlock_user(actor=request.user, user=user), _("Done"))

    @admin.action(description=_("Reset the password and second factor"))
    def reset(self, request: Any, chosen: QuerySet) -> None:
        self.for_each(request, chosen, lambda user: users.reset_credentials(actor=request.user, user=user), _("Done"))
