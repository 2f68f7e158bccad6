"""What is stored as a code, said in the reader's language. The packages above say what their codes mean."""

import re
from functools import cache

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import trans_real

from core.audit import SYSTEM
from core.refusals import Text
from core.tables.values import folded
from core.words.ledger import ledger_account

ACTIONS: dict[str, Text] = {}  # of the audit trail
JOBS: dict[str, Text] = {}
NAMES: dict[str, Text] = {}  # sessions, parameters, acts under approval and other work
WORD = re.compile(r"(?<!\S)[a-z][a-z0-9_.]*(?![^\s,])")
DATE = re.compile(r"\d{4}-\d\d-\d\d")
LEDGER_ACCOUNT = re.compile(r"\b(?:cash|securities):\S+")
JOINT = " · "


def who(actor: str) -> str:
    return _("Clearing house (automatic)") if actor == SYSTEM else actor


def action_name(action: str) -> str:
    """An action that only an earlier release wrote is spelt out."""
    return str(ACTIONS.get(action) or action.replace(".", ": ").replace("_", " ").capitalize())


def actions_called(text: str) -> list[str]:
    return [action for action, name in ACTIONS.items() if folded(text) in folded(str(name))]


def job_name(job: str) -> str:
    return str(JOBS.get(job) or NAMES.get(job) or job)


def retold(title: str) -> str:
    """A record's title, which was stored with its codes and in the language of whoever acted."""
    first, *labels = title.split(JOINT)
    first = LEDGER_ACCOUNT.sub(lambda name: ledger_account(name[0]), first)
    is_dated = DATE.search(title)  # as a job, a parameter and a session's hours are; a person's name is not
    first = WORD.sub(lambda word: job_name(word[0]) if is_dated or not word[0].isalpha() else word[0], first)
    return JOINT.join([first, *(label and _(_originals().get(label, label)) for label in labels)])


@cache
def _originals() -> dict[str, str]:
    catalogue = trans_real.translation(settings.LANGUAGE_CODE)._catalog  # type: ignore[attr-defined]
    return {said: original for original, said in catalogue.items() if isinstance(original, str) and original}
