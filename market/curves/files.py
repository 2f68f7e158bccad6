"""Curves as the rows of a file: a date, a term and a rate in each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.tables.columns import Date, Number
from core.tables.reader import UNSTATED, MalformedFile, Problem, Row, read_table
from core.tables.readings import Reading
from core.tables.values import Style
from market.curves.services import MOST_DAYS, MOST_MONTHS, Quoted
from market.rates.bootstrap import DECIMALS


class _ComputedRate(Number):
    """A spreadsheet's has more decimals than can change a peso."""

    def parse(self, cell: Any, style: Style) -> Decimal:
        rate = Decimal(super().parse(cell, style))
        return rate if rate == round(rate, DECIMALS) else round(rate, DECIMALS)


RATE = _ComputedRate("rate", ("tasa",), decimals=24, allow_zero=True, below=1)
TERMS = (
    Number("days", ("días", "plazo en días"), decimals=0, below=MOST_DAYS + 1, required=False),
    Number("months", ("meses", "plazo en meses"), decimals=0, below=MOST_MONTHS + 1, required=False),
)
COLUMNS = (Date("date", ("fecha",)), *TERMS, RATE)


def check_term(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if (row["days"] is None) == (row["months"] is None):
        yield "days", _("Give the days of a zero rate, or else the months of a par rate.")


def curves_of(rows: Iterable[Row]) -> list[Quoted]:
    rates: dict[date, dict[int, Decimal]] = defaultdict(dict)
    is_par: dict[date, bool] = {}
    problems = []
    for number, row in rows:
        day, column = row["date"], "months" if row["months"] else "days"
        if is_par.setdefault(day, column == "months") != (column == "months"):
            problems.append(
                Problem(number, column, str(row[column]), _("One day has zero rates or par rates, not both."))
            )
        elif rates[day].setdefault(row[column], row["rate"]) != row["rate"]:
            problems.append(
                Problem(number, "rate", str(row["rate"]), _("An earlier row has another rate for this term."))
            )
    if problems:
        raise MalformedFile(problems)
    return [Quoted(day, rates[day], is_par[day]) for day in sorted(rates)]


def read_curves(content: bytes, stated: Style = UNSTATED) -> tuple[list[Quoted], Reading]:
    table = read_table(content, COLUMNS, check=check_term, stated=stated)
    return curves_of(table), table.reading
