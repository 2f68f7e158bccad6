"""Turns away requests that no page can use, before any view reads them."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from core.refusals import Refusal
from core.tables.reader import UPLOAD_LIMITS
from core.tables.source import MEGABYTE
from core.web.errors import refusal_response


class RequestGuardMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.headers.get("Content-Length", "")
        megabytes = settings.LARGER_UPLOADS.get(request.path, UPLOAD_LIMITS.megabytes)
        if length.isdecimal() and int(length) > (megabytes + 1) * MEGABYTE:  # the form around the file takes room too
            message = _("The file is larger than %(limit)s MB.") % {"limit": megabytes}
            return refusal_response(request, Refusal("file_too_large", message), 413)
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refusal_response(request, Refusal("invalid", _("This is not plain text.")), 400)
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return refusal_response(request, exception) if isinstance(exception, Refusal) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        add_never_cache_headers(response)  # a shared computer's Back button must not show a member's books
        return response
