from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.security.second_factor import device_of
from accounts.users import services
from accounts.users.models import PROFILE_RIGHTS, Profile, User
from accounts.users.tokens import revoke_token
from core.access import Right
from core.web.columns import badge
from core.web.forms import form_for
from core.web.pages import ActPage, ListPage


class UserTable(tables.Table):
    username = tables.Column(_("User"), linkify=lambda record: reverse("user", args=[record.pk]))
    name = tables.Column(_("Name"))
    email = tables.Column(_("Email"))
    profile_names = tables.Column(_("Profiles"), orderable=False, attrs={"td": {"class": "wrap"}})
    is_active = tables.Column(_("Status"))

    class Meta:
        order_by = ("username",)

    def _state(self, user: User) -> tuple[str, Any]:
        if not user.is_active:
            return "closed", _("Cancelled")
        return ("active", _("Active")) if user.has_usable_password() else ("pending", _("Invited"))

    def render_is_active(self, record: User) -> str:
        return badge(*self._state(record))

    def value_is_active(self, record: User) -> str:
        return str(self._state(record)[1])


class UserList(ListPage):
    access = Right.MANAGE_USERS
    title = _("Users")
    queryset = User.objects
    table_class = UserTable
    export_name = "users"
    links = [("invite-user", _("Invite a user"))]


class ProfilesPage(ActPage):
    access = Right.MANAGE_USERS

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        choices = [(profile, Profile(profile).label) for profile in PROFILE_RIGHTS[self.actor.role]]
        form.fields["profiles"] = forms.MultipleChoiceField(
            label=_("Profiles"), choices=choices, widget=forms.CheckboxSelectMultiple
        )
        return form


class InvitePage(ProfilesPage):
    title = _("Invite a user")
    intro = _("The user gets a link by mail and chooses a password that nobody else knows (art. 1.2.5.4).")
    button = _("Send the invitation")
    form_class = form_for(User, "username", "name", "document", "email", "language")

    def perform(self, form: Any) -> HttpResponse:
        services.invite_user(actor=self.actor, values=form.cleaned_data)
        return self.done(_("The invitation is on its way."), "users")


class UserPage(ProfilesPage):
    template_name = "users/user.html"
    title = _("User")
    button = _("Save")
    queryset = User.objects
    form_class = form_for(User, "is_active")

    def get_initial(self) -> dict[str, Any]:
        user = self.get_object()
        return {"profiles": user.profiles, "is_active": user.is_active}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = self.get_object()
        tokens = user.tokens.filter(revoked_at=None)
        return super().get_context_data(person=user, has_second_factor=bool(device_of(user)), tokens=tokens, **kwargs)

    def perform(self, form: Any) -> HttpResponse:
        user, pressed = self.get_object(), self.request.POST
        if "unlock" in pressed:
            services.unlock_user(actor=self.actor, user=user)
        elif "reset" in pressed:
            services.reset_credentials(actor=self.actor, user=user)
        elif "revoke" in pressed:
            for token in user.tokens.filter(revoked_at=None):
                revoke_token(actor=self.actor, token=token)
        else:
            services.change_access(actor=self.actor, user=user, **form.cleaned_data)
        return self.done(_("Done"), "user", pk=user.pk)
