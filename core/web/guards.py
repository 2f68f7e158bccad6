"""Turns away requests that no page can use, before any view reads them."""

import weakref
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from core.refusals import Refusal
from core.tables.reader import UPLOAD_LIMITS
from core.tables.source import MEGABYTE
from core.web.errors import refusal_response


def _read_chunks(request: Any, most_bytes: int) -> bool:
    """Django takes a body with no length for an empty one. Says whether it could be read, up to its limit."""
    if not request.META.get("wsgi.input_terminated"):  # this server does not join the chunks
        return False
    body = SpooledTemporaryFile(MEGABYTE)  # noqa: SIM115 (it lives as long as the request)
    weakref.finalize(request, body.close)
    try:
        while body.tell() <= most_bytes and (piece := request.META["wsgi.input"].read(MEGABYTE)):
            body.write(piece)
    except OSError:
        return False
    request.META["CONTENT_LENGTH"] = str(body.tell())
    body.seek(0)
    request._stream = body
    return True


class RequestGuardMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        megabytes = settings.LARGER_UPLOADS.get(request.path, UPLOAD_LIMITS.megabytes)
        most_bytes = (megabytes + 1) * MEGABYTE  # the form around the file takes room too
        is_chunked = "Transfer-Encoding" in request.headers and not request.META.get("CONTENT_LENGTH")
        if is_chunked and not _read_chunks(request, most_bytes):
            message = _("The body could not be read. Send it again, with a Content-Length.")
            return refusal_response(request, Refusal("length_required", message), 411)
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > most_bytes:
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
