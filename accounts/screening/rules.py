"""Screening of account holders against sanctions lists (art. 1.11.1.2)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from accounts.screening.documents import document_keys
from accounts.screening.lists import Listed
from accounts.screening.names import NameIndex

MOST_NAME_MATCHES = 5


@dataclass(frozen=True, slots=True)
class Match:
    """`index` points into the screener's entries; `matched` is the listed name, alias or document."""

    index: int
    by_document: bool
    score: int
    matched: str


class Screener:
    """Checks holders against listed entries, as art. 1.11.1.2 asks. Build it once; threads can share it."""

    def __init__(self, entries: Sequence[Listed]) -> None:
        self._names = NameIndex(entries)
        self._entries_with: dict[str, list[int]] = defaultdict(list)
        for index, entry in enumerate(entries):
            for key in entry.documents:
                self._entries_with[key].append(index)

    def screen(self, subjects: Sequence[tuple[str, str]]) -> list[list[Match]]:
        """For each (name, document): every entry with that document, then the other entries closest in name."""
        results = []
        for (_, document), similar in zip(subjects, self._names.search([name for name, _ in subjects]), strict=True):
            keys = self._equal_documents(document)
            name_scores = {found.entry: found.score for found in similar}
            indexes = sorted(keys, key=lambda index: (-name_scores.get(index, 0), index))
            by_document = [Match(index, True, 100, keys[index]) for index in indexes]
            by_name = [
                Match(found.entry, False, found.score, found.name) for found in similar if found.entry not in keys
            ]
            results.append(by_document + by_name[:MOST_NAME_MATCHES])
        return results

    def _equal_documents(self, document: str) -> dict[int, str]:
        """The entries that have the document, each with the fullest key that it shares."""
        keys = sorted(document_keys(document), key=lambda key: (len(key), key))
        return {index: key for key in keys for index in self._entries_with.get(key, ())}


def verdict(matches: Sequence[Match]) -> Literal["hit", "review", "clear"]:
    """An equal document is a hit; a similar name alone goes to an operator, as namesakes are common.

    This is our reading of art. 1.11.1.2, which does not say what counts as being on a list.
    """
    if any(match.by_document for match in matches):
        return "hit"
    return "review" if matches else "clear"
