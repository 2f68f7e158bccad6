from typing import Any, NamedTuple

from django import template
from django.db.models import QuerySet

from core.printing.worker import MOST_ROWS

register = template.Library()
ROWS_ON_A_PAGE = 300


class Fitting(NamedTuple):
    rows: list[Any]
    all: int

    @property
    def is_cut(self) -> bool:
        return self.all > len(self.rows)


@register.simple_tag(takes_context=True)
def fitting(context: template.Context, rows: Any) -> Fitting:
    """As many of `rows` as a page shows, or a PDF. `printing/left_out.html` then tells of the rest."""
    most = MOST_ROWS if context.get("is_pdf") else ROWS_ON_A_PAGE
    shown = list(rows[:most]) if isinstance(rows, QuerySet | list | tuple) else []
    if len(shown) < most:
        return Fitting(shown, len(shown))
    return Fitting(shown, rows.count() if isinstance(rows, QuerySet) else len(rows))
