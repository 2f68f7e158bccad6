"""A user's second factor, and a firm's own security settings."""

from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from accounts.security import second_factor
from accounts.security.addresses import client_address
from accounts.security.services import set_firm_security
from core.access import Open, Right
from core.web.pages import ActPage


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from your authenticator app"),
        max_length=30,
        widget=forms.TextInput({"autocomplete": "one-time-code"}),
    )


class CodePage(ActPage):
    access = Open.TO_USERS
    form_class = CodeForm

    def mark_verified(self) -> None:
        self.request.session.cycle_key()
        self.request.session[second_factor.SESSION_KEY] = getattr(second_factor.device_of(self.actor), "pk", None)


class VerifyPage(CodePage):
    title = _("Second factor")
    intro = _("If you have lost the app, type one of your recovery codes.")
    button = _("Continue")

    def perform(self, form: CodeForm) -> HttpResponse:
        if device := second_factor.device_of(self.actor):
            second_factor.check_code(device, form.cleaned_data["code"])
            self.mark_verified()
        onward = self.request.GET.get("next", "")
        return redirect(onward if onward.startswith("/") and url_has_allowed_host_and_scheme(onward, None) else "home")


class SecondFactorPage(CodePage):
    template_name = "users/second_factor.html"
    title = _("My sign-in")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not second_factor.device_of(self.actor):
            draft = second_factor.device_to_enrol(self.actor)
            kwargs["qr"] = segno.make(draft.config_url).svg_data_uri(scale=4, light="#fff")
            kwargs["key"] = b32encode(draft.bin_key).decode()
        return super().get_context_data(codes_left=self.actor.recovery_codes.count(), **kwargs)

    def perform(self, form: CodeForm) -> HttpResponse:
        codes = second_factor.enrol(actor=self.actor, code=form.cleaned_data["code"])
        self.mark_verified()
        return self.render_to_response(self.get_context_data(codes=codes, form=CodeForm()))


class FirmSecurityForm(forms.Form):
    four_eyes = forms.BooleanField(
        label=_("Four-eyes approval"),
        required=False,
        help_text=_("What your users ask for takes effect only when a second user with the same right approves it."),
    )
    allowed_networks = forms.CharField(
        label=_("Allowed IP addresses"),
        required=False,
        max_length=10_000,
        widget=forms.Textarea({"rows": 4}),
        help_text=_("One address or range per line, such as 203.0.113.0/24. It covers the API too. Empty allows all."),
    )


class FirmSecurityPage(ActPage):
    access = Right.MANAGE_USERS
    title = _("The firm's security")
    button = _("Save")
    form_class = FirmSecurityForm

    def get_initial(self) -> dict[str, Any]:
        self.intro = _("You are connected from %(address)s.") % {"address": client_address(self.request)}
        return {"four_eyes": self.actor.firm.four_eyes, "allowed_networks": "\n".join(self.actor.firm.allowed_networks)}

    def perform(self, form: FirmSecurityForm) -> HttpResponse:
        set_firm_security(
            actor=self.actor,
            four_eyes=form.cleaned_data["four_eyes"],
            allowed_networks=form.cleaned_data["allowed_networks"].replace(",", " ").split(),
            own_address=client_address(self.request) or "",
        )
        return self.done(_("The settings are saved."), "firm-security")
