"""A file of dividends and splits: read, previewed, and announced under one approval."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from clearing.corporate import checks
from clearing.corporate.models import ActionFile, CorporateAction
from clearing.corporate.services import store_announcement
from core import clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Conflict, Refusal, Text
from core.tables.columns import Choice, Code, Date, Number
from core.tables.reader import UNSTATED, MalformedFile, Problem, read_table
from core.tables.source import Limits
from core.tables.values import Style
from market.models import Instrument

LIMITS = Limits(rows=500)
KINDS = {
    "cash": ("efectivo", "dinero", "dividendo en efectivo", "cash dividend"),
    "shares": ("acciones", "dividendo en acciones", "stock dividend"),
    "split": ("desdoblamiento",),
}
COLUMNS = (
    Code("instrument", ("symbol", "nemotécnico", "nemo", "especie", "instrumento", "isin"), longest=30),
    Choice("kind", ("tipo", "modo de pago", "forma de pago"), choices=KINDS),
    checks.Rate("rate", ("tasa", "valor", "valor por acción", "valor cuota", "factor")),
    Date("ex_date", ("fecha ex", "fecha exdividendo", "inicio exdividendo", "fecha inicial exdividendo")),
    Date("due_on", ("fecha de pago", "fecha pago", "payment date", "pay date")),
    Number("old_shares", ("acciones antiguas",), decimals=0, below=10**6, required=False, default=1),
    checks.Currency("currency", ("moneda", "divisa"), required=False),
)
NEW, QUESTIONED, PAST, KNOWN = "new", "questioned", "past", "known"
OUTCOMES = {
    NEW: gettext_lazy("To be announced"),
    QUESTIONED: gettext_lazy("Questioned: left out unless you confirm it"),
    PAST: gettext_lazy("Left out: its date is not after today"),
    KNOWN: gettext_lazy("Left out: it is already announced"),
}


class Previewed(NamedTuple):
    row: int
    action: CorporateAction
    outcome: str
    doubt: str = ""

    @property
    def outcome_in_words(self) -> Text:
        return OUTCOMES[self.outcome]


def read_actions(name: str, content: bytes, stated: Style = UNSTATED) -> ActionFile:
    """Unsaved. It needs no database."""
    table = read_table(content, COLUMNS, stated=stated, limits=LIMITS)
    fields = [column.name for column in COLUMNS if column.name != "currency"]
    rows = [{"row": number, **{field: str(values[field]) for field in fields}} for number, values in table]
    if not rows:
        raise Refusal("empty_file", _("The file has a header, but no dividend or split."))
    return ActionFile(name=name[:255], rows=rows, reading=asdict(table.reading))


@transaction.atomic
def preview_file(*, actor: User | None, name: str, content: bytes, stated: Style = UNSTATED) -> ActionFile:
    require(actor, Right.OPERATE)
    file = read_actions(name, content, stated)
    preview_of(file)
    file.save()
    return file


def preview_of(file: ActionFile) -> list[Previewed]:
    """Each row as it stands now, or a refusal that lists the rows that cannot be announced."""
    shares = {
        code: share
        for share in Instrument.objects.filter(kind=Instrument.Kind.SHARE)
        for code in (share.isin, share.symbol)
    }
    previewed: list[Previewed] = []
    problems = []
    for row in file.rows:
        try:
            action = _action(row, shares)
            previewed.append(_judged(row["row"], action, [each.action for each in previewed]))
        except Refusal as refusal:
            problems.append(Problem(row["row"], refusal.field, row.get(refusal.field, ""), str(refusal.message)))
    if problems:
        raise MalformedFile(problems)
    return previewed


def _action(row: dict[str, Any], shares: dict[str, Instrument]) -> CorporateAction:
    if row["instrument"] not in shares:
        raise Refusal("unknown_instrument", _("The clearing house knows no such share."), field="instrument")
    return CorporateAction(
        instrument=shares[row["instrument"]],
        kind=row["kind"],
        rate=round(Decimal(row["rate"]), 6),
        old_shares=int(row["old_shares"]),
        ex_date=date.fromisoformat(row["ex_date"]),
        due_on=date.fromisoformat(row["due_on"]),
    )


def _judged(number: int, action: CorporateAction, earlier: Sequence[CorporateAction]) -> Previewed:
    if action.due_on <= clock.today():
        return Previewed(number, action, PAST)
    if checks.is_announced(action):
        return Previewed(number, action, KNOWN)
    checks.check_action(action, earlier)
    doubt = checks.doubt_about(action, earlier)
    return Previewed(number, action, QUESTIONED if doubt else NEW, doubt)


def _chosen(file: ActionFile, confirmed_rows: Sequence[int]) -> list[Previewed]:
    return [
        each
        for each in preview_of(file)
        if each.outcome == NEW or (each.outcome == QUESTIONED and each.row in confirmed_rows)
    ]


def _announcements(*, file: ActionFile, confirmed_rows: Sequence[int] = ()) -> list[tuple[Text, str]]:
    text = _("%(terms)s, without the right from %(ex_date)s, on %(due_on)s. %(doubt)s")
    return [
        (
            f"{row} · {action.instrument}",
            text % {"terms": action.terms, "ex_date": action.ex_date, "due_on": action.due_on, "doubt": doubt},
        )
        for row, action, _outcome, doubt in _chosen(file, confirmed_rows)
    ]


@four_eyes("corporate.import", gettext_lazy("Import dividends and splits"), Right.OPERATE, effect=_announcements)
@transaction.atomic
def import_file(*, actor: User | None, file: ActionFile, confirmed_rows: Sequence[int] = ()) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    file.refresh_from_db()
    if file.announced is not None:
        raise Conflict("already_imported", _("The file is imported."))
    chosen = _chosen(file, confirmed_rows)
    if not chosen:
        raise Refusal("nothing_new", _("The file has nothing new to announce."))
    for each in chosen:
        each.action.is_confirmed = each.outcome == QUESTIONED
        store_announcement(actor, each.action)
    file.announced = [each.row for each in chosen]
    file.save(update_fields=["announced"])
