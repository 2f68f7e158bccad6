"""Acts on the rows ticked in a list. Each row succeeds or is refused by itself."""

from collections.abc import Callable, Iterable
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.refusals import Forbidden, Refusal
from core.web.pages import PAGE_SIZE


class Tick(tables.Column):
    """A box of the form `#bulk`, which stays ticked when the list refreshes itself or comes back with an error."""

    def __init__(self) -> None:
        attrs = {"cell": {"class": "tick"}}
        super().__init__(_("Select"), accessor="pk", orderable=False, exclude_from_export=True, attrs=attrs)

    def render(self, record: Any, table: Any = None) -> str:
        box = '<input type="checkbox" name="row" value="{0}" id="row-{0}" form="bulk" aria-label="{1}" hx-preserve{2}>'
        request = getattr(table, "request", None)
        return format_html(box, record.pk, record, " checked" if request and record.pk in ticked(request) else "")


def ticked(request: HttpRequest, most: int = PAGE_SIZE) -> list[int]:
    return [int(pk) for pk in request.POST.getlist("row")[:most] if pk.isdecimal() and len(pk) < 19]


def act_on_each(request: HttpRequest, rows: Iterable[Any], act: Callable[[Any], object]) -> int:
    """How many were done. The others are named in a warning for each reason."""
    done = 0
    refused: dict[str, list[str]] = {}
    for row in rows:
        try:
            act(row)
        except Forbidden:
            raise
        except Refusal as refusal:
            refused.setdefault(str(refusal), []).append(str(row))
        else:
            done += 1
    for reason, names in refused.items():
        messages.warning(request, f"{', '.join(names)}: {reason}")
    return done


def answer_each(request: HttpRequest, rows: QuerySet, answer: Callable[[Any], object]) -> None:
    """Answers the ticked requests among `rows`, and says what came of it."""
    if not (chosen := rows.filter(pk__in=ticked(request)).order_by("id")):
        messages.error(request, _("Select at least one row."))
    elif act_on_each(request, chosen, answer):
        messages.success(request, _("Your answer is recorded."))
