import pytest

from accounts.screening.documents import document_keys
from accounts.screening.lists import Listed
from accounts.screening.rules import Match, Screener, verdict


def person(name, document="", aliases=()):
    return Listed(name, name, aliases, tuple(document_keys(document)), True, "")


ENTRIES = [person("ZANDUNO QUIRBA, Evaristo", "19123456", ("TRAPALDO, Nicanor",)), person("VELORTA, Casilda")]


def screen(name, document="", entries=ENTRIES):
    return Screener(entries).screen([(name, document)])[0]


@pytest.mark.parametrize(
    ("name", "document", "expected"),
    [
        ("Otra Persona", "19.123.456", "hit"),
        ("Evaristo Zanduño Quirba", "19123457", "review"),
        ("Otra Persona", "19123457", "clear"),
        ("", "", "clear"),
    ],
)
def test_verdicts(name, document, expected):
    assert verdict(screen(name, document)) == expected


def test_an_entry_appears_once_and_its_document_wins():
    assert screen("Evaristo Zanduño Quirba", "19123456") == [Match(0, True, 100, "19123456")]


def test_a_match_names_the_alias():
    assert screen("Nicanor Trapaldo") == [Match(0, False, 100, "TRAPALDO, Nicanor")]


def test_every_document_match_comes_first_then_the_five_best_names():
    entries = [person("VELORTA QUIRBA, Casilda")] * 6 + [person("VELORTA, Casilda")] + [person("OTRO", "55512345")] * 7
    matches = screen("Casilda Velorta", "55512345", entries)
    assert [match.index for match in matches] == [*range(7, 14), 6, 0, 1, 2, 3]
    assert [match.by_document for match in matches] == [True] * 7 + [False] * 5


def test_a_batch_gives_what_each_subject_gives_alone():
    subjects = [("Casilda Velorta", ""), ("", "19123456"), ("Casilda Velorta", "19123456"), ("Nadie", "1")]
    assert Screener(ENTRIES).screen(subjects) == [screen(*subject) for subject in subjects]


def test_nothing_to_compare():
    assert screen("Casilda Velorta", "19123456", []) == []
    assert Screener(ENTRIES).screen([]) == []
