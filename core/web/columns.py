"""Table columns that show a figure formatted and export it as a number."""

from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

from core import formats


class Figure(tables.Column):
    def __init__(self, *args: Any, write: Callable[[Any], str] = formats.number, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "figure"}}, **kwargs)
        self.write = write

    def render(self, value: Any) -> str:
        return self.write(value)

    def value(self, value: Any) -> Any:
        return value


class Pesos(Figure):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, write=formats.pesos, **kwargs)


class Badge(tables.Column):
    """A choice field whose stored value picks the colour."""

    def render(self, value: Any, record: Any, bound_column: Any) -> str:
        return badge(getattr(record, bound_column.accessor), value)

    def value(self, value: Any) -> Any:
        return value


def badge(state: str, label: Any) -> str:
    return format_html('<span class="badge {}">{}</span>', state, label)
