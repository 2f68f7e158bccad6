"""A list page only declares its queryset, filters and table; a form page, its form and its service."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import InvalidPage
from django.db.models import Model, QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.generic import FormView, TemplateView, View
from django_tables2 import LazyPaginator, Table
from django_tables2.rows import BoundRow

from core import clock, formats
from core.access import url_if_allowed
from core.refusals import Refusal, Text
from core.tables import writer
from core.web.forms import add_refusal
from core.web.opening import OPEN, SHOW, OpensOnToday

PAGE_SIZE = 50
COUNT_UP_TO = 10_000
MAX_XLSX_ROWS = 100_000


class UserView(View):
    queryset: Any = None

    @property
    def actor(self) -> Any:
        return self.request.user

    def visible(self) -> QuerySet:
        return self.queryset.visible_to(self.actor)

    def get_object(self) -> Any:
        return get_object_or_404(self.visible(), **self.kwargs)


class Page(UserView, TemplateView):
    title: Text = ""
    intro: Text = ""
    links: Sequence[tuple[str, Text]] = ()
    first_link_acts = True  # it is then highlighted, which on a mere way to another list would read as a chosen tab

    def open_links(self) -> list[tuple[str, Text]]:
        return [(url, label) for route, label in self.links if (url := url_if_allowed(route, self.actor))]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self.render_to_response(self.get_context_data())  # the URL's arguments stay out of the context


class ListPage(OpensOnToday, Page):
    template_name = "parts/list.html"
    table_class: type[Table]
    export_name = ""
    empty_text: Text = ""
    refreshes = False  # whether the rows follow changes without a reload
    filters: Any = None

    def rows(self) -> QuerySet:
        return self.visible()

    def completer(self) -> Callable[[Any], Any]:
        """Adds to each row shown or exported what the query cannot compute."""
        return lambda record: record

    def exported(self, record: Any) -> Iterable[Any]:
        """The rows that a record becomes in a spreadsheet."""
        return [record]

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        return []

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        every_row = self.rows()
        chosen = self.chosen_filters(every_row)
        rows = self.in_view(every_row, chosen)
        if self.filterset_class:
            self.filters = self.filterset_class(chosen, rows, request=request)
            rows = self.filters.qs if self.filters.is_valid() else rows.none()
        table = self.table_class(rows, order_by=[each for each in request.GET.getlist("sort") if each] or None)
        table.request = request  # given to the constructor, it would have every row counted
        # The id breaks ties, or rows could repeat or vanish between pages.
        table.data.data = rows = table.data.data.order_by(*table.data.data.query.order_by, "-pk")
        count = rows.order_by()[: COUNT_UP_TO + 1].count()
        if self.export_name and (kind := request.GET.get("export")) in ("csv", "xlsx"):
            return self._export(table, rows, kind)
        page = request.GET.get("page", "")
        try:
            _paginate(table, rows, int(page) if page.isdecimal() and len(page) < 9 else 1)
        except InvalidPage:
            _paginate(table, rows, 1)
        complete = self.completer()
        for row in table.page.object_list:
            complete(row.record)
        context = self.get_context_data(
            table=table,
            filters=self.filters,
            chosen=chosen,
            opening_date=self.opening_date(chosen),
            has_open_elsewhere=self.has_open_elsewhere(every_row, chosen),
            count=min(count, COUNT_UP_TO),
            more=count > COUNT_UP_TO,
            totals=self._own_totals(rows) if count and chosen.get(SHOW) != OPEN else [],
        )
        return self.render_to_response(context)

    def _own_totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        """A clearing member's figures are not added to those of the members that it clears for."""
        shown = self.filters
        own = shown.for_own_member() if hasattr(shown, "for_own_member") else None
        if own is None:
            return self.totals(rows)
        self.filters = own
        totals = self.totals(own.qs)
        self.filters = shown
        return [(f"{label} ({self.actor.firm_code})", total) for label, total in totals]

    def _export(self, table: Table, rows: QuerySet, kind: str) -> HttpResponseBase:
        if kind == "xlsx" and rows.order_by()[MAX_XLSX_ROWS:].exists():
            message = _("An XLSX export has at most %(limit)s rows. Narrow the filters, or export CSV.")
            raise Refusal("too_many_rows", message % {"limit": formats.number(MAX_XLSX_ROWS)})
        columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
        language, complete = translation.get_language(), self.completer()

        def values() -> Iterator[list[Any]]:
            with translation.override(language):  # a CSV is streamed after the view has returned
                for record in rows.iterator(chunk_size=2_000):
                    for part in self.exported(complete(record)):
                        row = BoundRow(part, table)
                        yield [row.get_cell_value(column.name) for column in columns]

        return download(f"{self.export_name}-{clock.today()}", kind, [str(each.header) for each in columns], values())


def _paginate(table: Table, rows: QuerySet, page: int) -> None:
    """The ids are sorted alone, so that only the rows up to this page are joined to their names."""
    table.data.data = rows.filter(pk__in=rows.values("pk")[: page * PAGE_SIZE + 1])
    table.paginate(LazyPaginator, page=page, per_page=PAGE_SIZE)


def download(name: str, kind: str | None, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> HttpResponseBase:
    if kind == "xlsx":
        file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
        writer.write_xlsx(file, header, rows)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx", content_type=writer.XLSX_TYPE)

    def chunks() -> Iterator[str]:
        yield "\ufeff"  # without it, Excel misreads accents
        yield from writer.csv_chunks(header, rows)

    disposition = content_disposition_header(True, f"{name}.csv")
    return StreamingHttpResponse(chunks(), "text/csv; charset=utf-8", headers={"Content-Disposition": disposition})


class ActPage(UserView, FormView):
    """A form in front of one service. A refusal returns to the form, which keeps what was typed."""

    template_name = "parts/act.html"
    title: Text = ""
    intro: Text = ""
    button: Text = ""
    form_class: Any = forms.Form

    def perform(self, form: Any) -> HttpResponse:
        raise NotImplementedError

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            return self.perform(form)
        except Refusal as refusal:
            if refusal.status in (202, 403):
                raise
            add_refusal(form, refusal)
            return self.render_to_response(self.get_context_data(form=form, refusal=refusal))

    def done(self, message: Text, to: str, **arguments: Any) -> HttpResponse:
        messages.success(self.request, str(message))
        return redirect(to, **arguments)


def refusal_of(check: Callable[[], object]) -> Refusal | None:
    """Why an action is closed, so that its page can say so beside a disabled button."""
    try:
        check()
    except Refusal as refusal:
        return refusal
    return None


def facts_of(row: Model, names: Iterable[str]) -> list[tuple[Text, Any]]:
    """The labelled values of the fields that have one."""
    facts: list[tuple[Text, Any]] = []
    for name in names:
        field: Any = row._meta.get_field(name)
        if value := getattr(row, name):
            shown = getattr(row, f"get_{name}_display")() if field.choices else _("Yes") if value is True else value
            facts.append((capfirst(field.verbose_name), shown))
    return facts
