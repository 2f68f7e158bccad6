"""Signing in and out, and passwords."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordChangeForm
from django.db import transaction
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from accounts.inbox.mail import password_link_sent_lately, queue_password_link
from accounts.security.addresses import client_address, require_allowed_address
from accounts.users.models import User
from accounts.users.tokens import revoke_own_tokens
from core import audit
from core.access import Open
from core.web.pages import ActPage


class SignIn(views.LoginView):
    access = Open.TO_ALL
    template_name = "users/sign_in.html"

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        require_allowed_address(user, self.request)
        audit.record(user, "user.signed_in", user, user.firm_code, address=client_address(self.request))
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        if user := User.objects.filter(username__iexact=form.cleaned_data.get("username", "")).first():
            audit.record(None, "user.sign_in_failed", user, user.firm_code, address=client_address(self.request))
        return super().form_invalid(form)


class SignOut(views.LogoutView):
    access = Open.TO_ALL


class EmailForm(forms.Form):
    email = forms.EmailField(label=_("Email"))


class ForgotPassword(ActPage):
    access = Open.TO_ALL
    title = _("Forgotten password")
    button = _("Send me a link")
    form_class = EmailForm

    def perform(self, form: EmailForm) -> HttpResponse:
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"]):
            if user.can_sign_in and not password_link_sent_lately(user):
                queue_password_link(user, invited=False)
        return self.done(_("If that address belongs to a user, a link is on its way."), "login")


class SavesPassword:
    template_name: Any = "parts/act.html"
    title: Any = _("Choose a new password")
    button = _("Save")
    request: Any

    def revokes_tokens(self, form: Any) -> bool:
        """Whoever had the old password may have made some."""
        return True

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        audit.record(form.user, "user.password_set", form.user, form.user.firm_code)
        messages.success(self.request, _("The password is saved."))
        if self.revokes_tokens(form) and (count := revoke_own_tokens(actor=form.user)):
            messages.warning(self.request, _("API tokens revoked: %(count)s.") % {"count": count})
        return super().form_valid(form)  # type: ignore[misc]


class ChoosePassword(SavesPassword, views.PasswordResetConfirmView):
    access = Open.TO_ALL
    template_name = "users/choose_password.html"
    success_url = reverse_lazy("login")


class ChangePasswordForm(PasswordChangeForm):
    revoke_tokens = forms.BooleanField(label=_("Also revoke my API tokens"), required=False, initial=True)

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(user, *args, **kwargs)
        if names := list(user.tokens.filter(revoked_at=None).values_list("name", flat=True)):
            text = _("They work without your password: %(names)s. Programs that use them will need new ones.")
            self.fields["revoke_tokens"].help_text = text % {"names": ", ".join(names)}
        else:
            del self.fields["revoke_tokens"]


class ChangePassword(SavesPassword, views.PasswordChangeView):
    access = Open.TO_USERS
    success_url = reverse_lazy("second-factor")
    form_class = ChangePasswordForm

    def revokes_tokens(self, form: Any) -> bool:
        return form.cleaned_data.get("revoke_tokens", False)
