"""Narrows the listed names down to the few that are worth comparing with a holder's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from accounts.screening.lists.entry import Listed
from accounts.screening.names.comparison import POINTS_PER_OMISSION, compare, score
from accounts.screening.names.forms import spelled_out, with_lost_letters, without_husbands_surname
from accounts.screening.names.spellings import Spellings, person_spellings
from accounts.screening.names.vocabulary import Vocabulary
from accounts.screening.names.words import Name, pieces_of, without_legal_form, words_of

_WORDS_OF_A_PERSON = 3  # at least, where no comma tells the surnames


class Resemblance(NamedTuple):
    entry: int
    score: int
    name: str


class _IndexedName(NamedTuple):
    entry: int
    text: str
    name: Name
    is_person: bool | None
    handicap: int


class _Form(NamedTuple):
    """One way to read a typed name. A maiden form has lost its husband's surname."""

    pieces: tuple[str, ...]
    is_maiden: bool = False


class NameIndex:
    """Every name and alias of some entries. Searching changes nothing, so threads can share an index."""

    def __init__(self, entries: Sequence[Listed]) -> None:
        self._names: list[_IndexedName] = []
        self._names_with: dict[str, list[int]] = defaultdict(list)
        owners: dict[str, list[tuple[int, int]]] = defaultdict(list)
        names_by_entry: list[list[Name]] = []
        for position, entry in enumerate(entries):
            names_by_entry.append([])
            for text, form, handicap in _listed_forms(entry):
                name, spellings = _read_listed(form, entry.is_person)
                if not name.words:
                    continue
                number = len(self._names)
                self._names.append(_IndexedName(position, text, name, entry.is_person, handicap))
                if not handicap:
                    names_by_entry[-1].append(name)
                for word in name.words:
                    self._names_with[word].append(number)
                for spelling, omitted in spellings.items():
                    owners[spelling].append((number, omitted))
        self._lengths = [len(indexed.name.words) for indexed in self._names]
        self._spellings = Spellings(owners)
        self._vocabulary = Vocabulary(names_by_entry)

    def search(self, texts: Sequence[str]) -> list[list[Resemblance]]:
        """For each text, the entries that resemble it, each under its closest name, best first."""
        forms = {text: self._forms(text) for text in set(texts)}
        words = {form: words_of(without_legal_form([*form.pieces])) for each in forms.values() for form in each}
        # Holders share most of their words, so each distinct word is looked up once for the batch.
        near = self._vocabulary.neighbours({word for typed in words.values() for word in typed})
        names_near = {
            word: {number for other in others for number in self._names_with[other]} for word, others in near.items()
        }
        scored = {
            form: [*self._by_spelling([*form.pieces]), *self._by_words(typed, near, names_near)] if typed else []
            for form, typed in words.items()
        }
        found = {
            text: self._best_per_entry([pair for form in each for pair in self._handicapped(form, scored[form])])
            for text, each in forms.items()
        }
        return [found[text] for text in texts]

    def _forms(self, text: str) -> set[_Form]:
        plain = pieces_of(with_lost_letters(spelled_out(text), self._vocabulary.bearers))
        forms = {_Form(tuple(pieces_of(text))), _Form(tuple(plain))}
        if maiden := without_husbands_surname(plain, kept=2):
            forms.add(_Form(tuple(maiden), is_maiden=True))
        return forms

    def _handicapped(self, form: _Form, scored: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        """`Banco Central de Cuba` has no husband: a maiden form meets people, and long names of unknown kind."""
        for number, points in scored:
            indexed = self._names[number]
            may_be_person = indexed.is_person is None and len(form.pieces) >= _WORDS_OF_A_PERSON
            if not form.is_maiden:
                yield number, max(0, points - indexed.handicap)
            elif (indexed.is_person or indexed.name.given or may_be_person) and not indexed.handicap:
                yield number, max(0, points - POINTS_PER_OMISSION)

    def _by_spelling(self, pieces: list[str]) -> Iterator[tuple[int, int]]:
        for typed in {"".join(pieces), "".join(without_legal_form(pieces))}:
            for number, omitted, slips in self._spellings.near(typed):
                yield number, score(len(typed), slips, omitted)

    def _by_words(
        self, typed: tuple[str, ...], near: Mapping[str, Mapping[str, int]], names_near: Mapping[str, set[int]]
    ) -> Iterator[tuple[int, int]]:
        for number in self._candidates([names_near[word] for word in typed]):
            indexed = self._names[number]
            points = compare(typed, indexed.name, indexed.is_person, near, self._vocabulary)
            if points is not None:
                yield number, points

    def _candidates(self, names_per_word: list[set[int]]) -> list[int]:
        """Names that have all the typed words, or no others."""
        if len(names_per_word) == 1:
            return [number for number in names_per_word[0] if self._lengths[number] == 1]
        shared: dict[int, int] = {}
        seen: set[int] = set()
        for numbers in names_per_word:
            for number in seen & numbers:
                shared[number] = shared.get(number, 1) + 1
            seen |= numbers
        typed = len(names_per_word)
        return [number for number, count in shared.items() if count == typed or count >= self._lengths[number]]

    def _best_per_entry(self, scored: list[tuple[int, int]]) -> list[Resemblance]:
        best: dict[int, Resemblance] = {}
        for number, points in sorted(scored, key=lambda pair: (-pair[1], pair[0])):
            indexed = self._names[number]
            best.setdefault(indexed.entry, Resemblance(indexed.entry, points, indexed.text))
        return list(best.values())


def _listed_forms(entry: Listed) -> Iterator[tuple[str, str, int]]:
    """Each name as listed, a form in which to index it, and the points that a match with that form loses."""
    for text in (entry.name, *entry.aliases):
        yield text, text, 0
        if entry.is_person is False:
            continue
        if (plain := spelled_out(text)) != text:
            yield text, plain, 0
        surnames, comma, given = plain.partition(",")
        if not comma:
            maiden = without_husbands_surname(pieces_of(plain), kept=_WORDS_OF_A_PERSON)
        elif without_legal_form(["", *pieces_of(given)]) != [""]:
            maiden = without_husbands_surname(pieces_of(surnames), kept=1)
        else:
            continue
        if maiden:
            yield text, f"{' '.join(maiden)}{comma}{given}", POINTS_PER_OMISSION


def _read_listed(text: str, is_person: bool | None) -> tuple[Name, dict[str, int]]:
    """A listed name's words, and its whole spellings with the parts that each leaves out."""
    if is_person is not False and "," in text:
        before, _, after = text.partition(",")
        surnames, given = pieces_of(before), pieces_of(after)
        # Where the kind is unknown, the comma may be that of "Acme, S.A."
        if surnames and given and (is_person or len(without_legal_form(surnames + given)) > len(surnames)):
            given_words = words_of(given)
            return Name(given_words + words_of(surnames), len(given_words)), person_spellings(given, surnames)
    pieces = pieces_of(text)
    core = pieces if is_person else without_legal_form(pieces)
    return Name(words_of(core)), {"".join(pieces): 0, "".join(core): 0}
