"""What `crcc margin` prints."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import click

from portal.offline.margin import AccountMargin, Term
from portal.offline.output import print_csv, print_json, print_table

OPTIONAL = ("fixed_income", "swaps")  # shown where some account has them
SUMMARY = tuple(name for name in AccountMargin._fields if name not in ("terms", "scenarios", *OPTIONAL))


def print_margins(day: date, margins: Sequence[AccountMargin], form: str, explain: bool) -> None:
    used = [name for name in OPTIONAL if any(getattr(each, name) is not None for each in margins)]
    columns = (*SUMMARY[:-1], *used, "required")
    summary = [[getattr(each, name) for name in columns] for each in margins]
    if form == "json":
        print_json({"date": day, "accounts": [_document(each, columns, explain) for each in margins]})
    elif form == "csv" and explain:
        rows = [(day, each.member, each.account, *term) for each in margins for term in _with_total(each)]
        print_csv(("date", "member", "account", *Term._fields), rows)
    elif form == "csv":
        print_csv(("date", *columns), [(day, *row) for row in summary])
    else:
        for each in margins if explain else ():
            click.echo(f"{each.member} {each.account}".strip())
            print_table(Term._fields, _with_total(each))
            click.echo()
        click.echo(f"Margin at the close of {day}, in pesos")
        print_table(columns, summary)


def _document(margin: AccountMargin, columns: Sequence[str], explain: bool) -> dict[str, Any]:
    document = {name: getattr(margin, name) for name in columns}
    if explain:
        document["terms"] = [_rounded(term)._asdict() for term in margin.terms]
        document["scenarios"] = {group: [round(each, 2) for each in row] for group, row in margin.scenarios.items()}
    return document


def _with_total(margin: AccountMargin) -> list[Term]:
    total = Term("total", "", "required", None, None, None, Decimal(margin.required))
    return [_rounded(term) for term in (*margin.terms, total)]


def _rounded(term: Term) -> Term:
    return term._replace(
        quantity=term.quantity and round(Decimal(term.quantity), 4).normalize(),
        fluctuation=term.fluctuation and round(term.fluctuation, 6).normalize(),
        amount=round(term.amount, 2),
    )
