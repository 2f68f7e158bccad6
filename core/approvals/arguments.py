"""Keeps a service's arguments as JSON until a second person has read them."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from functools import cache
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import formats
from core.refusals import Conflict

_SCALARS: dict[str, Any] = {"date": date.fromisoformat, "time": time.fromisoformat, "Decimal": Decimal}
# Arguments whose type does not tell the approver what they are for.
_PURPOSES = {
    "target": gettext_lazy("To"),
    "taker": gettext_lazy("Taken over by"),
    "takers": gettext_lazy("Taken over by"),
    "clearer": gettext_lazy("New clearing member"),
    "recovered_by": gettext_lazy("Recovered by"),
    "lines": gettext_lazy("Rows to store"),
    "has_opened": gettext_lazy("Opening legs had settled"),
    "lots": gettext_lazy("Lots"),
    "hour": gettext_lazy("Time"),
    "rejected": gettext_lazy("Bids to reject"),
    "is_buy": gettext_lazy("The defaulter's side"),
    "prices": gettext_lazy("Price"),
    "voluntary": gettext_lazy("Voluntary contributions"),
}


def _values_of(row: models.Model) -> dict[str, Any]:
    """A relation that its service has yet to fill in has no value."""
    return {field.name: getattr(row, field.name, None) for field in row._meta.fields if not field.primary_key}


def pack(value: Any) -> Any:
    if isinstance(value, models.Model):
        model = value._meta.label
        return {"row": [model, value.pk]} if value.pk else {"new": [model, pack(_values_of(value))]}
    if isinstance(value, dict):
        return {"dict": [[name, pack(item)] for name, item in value.items()]}
    if isinstance(value, (list, tuple)):
        return [pack(item) for item in value]
    return {type(value).__name__: str(value)} if type(value).__name__ in _SCALARS else value


def unpack(value: Any) -> Any:
    if isinstance(value, list):
        return [unpack(item) for item in value]
    if not isinstance(value, dict):
        return value
    [(kind, content)] = value.items()
    if kind == "dict":
        return {name: unpack(item) for name, item in content}
    if kind == "new":
        return apps.get_model(content[0])(**unpack(content[1]))
    if kind == "row":
        if row := apps.get_model(content[0])._default_manager.filter(pk=content[1]).first():
            return row
        raise Conflict("already_changed", _("What this request refers to no longer exists."))
    return _SCALARS[kind](content)


@cache
def _fields_by_name() -> dict[str, Any]:
    ours = [model for model in apps.get_models() if not model.__module__.startswith(("django", "axes", "guardian"))]
    return {field.name: field for model in reversed(ours) for field in model._meta.fields}


def describe(arguments: dict[str, Any], model: type[models.Model] | None) -> Iterator[tuple[str, str]]:
    """Each argument that has a value, under the label and choice names of `model`'s fields."""
    fields = _fields_by_name() | {field.name: field for field in (model._meta.fields if model else ())}
    for name, value in arguments.items():
        if isinstance(value, models.Model) and not value.pk:
            yield from describe(_values_of(value), type(value))
        elif isinstance(value, dict):
            prefix = f"{_PURPOSES[name]} · " if name in _PURPOSES else ""
            yield from ((prefix + label, text) for label, text in describe(value, model))
        elif value not in (None, ""):
            field = fields.get(name)
            label = value._meta.verbose_name if isinstance(value, models.Model) else getattr(field, "verbose_name", "")
            label = _PURPOSES.get(name, label)
            choices = dict(getattr(getattr(field, "base_field", field), "flatchoices", ()))
            yield capfirst(str(label or (_("details") if name.islower() else name))), _text(value, choices)


def changes(row: models.Model, values: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each field that `values` would change, before and after."""
    for name, after in values.items():
        field: Any = row._meta.get_field(name)
        if (before := getattr(row, name)) != after:
            choices = dict(getattr(getattr(field, "base_field", field), "flatchoices", ()))
            texts = ("\N{EM DASH}" if each in (None, "") else _text(each, choices) for each in (before, after))
            yield capfirst(str(field.verbose_name)), " → ".join(texts)


def _text(value: Any, choices: dict[Any, Any]) -> str:
    if isinstance(value, list):
        return " · ".join(_text(item, choices) for item in value) or "\N{EM DASH}"
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, (int, Decimal)):
        return formats.number(value)
    return str(choices.get(value, value) if isinstance(value, str) else value)
