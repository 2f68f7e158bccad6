import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.screening.lists import Listed
from accounts.screening.names import NameIndex

PERSON = "ZANDUNO DE LA QUIRBA, Evaristo Jose"
COMPANY = "TEJIDOS BRUMALDA Y CIA. S. EN C."
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def entry(name, is_person=True):
    return Listed("1", name, (), (), is_person, "")


# Makes these words common, with known roles, as a real list does.
CROWD = [
    entry(f"{surname} FILLER{number}, {name} Extra{number}")
    for number in range(10)
    for surname, name in [("ROBLE", "Tadeo"), ("SAUCE", "Lino"), ("OLMO", "Lina"), ("CEIBA", "Ciro")]
]


def score_of(typed, listed, is_person=True, among=()):
    found = NameIndex([entry(listed, is_person), *among]).search([typed])[0]
    return next((resemblance.score for resemblance in found if resemblance.entry == 0), None)


@pytest.mark.parametrize(
    "typed",
    [
        "Evaristo José Zanduño de la Quirba",
        "zanduño quirba evaristo josé",
        "ZANDUNO-QUIRBA, EVARISTO JOSE.",
        "Evaristo Jose\u0301 Zandun\u0303o Quirba",
        "Evaristo José Zan\u200bduño Quirba",
    ],
)
def test_accents_case_order_punctuation_and_particles_do_not_count(typed):
    assert score_of(typed, PERSON) == 100


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ("Tadeo Lino Roble", "ROBLE SAUCE, Tadeo Lino"),
        ("Tadeo Roble Sauce", "ROBLE SAUCE, Tadeo Lino"),
        ("Lino Roble Sauce", "ROBLE SAUCE, Tadeo Lino"),
        ("Tadeo L. Roble Sauce", "ROBLE SAUCE, Tadeo Lino"),
        ("Roble Tadeo", "ROBLE SAUCE, Tadeo Lino"),
        ("Tadeo Lino Roble Sauce", "ROBLE, Tadeo Lino"),
        ("Roble Sauce Tadeo Lino", "ROBLE SAUCE, Tadeo"),
        ("Tadeo Roble Sauce", "ROBLE, Tadeo"),
        ("Tadeo Lino Roble", "Roble Sauce Tadeo Lino"),
        ("Tadeo Lino Roble Sauce", "Tadeo Roble Sauce"),
    ],
)
def test_a_middle_name_or_second_surname_may_be_missing_on_either_side(typed, listed):
    assert 80 <= score_of(typed, listed, among=CROWD) < 100


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ("Tadeo Lino Roble Olmo", "ROBLE SAUCE, Tadeo Lino"),
        ("Ciro Roble Sauce", "ROBLE SAUCE, Tadeo Lino"),
        ("Tadeo Sauce", "ROBLE SAUCE, Tadeo Lino"),
        ("Tadeo Olmo Roble", "ROBLE, Tadeo"),
        ("Lina Roble Olmo", "ROBLE, Lino"),
        ("Tadeo Lino Olmo", "Tadeo Lino"),
        ("Roble", "ROBLE, Tadeo"),
    ],
)
def test_relatives_and_partial_namesakes_do_not_match(typed, listed):
    assert score_of(typed, listed, among=CROWD) is None


def test_two_words_inside_four_match_only_when_rare():
    assert score_of("Evaristo Lino Zanduño Olmo", "ZANDUNO, Evaristo", among=CROWD)
    assert not score_of("Tadeo Lino Roble Olmo", "ROBLE, Tadeo", among=CROWD)


@pytest.mark.parametrize("is_person", [False, None])
@pytest.mark.parametrize("form", ["", "S.A.S.", "SAS", "s a s", "Ltda.", "y Cía. Ltda", "E.U.", "Sociedad Anónima"])
def test_legal_forms_do_not_count(form, is_person):
    assert score_of(f"Tejidos Brumalda {form}", COMPANY, is_person) == 100
    assert score_of(COMPANY, f"Tejidos Brumalda, {form}", is_person) == 100


def test_a_company_is_not_matched_by_its_trade_or_legal_form():
    assert not score_of("Tejidos Orquídea y Cía. S. en C.", COMPANY, False)
    assert not score_of("S.A.S.", "BRUMALDA S.A.S.", False)


def test_spelled_out_initials_are_a_word():
    assert score_of("QZX Ltda.", "Q Z X S.A.", False) == 100


@seeded
@given(
    st.sampled_from(
        ["Evaristo José Zanduño de la Quirba", "Evaristo José Zanduño", "Tejidos Brumalda y Cía. S. en C."]
    ),
    st.integers(0, 40),
    st.sampled_from("abcdeosxz "),
    st.integers(0, 3),
)
def test_one_typo_anywhere_still_matches(name, position, letter, kind):
    at = position % (len(name) - 1)
    one, two = name[at : at + 2]
    typed = name[:at] + [letter + two, two, letter + one + two, two + one][kind] + name[at + 2 :]
    assert NameIndex([entry(PERSON), entry(COMPANY, False)]).search([typed])[0]


@seeded
@given(st.text(), st.text(), st.sampled_from([True, False, None]))
def test_any_text_is_accepted(typed, listed, is_person):
    assert 0 <= (score_of(typed, listed, is_person) or 0) <= 100
