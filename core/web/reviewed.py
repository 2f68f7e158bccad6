"""An act that moves money shows its effect first, and does only what it showed."""

import hashlib
from typing import Any
from uuid import uuid4

from django import forms
from django.http import HttpResponse

from core.refusals import Text
from core.web.pages import ActPage


def request_key() -> forms.CharField:
    """Sent with the form, so that a double click or a reload makes one request."""
    return forms.CharField(max_length=80, required=False, widget=forms.HiddenInput, initial=lambda: uuid4().hex)


class ReviewedActPage(ActPage):
    template_name = "parts/reviewed.html"

    def effect(self, form: Any) -> list[tuple[Text, Any]]:
        """What confirming would do. It refuses whatever it can tell the act would."""
        raise NotImplementedError

    def confirm(self, form: Any) -> HttpResponse:
        raise NotImplementedError

    def perform(self, form: Any) -> HttpResponse:
        typed = hashlib.sha256(repr([self.request.POST.getlist(name) for name in form.fields]).encode()).hexdigest()
        if self.request.POST.get("confirm") == typed:
            return self.confirm(form)
        return self.render_to_response(self.get_context_data(form=form, effect=self.effect(form), typed=typed))
