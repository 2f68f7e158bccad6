from accounts.models import Account
from accounts.positions.book import PositionChanges, PositionKey
from core import clock
from guarantees.basis import Basis
from guarantees.books.plain_cash import plain_margins
from guarantees.loading import load_books, margins_of
from guarantees.segments import SEGMENTS
from market.models import Instrument


def test_each_account_book_of_a_segment_has_a_margin_book():
    for segment in SEGMENTS.values():
        assert [kind.account_book for kind in segment.margin_books] == list(segment.books)


def test_a_cash_account_is_margined_for_its_positions_whatever_their_product(house):
    account = Account.objects.get(member__code="M01", code="T0101").pk
    share = Instrument.objects.get(symbol="ECOPETROL").pk
    basis = Basis(clock.today())
    changes = PositionChanges()
    key = PositionKey(account, share, basis.day, basis.next_day, product="madeup", trade_key=7)
    changes.add(key, is_buy=True, quantity=100, amount=200_000)
    changes.apply()
    required = 100 * 2_000 * 20 // 100  # bought at the close of 2,000, with a fluctuation of 20%
    assert margins_of(load_books(basis, [account]), basis.terms) == {account: required}
    assert plain_margins(basis, [account])[account].required == required
