from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from core import clock, formats
from core.access import Right
from core.tables.reader import UPLOAD_LIMITS
from core.tables.values import BadValue, Style
from core.web.filters import DayFilter
from core.web.forms import DateInput, TableUploadForm, stated_style, uploaded_content
from core.web.pages import ActPage, ListPage, Page, UserView, download
from core.web.readings import announce
from market.curves import charts, files
from market.curves.models import Curve
from market.curves.reading import read_history
from market.curves.services import Loaded, Quoted, load_curves, points_of
from market.rates.swap import RATE_DECIMALS

MOST_DRAWN = 2_600
EARLIER = (1, 30, 365)  # days before a curve, of those that it is drawn beside
CURVE_LINKS = [("new-curve", _("Enter a curve")), ("upload-curves", _("Upload curves"))]


def drawings(curve: Curve) -> dict[str, Any]:
    earlier = (Curve.objects.latest_close(curve.day - timedelta(days=days)) for days in EARLIER)
    beside = dict.fromkeys(filter(None, (curve, *earlier)))
    history = read_history(curve.day, MOST_DRAWN)
    return {
        "curve": curve,
        "by_term": charts.curves_chart([points_of(each) for each in beside]),
        "by_date": charts.history_chart(history) if history[1:] else None,
    }


class CurveFilters(django_filters.FilterSet):
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("Until"))


class RateAt(tables.Column):
    def __init__(self, days: int) -> None:
        words = lazy(partial(charts.term_in_words, days), str)()
        super().__init__(words, accessor="pk", orderable=False, attrs={"cell": {"class": "figure"}})
        self.days = days

    def value(self, record: Curve) -> Decimal:
        return round(Decimal(points_of(record).rates_at([self.days])[0]), 6)

    def render(self, record: Curve) -> str:
        return formats.percent(self.value(record))


class CurveTable(tables.Table):
    day = tables.Column(_("Date"), linkify=lambda record: record.path)
    is_intraday = tables.Column(_("Kind"))
    short, middle, long = map(RateAt, charts.FOLLOWED_TERMS)
    at = tables.Column(_("Received"))
    source = tables.Column(_("Source"))

    class Meta:
        order_by = ("-day",)

    def render_is_intraday(self, value: bool) -> str:
        return str(_("Intraday curve") if value else _("Close"))


class CurveList(ListPage):
    access = Right.READ
    template_name = "swaps/curves.html"
    title = _("IBR curve")
    intro = _("Effective annual zero rates. Of two closes for one day, the later corrects the earlier.")
    empty_text = _("No curve has been loaded.")
    queryset = Curve.objects.all()
    filterset_class = CurveFilters
    table_class = CurveTable
    export_name = "curves"
    links = CURVE_LINKS

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        latest = Curve.objects.latest_known(clock.today())
        return super().get_context_data(**kwargs, **(drawings(latest) if latest else {}))


class CurvePage(Page):
    access = Right.READ
    template_name = "swaps/curve.html"
    title = _("IBR curve")
    queryset = Curve.objects.all()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        curve = self.get_object()
        zero = curve.seen_from(curve.day)
        dates = [curve.day + timedelta(days=days) for days in curve.days]
        quotes = [(months, Decimal(rate)) for months, rate in curve.quotes or ()]
        points = [
            {"days": days, "date": day, "rate": round(rate, 10), "discount": round(zero.discount(day), 10), "par": par}
            for days, day, rate, par in zip_longest(curve.days, dates, curve.rates, quotes)
        ]
        standing = Curve.objects.closes().filter(day=curve.day).first()
        correction = standing if standing != curve and not curve.is_intraday else None
        return super().get_context_data(points=points, correction=correction, **drawings(curve))


def rate_style(typed: str) -> Style:
    """A rate is never in the thousands, so its one separator is its decimal mark."""
    return Style(decimal_mark="," if "," in typed else ".")


