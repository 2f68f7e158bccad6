"""One shape for every error: a page for people, and `{"error": {...}}` under /api/."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import DisallowedHost, PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response

from core.refusals import Forbidden, Refusal

RETRY_AFTER_SECONDS = 5


def _not_found() -> Refusal:
    return Refusal("not_found", _("There is nothing here, or it is not yours to see."))


def refusal_response(request: HttpRequest, refusal: Refusal, status: int | None = None) -> HttpResponse:
    return _with_retry(_refusal_response(request, refusal, status or refusal.status))


def _with_retry(response: Any) -> Any:
    if response.status_code == 503:
        response["Retry-After"] = str(RETRY_AFTER_SECONDS)
    return response


def _refusal_response(request: HttpRequest, refusal: Refusal, status: int) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"error": refusal.as_dict()}, status=status)
    if status == 202:
        messages.warning(request, str(refusal))
        return redirect("approval", pk=refusal.details[0]["approval"])
    context = {"refusal": refusal, "status": status}
    if status == 500 or not hasattr(request, "user"):  # the page's frame needs the database and the user
        return HttpResponse(render_to_string("error.html", context), status=status)
    return render(request, "error.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        refusal = Refusal("unknown_host", _("The Host header does not name this portal."))
    else:
        refusal = Refusal("bad_request", _("The request is malformed, or too large."))
    if request.path.startswith("/api/"):
        return refusal_response(request, refusal, 400)
    return HttpResponse(render_to_string("error.html", {"refusal": refusal, "status": 400}), status=400)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal_response(request, Forbidden())


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("This form belongs to a session that has ended. Go back, and send it again.")
    return refusal_response(request, Refusal("stale_form", message), 403)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal_response(request, _not_found(), 404)


def server_error(request: HttpRequest) -> HttpResponse:
    return refusal_response(request, Refusal("server_error", _("Something failed on our side. Try again.")), 500)


def api_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Http404):
        return _api_response(_not_found(), 404)
    if isinstance(error, PermissionDenied):
        error = Forbidden()
    if isinstance(error, Refusal):
        return _api_response(error, error.status)
    if isinstance(error, exceptions.ValidationError):
        details = list(_flatten(error.detail, ""))
        return _api_response(Refusal("invalid", _("Some fields are not valid."), details=details), 422)
    if not isinstance(error, exceptions.APIException):
        return None
    response = _api_response(Refusal(error.default_code, str(error.detail)), error.status_code)
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait := getattr(error, "wait", None):
        response["Retry-After"] = str(wait)
    return response


def _api_response(refusal: Refusal, status: int) -> Response:
    if status == 202:
        return Response({"code": refusal.code, "message": str(refusal), **refusal.details[0]}, status=status)
    return _with_retry(Response({"error": refusal.as_dict()}, status=status))


def _flatten(detail: Any, path: str) -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _flatten(inner, f"{path}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else f"{path}.{index}")
    else:
        yield {"field": path, "message": str(detail)}
