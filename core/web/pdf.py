"""Renders a template as a PDF. One that can pass a few hundred table rows goes through `core.printing`."""

import threading
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from core.refusals import Unavailable

_one_at_a_time = threading.Lock()  # bounds the memory, and Pango's font map is not made for threads


def load_weasyprint() -> Any:
    try:
        import weasyprint
    except OSError as error:
        message = _("PDF reports need the Pango library. On Debian or Ubuntu, install libpangoft2-1.0-0.")
        raise Unavailable("pango_missing", message) from error
    return weasyprint


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    return lay_out(markup_of(template, context))


def markup_of(template: str, context: dict[str, Any]) -> str:
    return render_to_string(template, {"demo": settings.DEMO, "is_pdf": True, **context})


def lay_out(html: str) -> bytes:
    with _one_at_a_time:
        weasyprint = load_weasyprint()
        fetch_nothing = weasyprint.URLFetcher(allowed_protocols=())
        style = weasyprint.CSS(string=(settings.ASSETS / "static" / "css" / "pdf.css").read_text(encoding="utf-8"))
        return weasyprint.HTML(string=html, url_fetcher=fetch_nothing).write_pdf(stylesheets=[style])


def pdf_response(name: str, content: bytes) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.pdf")}
    return HttpResponse(content, "application/pdf", headers=headers)