class RateField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        try:
            return replace(files.RATE, decimals=RATE_DECIMALS, required=False).read(value, rate_style(str(value)))
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error


INTRADAY_LABEL = _("It is an intraday curve, which calls variation margin at once (art. 5.5.2.7)")


class CurveForm(forms.Form):
    day = forms.DateField(label=_("Date"), widget=DateInput, initial=clock.today)
    kind = forms.ChoiceField(
        label=_("Kind"), choices=[("months", _("Par rates, by months")), ("days", _("Zero rates, by days"))]
    )
    points = forms.CharField(
        label=_("Terms and rates"),
        max_length=5_000,
        widget=forms.Textarea({"rows": 12}),
        help_text=_("One on each line, as in “12 0.0925”. A rate may also have a percent sign."),
    )
    is_intraday = forms.BooleanField(label=INTRADAY_LABEL, required=False)

    def clean_points(self) -> dict[int, Decimal]:
        rates: dict[int, Decimal] = {}
        for line in filter(str.strip, self.cleaned_data["points"].splitlines()):
            term, rate = [*line.replace(";", " ").split(maxsplit=1), "", ""][:2]
            try:
                read = files.RATE.read(rate, rate_style(rate))
            except BadValue as error:
                raise forms.ValidationError(f"{line.strip()[:40]}: {error}") from error
            if not (term.isascii() and term.isdigit() and len(term) < 6) or int(term) in rates:
                message = _("Give each term once, as a whole number.")
                raise forms.ValidationError(f"{line.strip()[:40]}: {message}")
            rates[int(term)] = read
        return rates


class LoadingPage(ActPage):
    access = Right.OPERATE
    intro = _("Loading a curve again is harmless. One that is out of proportion waits for a second operator.")

    def loaded(self, loaded: Loaded) -> HttpResponse:
        counts = {"added": formats.number(len(loaded.added)), "unchanged": formats.number(loaded.unchanged)}
        message = _("Curves stored: %(added)s. Already there: %(unchanged)s.") % counts
        return self.done(message, loaded.added[-1].path if loaded.added else "curves")


class NewCurvePage(LoadingPage):
    title = _("Enter a curve")
    button = _("Save")
    form_class = CurveForm

    def perform(self, form: CurveForm) -> HttpResponse:
        given = form.cleaned_data
        curve = Quoted(given["day"], given["points"], is_par=given["kind"] == "months")
        source = self.actor.get_username()
        return self.loaded(
            load_curves(actor=self.actor, source=source, curves=[curve], is_intraday=given["is_intraday"])
        )


class CurveFileForm(TableUploadForm):
    is_intraday = forms.BooleanField(label=INTRADAY_LABEL, required=False)


class CurveFilePage(LoadingPage):
    template_name = "swaps/upload.html"
    title = _("Upload curves")
    button = _("Upload")
    form_class = CurveFileForm
    extra_context = {"limits": UPLOAD_LIMITS, "route": "curves-template"}

    def perform(self, form: CurveFileForm) -> HttpResponse:
        given = form.cleaned_data
        curves, reading = files.read_curves(uploaded_content(given["file"]), stated_style(given))
        source = given["file"].name
        loaded = load_curves(actor=self.actor, source=source, curves=curves, is_intraday=given["is_intraday"])
        announce(self.request, reading)
        return self.loaded(loaded)


class CurveTemplate(UserView):
    """The last close's rows under today's date, to be overwritten."""

    access = Right.OPERATE

    def get(self, request: HttpRequest) -> HttpResponseBase:
        today = clock.today()
        last = Curve.objects.latest_close(today)
        rows: list[Any] = []
        if last and last.quotes:
            rows = [(today, None, months, Decimal(rate)) for months, rate in last.quotes]
        elif last:
            rows = [(today, days, None, rate.normalize()) for days, rate in zip(last.days, last.rates, strict=True)]
        return download("curves-template", request.GET.get("export"), [each.name for each in files.COLUMNS], rows)
