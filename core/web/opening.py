"""What a list shows until its reader chooses a filter. The API, and an export that names no filter, have every date."""

from collections.abc import Sequence
from datetime import time
from typing import Any

from django.db.models import DateTimeField, Q, QuerySet
from django.db.models.sql import Query
from django.http import HttpRequest, QueryDict

from core import clock

SHOW = "show"  # the parameter that chooses one of these views
CURRENT, OPEN, ALL = "current", "open", "all"


class OpensOnToday:
    """A book is read one date at a time, and tells of its open rows of other dates. A queue has them among today's."""

    opens_on_today = ""  # of a book: the filter that starts at today
    opens_on_last = ""  # of a book that the close writes: the filter that starts at the last date with rows
    current_by: Sequence[str] = ()  # of a queue: it starts with the rows that have any of these dates, from today on
    still_open: Q | None = None  # the rows that are never out of sight, whatever their date
    first_view = ""  # the filters that apply until the user chooses others
    filterset_class: Any = None
    request: HttpRequest

    @property
    def is_by_date(self) -> bool:
        return bool(self.opens_on_today or self.opens_on_last or self.current_by)

    @property
    def is_opening(self) -> bool:
        filters = self.filterset_class.base_filters if self.filterset_class else ()
        return self.request.GET.keys().isdisjoint([*filters, SHOW, "export"])

    def chosen_filters(self, rows: QuerySet) -> QueryDict:
        chosen = QueryDict(self.first_view, mutable=True)
        if self.is_opening:
            chosen.update(self._opening_filters(rows))
        chosen.update(self.request.GET)  # of two values, a filter reads the last
        return chosen

    def _opening_filters(self, rows: QuerySet) -> dict[str, str]:
        name = self.opens_on_today or self.opens_on_last
        if not name:
            return {SHOW: CURRENT} if self.current_by else {}
        by_date, day = self.filterset_class.base_filters[name], clock.today()
        if self.opens_on_last:
            dates = rows.order_by(f"-{by_date.field_name}").values_list(by_date.field_name, flat=True)
            day = dates.first() or day
        return {name: day.strftime(by_date.extra["input_formats"][0])}

    def in_view(self, rows: QuerySet, chosen: QueryDict) -> QuerySet:
        if chosen.get(SHOW) == OPEN and self.still_open:
            return rows.filter(self.still_open)
        if chosen.get(SHOW) == CURRENT and self.current_by:
            current = Q(*(_from_today(rows, path) for path in self.current_by), _connector=Q.OR)
            # By id, since a path through many steps or items would repeat the row.
            wanted = rows.model._base_manager.filter(current | (self.still_open or Q()))
            return rows.filter(pk__in=wanted.values("pk"))
        return rows

    def opening_date(self, chosen: QueryDict) -> str:
        """The one that a book has chosen for its reader, if it has."""
        return str(chosen.get(self.opens_on_today or self.opens_on_last, "")) if self.is_opening else ""

    def has_open_elsewhere(self, rows: QuerySet, chosen: QueryDict) -> bool:
        """Whether that date hides some of its open rows."""
        if not (self.still_open and (day := self.opening_date(chosen))):
            return False
        by_date = self.filterset_class.base_filters[self.opens_on_today or self.opens_on_last]
        return rows.filter(self.still_open).exclude(**{by_date.field_name: day}).exists()


def _from_today(rows: QuerySet, path: str) -> Q:
    is_moment = isinstance(Query(rows.model).resolve_ref(path).output_field, DateTimeField)
    today = clock.today()
    return Q(**{f"{path}__gte": clock.at(today, time.min) if is_moment else today})
