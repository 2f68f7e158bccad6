import pytest

from accounts.segments import segment_of, standard_accounts


@pytest.mark.parametrize(
    ("book", "segment", "daily"),
    [("cash", "equities", "D0000"), ("financing", "equities", "D0000"), ("derivatives", "derivatives", "D0100")],
)
def test_each_account_book_has_a_segment_with_a_daily_account(book, segment, daily):
    assert (segment_of(book).code, segment_of(book).daily_code) == (segment, daily)


def test_a_book_of_no_segment_is_named():
    with pytest.raises(LookupError, match="'metals'"):
        segment_of("metals")


def test_own_accounts_are_opened_first():
    codes = [account.code for account in standard_accounts()]
    assert codes == ["P1401", "P1301", "P0101", "P0301", "P0501", "D0000", "R0000", "D0100", "R0100"]
