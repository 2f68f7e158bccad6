"""Stored facts, such as an audit record's details or a job's result, as a line that a person can read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache
from re import fullmatch
from typing import Any

from django.apps import apps
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core import formats
from core.refusals import Text
from core.words.codes import NAMES

LABELS: dict[str, Text] = {}  # of facts that no model's field names, or names otherwise
VALUES: dict[str, dict[str, Text]] = {}  # the same, of their coded values
WRAPPERS = {"values", "counts", "result"}
IN_PESOS = {"amount", "cash", "loss", "unpaid", "use", "limit", "margin", "call_risk", "technical_equity"}
DECIMALS = {"price", "rate", "close", "value"}


def in_words(facts: Mapping[str, Any], *, are_counts: bool = False) -> str:
    return "; ".join(_said(facts, are_counts=are_counts))


def label_of(name: str) -> str:
    """Empty for what means nothing to a reader, such as another row's id. A firm's or an account's code is its own."""
    if name in LABELS:
        return capfirst(str(LABELS[name]))
    named = [field for field in _fields().get(name, ()) if not isinstance(field.verbose_name, str)]
    return capfirst(str(named[0].verbose_name)) if named else "" if name.islower() else name


def _said(facts: Mapping[str, Any], *, are_counts: bool = False) -> Iterator[str]:
    for name, fact in facts.items():
        is_an_id = isinstance(fact, int) and any(field.is_relation for field in _fields().get(name, ()))
        if name in WRAPPERS and isinstance(fact, dict):
            yield from _said(fact, are_counts=name != "values")
        elif fact in ("", None, [], {}) or (is_an_id and not are_counts) or not (label := label_of(name)):
            continue
        else:
            yield f"{label}: {formats.number(fact) if are_counts and isinstance(fact, int) else _text(name, fact)}"


def _text(name: str, fact: Any) -> str:
    if isinstance(fact, dict):
        return f"({in_words(fact, are_counts=name == 'screening')})"
    if isinstance(fact, list):
        return ", ".join(_text(name, each) for each in fact)
    if isinstance(fact, bool):
        return _("Yes") if fact else _("No")
    if isinstance(fact, int):
        return formats.pesos(fact) if name in IN_PESOS else formats.number(fact)
    if fact in ("", None):
        return "\N{EM DASH}"
    text = str(fact)
    if fullmatch(r"-?\d+(\.\d+)?", text) and name in DECIMALS | IN_PESOS:
        return formats.number(Decimal(text))
    if "_" in text and text in NAMES:
        return str(NAMES[text])
    return str(_choices(name).get(text, text))


def _choices(name: str) -> dict[str, Text]:
    fields = [getattr(field, "base_field", field) for field in _fields().get(name, ())]
    return {code: label for field in fields for code, label in field.flatchoices} | VALUES.get(name, {})


@cache
def _fields() -> dict[str, list[Any]]:
    by_name = defaultdict(list)
    for model in apps.get_models():
        if not model.__module__.startswith(("django", "axes", "guardian")):
            for field in model._meta.fields:
                if not field.primary_key:
                    by_name[field.name].append(field)
    return dict(by_name)
