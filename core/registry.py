"""Plug-ins that a setting lists, so that a lower package can ask what a higher one defines."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.utils.module_loading import import_string

from core.refusals import Text


class Registered(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def label(self) -> Text: ...


Entry = TypeVar("Entry", bound=Registered)


class Registry(Mapping[str, Entry], Generic[Entry]):
    """One instance of each class that `setting` names, by its code. They are imported on first use."""

    def __init__(self, setting: str) -> None:
        self.setting = setting
        setting_changed.connect(self._forget, weak=False)

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        entries = [import_string(path)() for path in getattr(settings, self.setting)]
        by_code = {entry.code: entry for entry in entries}
        if len(by_code) < len(entries):
            raise ImproperlyConfigured(f"Two entries of {self.setting} have the same code.")
        return by_code

    def _forget(self, setting: str, **_signal: Any) -> None:
        if setting == self.setting:
            vars(self).pop("_entries", None)

    def __getitem__(self, code: str) -> Entry:
        return self._entries[code]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def choices(self) -> list[tuple[str, Text]]:
        return [(code, entry.label) for code, entry in self._entries.items()]
