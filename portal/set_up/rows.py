"""What the files of members and of instruments have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import Model
from django.utils.translation import gettext as _

from accounts.models import User
from core.refusals import Refusal, Text
from core.tables.columns import Column

Values = dict[str, Any]


class Outcome(NamedTuple):
    """`changes` is empty for a row that the books already have."""

    code: str
    changes: str


class Kind(NamedTuple):
    """Rows are stored in the order of `rank`, so that one may name another further down the file."""

    label: Text
    columns: Sequence[Column]
    key: str
    rank: Callable[[Values], bool]
    store: Callable[[User | None, Values, str], Outcome]
    examples: Sequence[Values]


def stated(values: Values, names: Sequence[str]) -> Values:
    """An empty cell leaves the usual value."""
    return {name: values[name] for name in names if values[name] not in (None, "")}


def check_same(stored: Model, terms: Mapping[str, Any]) -> None:
    """A file only adds. What exists is changed by its own act, which has its own checks and approver."""
    for name, value in terms.items():
        if getattr(stored, name) != value:
            message = _("This already exists with another value here. Change it on its own page.")
            raise Refusal("already_exists", message, field=name)
