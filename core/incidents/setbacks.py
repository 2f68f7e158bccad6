"""Why a piece of work could not be done, in a form that each reader gets in their own language."""

from typing import Any, NamedTuple

from django.utils.functional import lazy
from django.utils.translation import gettext

from core import formats
from core.refusals import Refusal, Text


def _fill(template: str, facts: dict[str, Any]) -> str:
    shown = {name: formats.pesos(fact) if isinstance(fact, int) else fact for name, fact in facts.items()}
    return gettext(template) % shown


def words(template: str, **facts: Any) -> Text:
    """Translated when it is read. Mark `template` with `gettext_noop`; a whole number is an amount of pesos."""
    return lazy(_fill, str)(template, facts)


class Remedy(NamedTuple):
    """The act that mends an incident, and the page on which it is done."""

    label: Text
    path: str


class Setback(Refusal):
    """A refusal that also knows its remedy, and the pesos that wait for it."""

    def __init__(
        self,
        code: str,
        message: Text,
        article: str = "",
        *,
        remedy: Remedy | None = None,
        amount: int | None = None,
        memo: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(code, message, article)
        self.remedy = remedy
        self.amount = amount
        self.memo = memo
