"""What every reader produces, and how it fails."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

ErrorCode = Literal["unknown_format", "malformed", "encoding", "empty", "too_large", "companion_alone"]


@dataclass(frozen=True, slots=True)
class Listed:
    """A listed person or organisation. A person's name is `SURNAMES, Given names` where the list tells them apart."""

    reference: str
    name: str
    aliases: tuple[str, ...]
    documents: tuple[str, ...]
    is_person: bool | None
    remarks: str


@dataclass(frozen=True)
class Edition:
    """One list as read. `covers` has the mandatory lists that its content shows it to be."""

    format: str
    entries: list[Listed]
    published_on: date | None = None
    covers: tuple[str, ...] = ()

    @property
    def alias_count(self) -> int:
        return sum(len(entry.aliases) for entry in self.entries)


class ListError(ValueError):
    """Files that cannot be loaded. `detail` has no words to translate: a file name, and a line if known."""

    def __init__(self, code: ErrorCode, detail: str = "") -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


def build_entry(
    reference: str, names: Iterable[str], keys: Iterable[str], *, is_person: bool | None, remarks: str, place: str
) -> Listed:
    """An entry under the first of its names. `place` says where it stands, should it have none."""
    distinct = [name for name in dict.fromkeys(map(tidy, names)) if name]
    if not distinct:
        raise ListError("malformed", place)
    return Listed(reference, distinct[0], tuple(distinct[1:]), tuple(sorted(set(keys))), is_person, tidy(remarks))


def surnames_first(surnames: str, given: str) -> str:
    return ", ".join(part for part in (tidy(surnames), tidy(given)) if part)


def fullest_name(whole: str, surnames: str, given: str) -> str:
    parts = surnames_first(surnames, given)
    return parts if len(parts.split()) >= len(whole.split()) else whole


def tidy(text: str) -> str:
    return " ".join(text.replace("\0", "").split())
