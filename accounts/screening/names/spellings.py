"""Whole names one slip apart. Spaces are ignored, so a slip counts the same in a word, a particle or a gap."""

from collections import defaultdict
from collections.abc import Iterator

from rapidfuzz import process
from rapidfuzz.distance import OSA

from accounts.screening.names.words import leading_word

SHORTEST_WITH_SLIP = 5
_END = 3


def person_spellings(given: list[str], surnames: list[str]) -> dict[str, int]:
    """The usual ways to write a person's name, each with the number of parts that it leaves out."""
    all_given, all_surnames = "".join(given), "".join(surnames)
    first_given, first_surname = leading_word(given), leading_word(surnames)
    # Fuller spellings come later, and so win where there is nothing to leave out.
    return {
        first_given + first_surname: 2,
        first_given + all_surnames: 1,
        all_given + first_surname: 1,
        first_surname + all_given: 1,
        all_given + all_surnames: 0,
        all_surnames + all_given: 0,
    }


class Spellings:
    """One slip leaves the start or the end of a spelling intact, so only those that share one are compared."""

    def __init__(self, owners: dict[str, list[tuple[int, int]]]) -> None:
        """`owners` gives, for each spelling, the numbers of its names and the parts that it leaves out of them."""
        self._owners = owners
        self._by_start: dict[str, list[str]] = defaultdict(list)
        self._by_end: dict[str, list[str]] = defaultdict(list)
        self._short: list[str] = []  # their two ends touch, so one slip can spoil both
        for spelling in owners:
            if len(spelling) > 2 * _END:
                self._by_start[spelling[:_END]].append(spelling)
                self._by_end[spelling[-_END:]].append(spelling)
            elif len(spelling) >= SHORTEST_WITH_SLIP:
                self._short.append(spelling)

    def near(self, typed: str) -> Iterator[tuple[int, int, int]]:
        """The name's number, the parts left out and the slips, for each spelling within one slip."""
        found = {typed: 0} if typed in self._owners else {}
        shelves = [self._by_start.get(typed[:_END], []), self._by_end.get(typed[-_END:], [])]
        if len(typed) <= 2 * _END + 1:
            shelves.append(self._short)
        for shelf in shelves:
            for spelling, slips, _ in process.extract(typed, shelf, scorer=OSA.distance, score_cutoff=1, limit=None):
                found[spelling] = int(slips)
        for spelling, slips in found.items():
            for number, omitted in self._owners[spelling]:
                yield number, omitted, slips
