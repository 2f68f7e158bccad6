from collections.abc import Sequence
from typing import Any, NamedTuple

from django.http import HttpResponse

from accounts.models import User
from core import clock
from core.printing.documents import document_response
from core.refusals import Text
from core.web.pdf import pdf_response, render_pdf

TEMPLATE = "netting/certificate.html"


class Annex(NamedTuple):
    """Tables after the facts. They may be long, and then a worker lays them out for this reader."""

    reader: User
    template: str
    context: dict[str, Any]


def certificate(
    name: str, *, title: str, status: Text, article: str, facts: Sequence[tuple[Text, Any]], annex: Annex | None = None
) -> HttpResponse:
    """The PDF of an act or request, and what came of it."""
    context = {"title": title, "status": status, "article": article, "facts": facts, "now": clock.now()}
    if annex is None:
        return pdf_response(name, render_pdf(TEMPLATE, context))
    return document_response(annex.reader, name, TEMPLATE, annex.context | context | {"annex": annex.template})
