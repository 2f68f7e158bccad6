"""The file link's part in each tick of the timetable."""

import logging
from pathlib import Path

from django.utils.translation import gettext_noop

from clearing.depository import files, folders, statements
from clearing.depository.suspense import SCOPE
from clearing.link.cut_offs import cut_off_orders
from clearing.link.late_answers import place_late_answers
from core import messages
from core.incidents.models import Incident
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Setback, words
from core.messages import Message

log = logging.getLogger(__name__)
FOLDER = "folder"


def listen(root: Path) -> bool:
    """Reads what has come in, and says whether that was all."""
    messages.keep_ids_ahead()
    is_read = files.collect_answers(root)
    ours = Incident.objects.open().filter(scope=SCOPE, unit__in=[FOLDER, files.SET_ASIDE])
    troubles = set(ours.values_list("unit", flat=True))
    try:
        folders.subfolder(root, "out")
        if files.SET_ASIDE in troubles and not folders.documents_in(root, files.SET_ASIDE):
            close_incident(SCOPE, files.SET_ASIDE)
    except OSError as error:
        if FOLDER not in troubles:
            text = gettext_noop("The depository's folder cannot be used, so orders wait: %(error)s")
            open_incident(SCOPE, FOLDER, Setback("no_folder", words(text, error=str(error))))
        return False
    if FOLDER in troubles:
        close_incident(SCOPE, FOLDER)
    return is_read


def follow(root: Path, *, is_read: bool) -> int:
    """Nobody is blamed for an answer that may be lying unread."""
    asked = statements.follow_closes() if files.is_full() else 0
    moved = asked + place_late_answers()
    try:
        return moved + (cut_off_orders(root) if is_read else 0)
    except OSError as error:  # as with a full disk. The rest of the tick needs no file
        log.warning("Cancellations cannot be written, so their orders wait: %s", error)
        return moved


def awaits_stand_in() -> bool:
    """A simulated clock would reach every cut-off before the stand-in had read its folder."""
    root = files.folder()
    if root is None or not (root / folders.SIMULATED).exists():
        return False
    return any(folders.documents_in(root, name) for name in ("out", "in"))


def send_query(asked: Message) -> None:
    if root := files.folder():
        statements.send_query(root, asked)


HANDLERS: dict[str, messages.Handler] = {statements.QUERY: send_query, statements.PAGE: statements.compare}
