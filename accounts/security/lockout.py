"""Hooks for django-axes, which locks a user name after repeated failures."""

import unicodedata
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from core.refusals import Refusal
from core.web.errors import refusal_response


def attempted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """As the sign-in form reads it, so that no spelling of a name gets attempts of its own."""
    typed = (credentials or request.POST).get("username") or ""
    return unicodedata.normalize("NFKC", typed).strip().lower()


def locked_out(request: HttpRequest, *_context: Any) -> HttpResponse:
    message = _("Too many failed attempts. Wait %(minutes)s minutes, or ask your administrator to unlock you.")
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    return refusal_response(request, Refusal("locked_out", message % {"minutes": minutes}), 429)
