from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse

from core import clock
from core.refusals import Text
from core.web.pdf import pdf_response, render_pdf


def certificate(
    name: str, *, title: str, status: Text, article: str, facts: Sequence[tuple[Text, Any]]
) -> HttpResponse:
    """A one-page PDF of a request and what came of it."""
    context = {"title": title, "status": status, "article": article, "facts": facts, "now": clock.now()}
    return pdf_response(name, render_pdf("netting/certificate.html", context))
