"""A PDF whose tables can be of any length. A short one comes at once; a long one is left to a worker."""

from typing import Any

from django.contrib.auth import get_user_model
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from core import clock
from core.printing.cutting import Markup
from core.printing.models import Document, DocumentPart
from core.printing.worker import ROWS_AT_ONCE, ROWS_IN_A_PART, Printer, joined, pages_in
from core.web.pdf import lay_out, load_weasyprint, markup_of, pdf_response


def document_response(reader: Any, name: str, template: str, context: dict[str, Any]) -> HttpResponse:
    """Until a long one is ready, a person is led to its progress, and a program gets its first rows."""
    text = markup_of(template, context)
    if text.count("<tr") <= ROWS_AT_ONCE:
        return pdf_response(name, lay_out(text))
    document = _ask_for(reader, name, Markup(text))
    if document.content or reader.token_scopes is not None:
        return whole_or_extract(document)
    return redirect(document.path)


@transaction.atomic
def _ask_for(reader: Any, name: str, markup: Markup) -> Document:
    """One at a time for each name: asking again finds the one under way, or a finished one that says the same."""
    load_weasyprint()
    get_user_model().objects.select_for_update(no_key=True).get(pk=reader.pk)  # two clicks at once make one
    which = {"name": name, "language": translation.get_language() or ""}
    earlier, digest = Document.objects.visible_to(reader).filter(**which), markup.digest
    if last := earlier.order_by("id").last():
        is_under_way = not last.content and not last.has_failed
        if is_under_way or last.digest == digest:
            resume(last)
            return last
    earlier.only("id").delete()
    parts = markup.parts(ROWS_IN_A_PART)
    document = Document.objects.create(
        **which,
        reader=reader,
        rights=sorted(reader.rights),
        title=markup.title,
        digest=digest,
        row_count=sum(part.rows for part in parts),
        asked_at=clock.now(),
    )
    DocumentPart.objects.bulk_create((DocumentPart(document=document, **part._asdict()) for part in parts), 50)
    return document


def resume(document: Document) -> None:
    """After a failure, it goes on from the part that failed."""
    if document.has_failed:
        Document.objects.filter(pk=document.pk).update(has_failed=False)


def whole_or_extract(document: Document) -> HttpResponse:
    first = None if document.content else document.parts.first()
    if first is None:  # a worker may have just finished it
        content: Any = Document.objects.values_list("content", flat=True).get(pk=document.pk)
        return pdf_response(document.name, bytes(content))
    stamp = render_to_string("printing/extract.html", {"shown": first.rows, "all": document.row_count})
    response = pdf_response(f"{document.name}-extract", lay_out(_starting_with(stamp, first)))
    response["X-Extract"] = "true"
    response["Link"] = f'<{reverse("api:documents-detail", args=[document.pk])}>; rel="monitor"'
    return response


def _starting_with(markup: str, part: DocumentPart) -> str:
    return part.markup.replace("<body>", f"<body>{markup}", 1)


def _go_on(document: Document) -> None:
    waiting, page = document.parts.filter(content=None), document.place.get("page", 1)
    part = waiting[0]
    part.content = lay_out(_starting_with(render_to_string("printing/numbering.html", {"first_page": page}), part))
    part.save(update_fields=["content"])
    document.rows_done += part.rows
    document.place = {"page": page + pages_in(part.content)}
    if not waiting.exists():
        printed: Any = document.parts.values_list("content", flat=True)
        document.content = joined(bytes(each) for each in printed.iterator(chunk_size=20))
        document.parts.all().only("id").delete()
    document.save()


PRINTER = Printer(Document, _go_on)


def print_documents() -> None:
    PRINTER.print_a_while()
