from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from accounts.users.tokens import issue_token, revoke_token
from core.access import Open, Right
from core.web.pages import ActPage, UserView


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("Which system will use it."))
    scopes = forms.MultipleChoiceField(label=_("Scopes"), widget=forms.CheckboxSelectMultiple, initial=[Right.READ])


class TokenPage(ActPage):
    access = Open.TO_USERS
    rights = Right.choices
    template_name = "users/tokens.html"
    title = _("API tokens")
    form_class = TokenForm

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["scopes"].choices = [(right, right.label) for right in Right if self.actor.may(right)]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tokens=self.actor.tokens.order_by("-id"), **kwargs)

    def perform(self, form: TokenForm) -> HttpResponse:
        # Shown at once rather than after a redirect, which would store the secret in the session.
        return self.render_to_response(self.get_context_data(secret=issue_token(actor=self.actor, **form.cleaned_data)))


class RevokeToken(UserView):
    access = Open.TO_USERS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        revoke_token(actor=self.actor, token=get_object_or_404(self.actor.tokens, pk=pk))
        messages.success(request, _("The token is revoked."))
        return redirect("tokens")
