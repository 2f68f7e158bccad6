"""The short cuts of the limit check decide as the exact rule does."""

import random
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from accounts.models import ChangedAccount
from clearing.acceptance.intake import receive_trades
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.books.plain_cash import plain_margins
from guarantees.limits import ceilings
from guarantees.loading import accounts_at_risk, load_books
from guarantees.margin.rules import CashBook, Offset, Quote, Terms, most_per_share
from guarantees.models import Exposure, LimitCall
from tests.house import FRIDAY, THURSDAY, WEDNESDAY

shares, pesos = st.integers(0, 60), st.integers(0, 10**5)
fractions = st.decimals(0, 1, places=3)
ACCOUNTS = ["", "T0101", "T0102", "G0001", "C0001", "C0002", "O0001"]


@given(
    method=st.sampled_from(["net", "gross", "daily"]),
    held=st.lists(st.tuples(st.integers(1, 3), shares, shares, pesos, pesos), max_size=4),
    quote=st.builds(Quote, st.decimals("0.01", 3_000, places=2), fractions),
    rise=fractions,
    credit=st.decimals(0, 2, places=1),
    trade=st.tuples(st.integers(1, 2), st.booleans(), st.integers(1, 90), pesos),
)
def test_no_trade_adds_more_than_its_ceiling(method, held, quote, rise, credit, trade):
    block, is_buy, quantity, amount = trade
    book, terms = CashBook(method, {1: rise}), Terms({1: quote}, credit)
    for figures in held:
        book.stake(1).add(*figures)
    before = book.margin(terms)
    book.stake(1).add(block, *((quantity, 0, amount, 0) if is_buy else (0, quantity, 0, amount)))
    buying, selling = most_per_share(1, terms, rise)
    assert book.margin(terms) - before <= max(0, quantity * buying + amount if is_buy else quantity * selling - amount)


def test_a_share_with_no_price_or_with_an_offset_has_no_ceiling():
    quotes = {1: Quote(None, Decimal(1)), **dict.fromkeys((2, 3, 4), Quote(Decimal(2_000), Decimal("0.2")))}
    terms = Terms(quotes, offsets=[Offset(2, 3, Decimal(1), Decimal(1), Decimal("0.5"))])
    assert [most_per_share(pk, terms, Decimal(0)) for pk in quotes] == [None, None, None, (-1_600, 2_400)]


def random_reports(house, chance, count):
    def party():
        return f"{chance.choice(list(house.members))}/{chance.choice(ACCOUNTS)}"

    prices = {"ECOPETROL": 2_000, "ISA": 20_000}
    return [
        house.report(
            party(), party(), chance.randint(1, 60), f"{prices[symbol] * chance.uniform(0.7, 1.3):.2f}", symbol=symbol
        )
        for symbol in chance.choices(list(prices), k=count)
    ]


@pytest.mark.parametrize("seed", [1, 2])
def test_ceilings_change_no_decision_call_or_exposure(house, monkeypatch, seed):
    chance = random.Random(seed)
    house.equity("M01", 200_000_000)
    house.equity("M02", 90_000_000)
    house.deposit("M02/T0101", 300_000)
    house.deposit("M01/O0001", 500_000)
    house.deposit("M03/T0101", 40, "ISA")
    batches = [random_reports(house, chance, chance.choice([1, 1, 3, 12])) for _ in range(30)]

    def outcome():
        with transaction.atomic():
            reasons = [each.reason for batch in batches for each in receive_trades(actor=None, reports=batch)]
            exposures.refresh()
            covers = set(Exposure.objects.exclude(required=0).values_list("account", "required", "collateral"))
            calls = set(LimitCall.objects.values_list("member", "use"))
            transaction.set_rollback(True)
        return reasons, covers, calls

    with_ceilings = outcome()
    monkeypatch.setattr(ceilings, "most_per_share", lambda *_terms: None)
    assert with_ceilings == outcome()
    assert {"", "limit_exceeded"} == set(with_ceilings[0])


def test_far_from_the_limit_a_trade_reads_no_position_and_pages_still_show_its_margin(house, monkeypatch):
    house.trade(quantity=100)
    with monkeypatch.context() as patched:
        patched.setattr(exposures, "refresh", None)
        patched.setattr("guarantees.limits.checker.load_books", None)
        assert house.trade(quantity=150).reason == ""
    assert house.api("M01").get("/api/v1/limits/").json()[0]["lri"]["use"] == 250 * 400
    assert not ChangedAccount.objects.exists()


def test_free_collateral_absorbs_a_ceiling_only_once(house):
    house.equity("M01", 1_000_000)  # an LRI of 10,000: 25 shares
    house.deposit("M01/T0101", 40_000)  # 100 shares
    assert [house.trade(quantity=each).reason for each in (60, 60, 6, 5)] == ["", "", "limit_exceeded", ""]


def test_the_database_adds_up_the_margin_that_the_rule_gives(house):
    chance = random.Random(3)
    receive_trades(actor=None, reports=random_reports(house, chance, 150))
    house.close_at("ECOPETROL", Decimal("2002.5"))  # 400.5 a share, so that halves are rounded
    house.go(THURSDAY, "10:00")
    receive_trades(actor=None, reports=random_reports(house, chance, 150))
    basis = Basis(THURSDAY)
    books = load_books(basis, accounts_at_risk())
    expected = {
        pk: (each.clearing_member, each.book.margin(basis.terms))
        for pk, each in books.items()
        if each.book.method != "daily"
    }
    assert len(expected) == 16
    assert plain_margins(basis, books) == expected


def test_an_account_with_a_delay_is_left_to_the_rule(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY)
    assert len(plain_margins(Basis(WEDNESDAY), accounts_at_risk())) == 2
    house.go(FRIDAY, "18:00")
    assert plain_margins(Basis(FRIDAY), accounts_at_risk()) == {}
