"""The adapter that exchanges ISO 20022 files through a folder: securities, and with the full link also cash."""

import logging
import os
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.depository import folders, payments, sese, simulator, statements, suspense
from clearing.depository.answers import OpenOrder, isins_of
from clearing.depository.models import FileOrder
from clearing.depository.reading import MOST_BYTES, Answer, BadAnswer, read_document
from clearing.depository.wires import transaction_id, wires_of
from core import audit, locks, transfers
from core.access import Right
from core.incidents.services import LIST_PATH, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.messages import Message
from core.money import PESO
from core.notifications import notify, users_with
from market.models import Instrument

log = logging.getLogger(__name__)
FILES_AT_ONCE = 10_000
READERS = {**sese.READERS, **payments.READERS}
SET_ASIDE = "rejected"


class TooEarly(Exception):
    """The order's files were written, and a crash undid the record of that. The next relay makes it again."""


def folder() -> Path | None:
    """A demo or a replay never reaches a real depository, whatever the environment says."""
    if settings.DEMO:
        named = os.environ.get("CRCC_STAND_IN_DIR")
        return Path(named) if named and (Path(named) / folders.SIMULATED).exists() else None
    named = os.environ.get("CRCC_DEPOSITORY_DIR")
    return Path(named) if named else None


def is_full() -> bool:
    """Whether cash and statements go through the folder too."""
    return settings.DEPOSITORY_LINK == "full" or bool(settings.DEMO and os.environ.get("CRCC_STAND_IN_DIR"))


@transaction.atomic
def send_order(root: Path, order: Message) -> None:
    """After a crash it writes the same files again, under the same ids."""
    movements, is_pool = transfers.movements_of(order), bool(order.body["context"].get("together"))
    if not is_full() and all(each.asset == PESO for each in movements):
        simulator.execute_order(order)
        return
    locks.take(locks.Lock.BOOKS)
    kept = suspense.claim(order)
    wires = wires_of(movements, together=is_pool, with_cash=is_full(), without=kept.lines)
    terms = {"with_cash": is_full(), "kept_back": sorted(kept.lines.items()), "is_open": bool(wires)}
    FileOrder.objects.get_or_create(order=order, defaults=terms)
    if not wires:
        moved = [kept.lines.get(line, each.amount) for line, each in enumerate(movements, 1)]
        transfers.confirm(order, moved, kept.short)
        return
    isins, out = isins_of(movements), folders.subfolder(root, "out")
    bonds = set(Instrument.objects.filter(symbol__in=isins, kind=Instrument.Kind.TES).values_list("symbol", flat=True))
    pool = tuple(wires) if is_pool else ()
    for line, wire in wires.items():
        if wire.is_payment:
            content = payments.payment(order, line, wire.movement)
        else:
            asset = wire.movement.asset
            content = sese.instruction(
                order, line, wire.movement, isins[asset], wire.cash, pool, is_bond=asset in bonds
            )
        folders.write(out / f"{transaction_id(order.pk, line)}.xml", content)


@transaction.atomic
def cancel_order(root: Path, order: Message) -> None:
    """Asks for the cancellation of what is still open, and books the rest."""
    locks.take(locks.Lock.BOOKS)
    heard, out = OpenOrder(order), folders.subfolder(root, "out")
    if heard.is_confirmed:
        FileOrder.objects.filter(order=order).update(is_open=False)
        return
    for line in heard.lines_to_cancel():
        wire = heard.wires[line]
        if wire.is_payment:
            content = payments.cancellation(order, line, wire.movement)
        else:
            content = sese.cancellation(order, line, wire)
        folders.write(out / f"{transaction_id(order.pk, line)}-X.xml", content)
    heard.give_up()


def collect_answers(root: Path) -> bool:
    """Whether all that has come in was read.

    Files move only after the commit, so a crash rereads them. The caller holds the timetable's lock.
    """
    try:
        paths = folders.documents_in(root, "in")
        for path, cause in (_hear(paths[:FILES_AT_ONCE]) if paths else {}).items():
            folders.put_away(root, path, SET_ASIDE if cause else "done", cause)
    except OSError:  # the jobs that need no answer go on
        log.exception("The depository's folder cannot be used")
        return False
    return len(paths) <= FILES_AT_ONCE


@transaction.atomic
def _hear(paths: list[Path]) -> dict[Path, str]:
    """Each file's cause of refusal, empty if it was taken. One that is left out is read again at the next tick."""
    locks.take(locks.Lock.BOOKS)
    orders: dict[int, OpenOrder] = {}
    causes = {}
    for path in paths:
        with suppress(TooEarly):
            causes[path] = " ".join(_hear_file(path, orders))
    for _number, order in sorted(orders.items()):
        order.confirm_if_answered()
    if refused := {ascii(path.name)[1:-1][:80]: cause for path, cause in causes.items() if cause}:
        _report(refused)
    return causes


def _hear_file(path: Path, orders: dict[int, OpenOrder]) -> list[str]:
    """What is wrong in it. Of a notice of many payments, the good ones are taken."""
    try:
        answers = _answers_in(_read(path))
    except BadAnswer as error:
        return [str(error)]
    faults, is_early = [], False
    for answer in answers:
        try:
            if answer.order not in orders:
                orders[answer.order] = OpenOrder(_order(answer))
            orders[answer.order].hear(answer)
        except BadAnswer as error:
            faults.append(str(error))
        except TooEarly:
            is_early = True
    if is_early:
        raise TooEarly
    return faults


def _answers_in(content: bytes) -> list[Answer]:
    found = read_document(content)
    if found and found.message == statements.MESSAGE:
        statements.take_page(found)
        return []
    if found is None or found.message not in READERS:
        raise BadAnswer(f"It is neither a statement nor an answer: {', '.join([statements.MESSAGE, *READERS])}.")
    return READERS[found.message](found)


def _report(refused: dict[str, str]) -> None:
    """One notice however many files. The incident lasts until they have been taken out of their folder."""
    for name, cause in refused.items():
        log.error("The depository's file %s is set aside: %s", name, cause)
        audit.record(None, "depository.file_refused", name, cause=cause)
    name, cause = next(iter(refused.items()))
    text = gettext_noop("Files of the depository were set aside: %(count)s. The first, %(file)s: %(cause)s")
    facts = {"count": str(len(refused)), "file": name, "cause": cause[:300]}
    remedy = Remedy(
        _("Have them sent again, and empty the folder “rejected”"), "/admin/core/auditrecord/?q=depository.file_refused"
    )
    setback = Setback("file_set_aside", words(text, **facts), remedy=remedy)
    incident = open_incident(suspense.SCOPE, SET_ASIDE, setback, tell=False)
    notify(users_with(Right.OPERATE, None), text, f"{LIST_PATH}{incident.pk}/change/", **facts)


def _order(answer: Answer) -> Message:
    order = Message.objects.filter(pk=answer.order, kind=transfers.ORDER).first()
    if order is None:
        raise BadAnswer(f"No instruction has the id {transaction_id(answer.order, answer.line)}.")
    if order.handled_at is None and not FileOrder.objects.filter(order=order).exists():
        raise TooEarly
    return order


def _read(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise BadAnswer("It is not a regular file.")
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except PermissionError as error:
        raise BadAnswer("The portal has no permission to read it.") from error
