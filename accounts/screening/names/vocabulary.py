"""What the lists' own names say about a word: which words are near it, how common it is, and its usual role."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import prod

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from accounts.screening.names.words import Name

COMMON_FROM = 3  # entries that bear the word
RARE_PAIR = 40  # product of the entries that bear each of two words
RARE_PER_FURTHER_WORD = 100
_WORDS_AT_ONCE = 500  # bounds the distance matrix


class Vocabulary:
    def __init__(self, names_by_entry: Iterable[Sequence[Name]]) -> None:
        borne: list[str] = []
        given: list[str] = []
        surnames: list[str] = []
        for names in names_by_entry:
            borne += {word for name in names for word in name.words}
            for name in names:
                if name.given:
                    given += name.words[: name.given]
                    surnames += name.words[name.given :]
        self._bearers, self._as_given, self._as_surname = Counter(borne), Counter(given), Counter(surnames)
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for word in self._bearers:
            self._by_length[len(word)].append(word)

    def neighbours(self, words: Iterable[str]) -> dict[str, dict[str, int]]:
        """For each word, the listed words that may be the same one, with the edits between them."""
        near: dict[str, dict[str, int]] = {word: {word: 0} if word in self._bearers else {} for word in words}
        by_length: dict[int, list[str]] = defaultdict(list)
        for word in near:
            if not word.isdigit():
                by_length[len(word)].append(word)
        for length, typed in by_length.items():
            for listed_length in range(length - 2, length + 3):
                allowed = _edits_allowed(max(length, listed_length))
                listed = self._by_length.get(listed_length)
                if not listed or allowed < max(1, abs(length - listed_length)):
                    continue
                for start in range(0, len(typed), _WORDS_AT_ONCE):
                    batch = typed[start : start + _WORDS_AT_ONCE]
                    edits = process.cdist(batch, listed, scorer=OSA.distance, score_cutoff=allowed, dtype=np.uint8)
                    for row, column in np.argwhere(edits <= allowed).tolist():
                        near[batch[row]][listed[column]] = int(edits[row, column])
        return near

    def bearers(self, word: str) -> int:
        return self._bearers[word]

    def is_common(self, word: str) -> bool:
        return self._bearers[word] >= COMMON_FROM

    def is_given_name(self, word: str) -> bool:
        return self._as_given[word] > 2 * self._as_surname[word]

    def is_surname(self, word: str) -> bool:
        return self._as_surname[word] > 2 * self._as_given[word]

    def are_rare_together(self, words: Sequence[str]) -> bool:
        limit: int = RARE_PAIR * RARE_PER_FURTHER_WORD ** (len(words) - 2)
        return prod(self._bearers[word] for word in words) <= limit


def _edits_allowed(length: int) -> int:
    return 0 if length < 3 else 1 if length < 7 else 2
