"""Members and instruments load from files: previewed by a rehearsal, approved once, and stored whole or not at all."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core import audit, locks
from core.access import Duty, Right
from core.actors import cleared_to_act, require
from core.approvals.attachments import Attachment, attach
from core.approvals.services import four_eyes
from core.refusals import Conflict, Refusal, Text
from core.tables.reader import UNSTATED, MalformedFile, Problem, read_table
from core.tables.readings import Reading
from core.tables.source import Limits
from core.tables.values import Style
from portal.set_up.instruments import INSTRUMENTS
from portal.set_up.members import MEMBERS
from portal.set_up.rows import Outcome

KINDS = {"members": MEMBERS, "instruments": INSTRUMENTS}
LIMITS = Limits(megabytes=5, unpacked_megabytes=50, rows=500)  # the books are locked while each row is tried


class Preview(NamedTuple):
    file: Attachment
    changes: list[Outcome]
    unchanged: int
    reading: Reading


def preview_file(*, actor: User | None, kind: str, name: str, content: bytes, stated: Style = UNSTATED) -> Preview:
    """Keeps the rows as they were read, and changes nothing else."""
    require(actor, Right.OPERATE, Duty.RISK)
    table = read_table(content, KINDS[kind].columns, stated=stated, limits=LIMITS)
    if not table:
        raise Refusal("empty_file", _("The file has no values to load."))
    with transaction.atomic():
        file = attach(kind, name, list(table))
        with transaction.atomic(), cleared_to_act():
            changes = _store(actor, file)
            transaction.set_rollback(True)
    return Preview(file, changes, len(table) - len(changes), table.reading)


def _store(actor: User | None, file: Attachment) -> list[Outcome]:
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    kind, outcomes, problems = KINDS[file.kind], [], []
    firsts: dict[str, int] = {}
    for number, values in sorted(file.rows, key=lambda row: kind.rank(row[1])):
        try:
            if (first := firsts.setdefault(values[kind.key], number)) != number:
                raise Refusal("invalid", _("Row %(row)s has the same code.") % {"row": first})
            with transaction.atomic():
                outcomes.append(kind.store(actor, values, file.name))
        except Refusal as refusal:
            column = refusal.field if refusal.field in values else kind.key
            problems.append(Problem(number, column, str(values[column] or ""), str(refusal)))
    if problems:
        raise MalformedFile(problems)
    return [each for each in outcomes if each.changes]


def _effect(*, file: Attachment) -> Iterator[tuple[Text, str]]:
    yield from _store(None, file)


@four_eyes("set_up.load", gettext_lazy("Load members or instruments"), Right.OPERATE, effect=_effect, duty=Duty.RISK)
@transaction.atomic
def load_file(*, actor: User | None, file: Attachment) -> list[Outcome]:
    require(actor, Right.OPERATE)
    changes = _store(actor, file)
    if not changes:
        raise Conflict("nothing_to_load", _("The books already have everything in this file."))
    audit.record(actor, f"{file.kind}.loaded", file, rows=len(changes))
    return changes
