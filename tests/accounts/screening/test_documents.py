import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stdnum.co import nit

from accounts.screening.documents import document_keys, foreign_document_keys

CEDULAS = st.integers(10_000, 99_999_999) | st.integers(1_000_000_000, 1_299_999_999)
COMPANY_NITS = st.integers(800_000_000, 909_999_999)
seeded = settings(derandomize=True, database=None, deadline=None)


def equal(one, other):
    return bool(document_keys(one) & document_keys(other))


def nit_spellings(base):
    digit = nit.calc_check_digit(str(base))
    dotted = f"{base:,}".replace(",", ".")
    return [f"{base}", f"{base}{digit}", f"{dotted}-{digit}", f"NIT {base}-{digit}", f"N.I.T.: {dotted} – {digit}"]


@seeded
@given(COMPANY_NITS | st.integers(600_000_000, 799_999_999))
def test_a_nit_is_the_same_with_or_without_its_check_digit(base):
    assert all(equal(one, other) for one in nit_spellings(base) for other in nit_spellings(base))


@pytest.mark.parametrize(
    "typed",
    [
        "C.C. 19.123.456",
        "cc19123456",
        "0019123456",
        " 19 123 456 ",
        "19'123.456",
        "19,123,456",
        "19123456.0",
        "Cédula de ciudadanía No. 19.123.456 de Bogotá",
        "C.C. Nº 19123456 (Cali)",
        "NIT 19.123.456-7",
    ],
)
def test_spellings_of_a_cedula(typed):
    assert equal(typed, "19123456")


@seeded
@given(CEDULAS | COMPANY_NITS, CEDULAS | COMPANY_NITS)
def test_only_equal_numbers_match(one, other):
    assert equal(str(one), str(other)) == (one == other)


@seeded
@given(CEDULAS)
def test_a_cedula_is_never_cut_short(number):
    assert not equal(str(number), str(number)[:-1])


@pytest.mark.parametrize(("person", "other"), [("1234567-8", "12345678"), ("80012345-6", "800123456")])
def test_a_check_digit_does_not_make_somebody_elses_number(person, other):
    assert not equal(person, other)


def test_a_wrong_check_digit_is_set_aside_only_after_a_hyphen():
    wrong = (int(nit.calc_check_digit("900555111")) + 1) % 10
    assert equal(f"900555111-{wrong}", "900555111")
    assert not equal(f"900555111{wrong}", "900555111")


def test_a_persons_nit_without_a_hyphen_needs_its_label():
    joined = "19123456" + nit.calc_check_digit("19123456")
    assert equal(f"NIT {joined}", "19123456")
    assert not equal(joined, "19123456")


def test_a_passport_keeps_its_series():
    assert equal("Pasaporte zq 123456", "ZQ123456")
    assert not equal("ZQ123456", "123456")
    assert document_keys("CE123456") & foreign_document_keys("CE123456")


def test_a_foreign_number_keeps_its_last_digit():
    listed = foreign_document_keys("2345678-9")
    assert listed & document_keys("2345678-9")
    assert listed & document_keys("23456789")
    assert not listed & document_keys("2345678")


def test_a_padded_register_number_matches_only_padded():
    assert equal("00004321", "0004321")
    assert not equal("00004321", "4321")


@pytest.mark.parametrize("text", ["", " ", "0", "00000000", "1234", "0000012", "N/A", "Provisional", "NIT", "-0-"])
def test_trivial_documents_have_no_keys(text):
    assert document_keys(text) == frozenset()


@seeded
@given(st.text())
def test_any_text_is_accepted(text):
    assert all(len(key) >= 5 for key in document_keys(text))
