"""The depository adapter that exchanges ISO 20022 files through a folder. Cash stays simulated."""

import logging
import os
from pathlib import Path

from django.conf import settings
from django.db import transaction

from clearing.depository import sese, simulator
from clearing.depository.answers import OpenOrder, isins_of
from clearing.depository.sese import BadAnswer
from core import audit, transfers
from core.messages import Message
from core.money import PESO

log = logging.getLogger(__name__)
FILES_AT_ONCE = 10_000


def folder() -> Path | None:
    """A demo or a replay never reaches a real depository, whatever the environment says."""
    named = os.environ.get("CRCC_DEPOSITORY_DIR")
    return Path(named) if named and not settings.DEMO else None


def send_order(root: Path, order: Message) -> None:
    """After a crash it writes the same files again, under the same ids."""
    movements = transfers.movements_of(order)
    shares = [(line, each) for line, each in enumerate(movements, 1) if each.asset != PESO]
    if not shares:
        simulator.execute_order(order)
        return
    isins, out = isins_of(movements), _subfolder(root, "out")
    for line, each in shares:
        content = sese.instruction(order, line, each, isins[each.asset])
        _write(out / f"{sese.transaction_id(order.pk, line)}.xml", content)


def collect_answers(root: Path) -> None:
    """Files move only after the commit, so a crash rereads them. The caller holds the timetable's lock."""
    try:
        paths = sorted(path for path in _subfolder(root, "in").iterdir() if path.suffix.lower() == ".xml")
        for path, cause in _hear(paths[:FILES_AT_ONCE]).items():
            _put_away(root, path, cause)
    except OSError:  # the jobs that need no answer go on
        log.exception("The depository's folder cannot be used")


@transaction.atomic
def _hear(paths: list[Path]) -> dict[Path, str]:
    """Each file's cause of refusal, empty if it was taken."""
    orders: dict[int, OpenOrder] = {}
    causes = dict.fromkeys(paths, "")
    for path in paths:
        try:
            answer = sese.read_answer(_read(path))
            if answer.order not in orders:
                orders[answer.order] = OpenOrder(_order(answer))
            orders[answer.order].hear(answer)
        except BadAnswer as error:
            causes[path] = str(error)
            log.error("The depository's file %a is set aside: %s", path.name, error)
            audit.record(None, "depository.file_refused", ascii(path.name)[1:-1][:80], cause=str(error))
    for _number, order in sorted(orders.items()):
        order.confirm_if_answered()
    return causes


def _order(answer: sese.Answer) -> Message:
    if order := Message.objects.filter(pk=answer.order, kind=transfers.ORDER).first():
        return order
    raise BadAnswer(f"No instruction has the id {sese.transaction_id(answer.order, answer.line)}.")


def _read(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise BadAnswer("It is not a regular file.")
    try:
        with path.open("rb") as file:
            return file.read(sese.MOST_BYTES + 1)
    except PermissionError as error:
        raise BadAnswer("The portal has no permission to read it.") from error


def _put_away(root: Path, path: Path, cause: str) -> None:
    shelf = _subfolder(root, "rejected" if cause else "done")
    stem = os.fsdecode(os.fsencode(path.stem)[:200])  # leaves room for the suffixes
    target, copies = shelf / f"{stem}.xml", 1
    while os.path.lexists(target):
        copies += 1
        target = shelf / f"{stem}.{copies}.xml"
    if cause:
        _write(target.with_suffix(".txt"), f"{cause}\n".encode())
    path.rename(target)


def _subfolder(root: Path, name: str) -> Path:
    """The root is never created: a share that is not mounted must fail."""
    (root / name).mkdir(exist_ok=True)
    return root / name


def _write(path: Path, content: bytes) -> None:
    """Whoever watches the folder never sees half a file."""
    draft = path.with_suffix(".tmp")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
