"""What is out of bounds is refused, and what is out of proportion waits for a second operator."""

from datetime import date
from decimal import Decimal as D
from fractions import Fraction

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.approvals.models import Approval
from core.approvals.services import decide, details_of
from guarantees.calls.services import record_price
from guarantees.models import IntradayPrice, MarginCall
from market.door.rules import Tolerance, contradicted, doubtful_moves, price_tolerance
from market.imports.services import load_market_file
from market.instruments import latest_closes
from market.models import Instrument, Price
from market.parameters import Parameters
from market.services import save_reference
from tests.clearing.test_derivatives import EVE, deal, listed
from tests.house import THURSDAY, WEDNESDAY, moment, refused
from tests.workbooks import sample

TENTH = Tolerance(D("0.1"))


def waiting():
    return Approval.objects.get(status="pending")


def approve(house, who="operator.2"):
    decide(actor=house.user(who), approval=waiting(), approve=True)


def close(symbol):
    return latest_closes(WEDNESDAY)[Instrument.objects.get(symbol=symbol).pk].price


def load(actor, *rows, kind="prices", header="date,symbol,close", **options):
    content = "\n".join([header, *rows]).encode()
    return load_market_file(actor=actor, kind=kind, name="file.csv", content=content, **options)


@pytest.mark.parametrize(
    ("fluctuation", "strike", "tolerance"),
    [
        ("0.063", None, Tolerance(D("0.126"))),
        ("0.005", None, Tolerance(D("0.05"))),
        ("0.4", None, Tolerance(D("0.5"))),
        (None, None, Tolerance(D("0.5"))),
        ("0.063", D(4_000), Tolerance(amount=D(504))),
    ],
)
def test_a_price_may_move_two_fluctuations(fluctuation, strike, tolerance):
    assert price_tolerance(fluctuation and D(fluctuation), strike, D(2), D("0.05"), D("0.5")) == tolerance


@pytest.mark.parametrize(
    ("value", "previous", "standing", "against"),
    [
        (110, 100, None, None),
        (111, 100, None, 100),
        (89, 100, None, 100),
        (118, 100, 109, 100),  # small corrections do not add up
        (52, 100, 50, None),  # after a split, or an approved crash
        (101, 100, 1_000, None),  # a wrong close is put right at once
        (10, None, 100, 100),
    ],
)
def test_what_a_value_is_measured_against(value, previous, standing, against):
    assert contradicted(value, previous, standing, TENTH) == against


def test_history_is_doubted_only_where_it_meets_what_is_stored():
    def doubted(stored, new):
        return [move.day for move in doubtful_moves(stored, new, TENTH)]

    old = {date(2020, 3, 6): 100, date(2020, 3, 9): 50}
    assert doubted({}, old) == doubted({EVE: 900}, old) == []
    assert doubted({date(2020, 3, 10): 900}, old) == [date(2020, 3, 9)]
    assert doubted({date(2020, 3, 5): 100}, old) == [date(2020, 3, 9)]


def test_after_a_split_the_previous_close_is_taken_in_the_new_shares():
    splits = [(WEDNESDAY, Fraction(2))]
    assert not [*doubtful_moves({EVE: D(2_000)}, {WEDNESDAY: D(1_010)}, TENTH, splits)]
    assert [*doubtful_moves({EVE: D(2_000)}, {WEDNESDAY: D(2_000)}, TENTH, splits)] == [(WEDNESDAY, 1_000, 2_000)]


def test_a_close_typed_with_one_zero_too_many_waits_and_the_right_one_prevails(house):
    future, browser = listed("USDF"), house.browser("operator")

    def enter(price, day=WEDNESDAY):
        return browser.post(
            "/admin/market/price/add/", {"instrument": future.pk, "day": day, "close": price}, follow=True
        )

    assert "4,000 → 40,100 (+902.5" in enter(40_100).text
    assert close("USDF") == 4_000
    with refused("same_person"):
        approve(house, "operator")
    assert "above zero" in enter(0).text and "must be below" in enter(9_999_999_999).text
    assert "in the future" in enter(4_010, THURSDAY).text
    enter(4_010)
    with refused("superseded"):
        approve(house)
    assert close("USDF") == 4_010


def test_an_option_may_treble_or_be_worth_nothing_but_its_volatility_is_watched(house):
    option = listed("USDC", 30, "call", strike=4_000, volatility=D("0.15"))

    def enter(price, volatility):
        row = Price(instrument=option, day=WEDNESDAY, close=D(price), volatility=D(volatility))
        save_reference(actor=house.user("operator"), row=row)

    enter(90, "0.2")
    enter(0, "0.2")
    with refused("invalid"):
        enter(30, "15")
    with refused("awaiting_approval"):
        enter(30, "1.5")
    approve(house)
    assert Price.objects.latest("id").volatility == D("1.5")


def test_a_crash_takes_one_approval_and_the_sound_prices_do_not_wait(house):
    listed("USDF")
    rows = b"date,symbol,close\n2026-07-08,ECOPETROL,1100\n2026-07-08,ISA,15000\n2026-07-08,USDF,4200"
    for _twice in range(2):
        body = {"kind": "prices", "file": SimpleUploadedFile("closes.csv", rows)}
        assert house.api("operator").post("/api/v1/market-files/", body, "multipart").status_code == 202
    assert [close(each) for each in ("ECOPETROL", "ISA", "USDF")] == [2_000, 20_000, 4_200]
    assert ("ISA · 2026-07-08", "20,000 → 15,000 (-25\xa0%)") in details_of(waiting())
    approve(house)
    assert [close(each) for each in ("ECOPETROL", "ISA")] == [1_100, 15_000]


def test_another_shares_history_is_held_even_from_the_command_line(house):
    Price.objects.create(instrument=Instrument.objects.create(symbol="BOGOTA", kind="index"), day=EVE, close=38_000)
    operator, name = house.user("operator"), "Grupo Energia Bogota Stock Price History.csv"
    with refused("awaiting_approval"):
        load_market_file(
            actor=None, kind="prices", name=name, content=sample(name), symbol="BOGOTA", trusts_system=False
        )
    assert Price.objects.filter(instrument__symbol="BOGOTA").count() == 1
    assert Approval.objects.awaiting(operator).count() == len(house.inbox("operator")) == 1
    assert "The system" in house.browser("operator").get(f"/approvals/{waiting().pk}/").text
    approve(house, "operator")
    assert close("BOGOTA") == 3_010


def test_the_system_and_first_loads_are_not_held_but_are_bounded(house):
    Instrument.objects.create(symbol="COLCAP", kind="index")
    assert load(house.user("operator"), "2026-07-06,COLCAP,3000", "2026-07-07,COLCAP,1400").added == 2
    assert load(None, "2026-07-08,ISA,200").added == 1
    with refused("malformed_file"):
        load(None, "2026-07-08,ISA,9999999999")


def test_a_scheduled_rate_waits_only_if_it_leaps(house):
    rates = {"kind": "rates", "header": "date,name,value", "trusts_system": False}
    assert load(None, "2026-07-07,ibr_overnight,0.0925", **rates).added == 1
    with refused("awaiting_approval"):
        load(None, "2026-07-08,ibr_overnight,0.925", **rates)
    assert Parameters(WEDNESDAY)["ibr_overnight"] == D("0.0925")
    assert "0.0925 → 0.925" in str(details_of(waiting()))
    approve(house)
    assert Parameters(WEDNESDAY)["ibr_overnight"] == D("0.925")


def tick(house, symbol, price):
    return house.api("exchange").post("/api/v1/intraday-prices/", {"symbol": symbol, "price": price}).status_code


def test_an_absurd_intraday_price_calls_nobody_and_zero_is_refused(house):
    house.trade(quantity=1_000)
    assert [tick(house, "ECOPETROL", price) for price in (2_000_000, 0, 2_000)] == [202, 422, 204]
    with refused("superseded"):
        approve(house)
    with refused("invalid"):
        record_price(actor=None, instrument=house.shares["ISA"], price=D(0))
    assert IntradayPrice.objects.get().price == 2_000 and not MarginCall.objects.exists()


def test_an_intraday_crash_is_one_request_and_one_call_whose_hour_runs_from_the_approval(house):
    house.trade(quantity=1_000)
    house.trade(symbol="ISA", price="20000")
    for symbol, price in (("ECOPETROL", 1_000), ("ISA", 15_000), ("ECOPETROL", 990)):
        assert tick(house, symbol, price) == 202
    assert Approval.objects.count() == 2
    house.go(WEDNESDAY, "10:20")
    # 1,000 × (200 + 1,000) and 100 × (1,500 + 5,000)
    assert ("Margin call · M01", "$\xa01,850,000") in details_of(waiting())
    assert not MarginCall.objects.exists()
    approve(house, "operator")
    call = MarginCall.objects.get(member__code="M01")
    assert (call.amount, call.deadline) == (1_850_000, moment(WEDNESDAY, "11:20"))
    assert tick(house, "ECOPETROL", 950) == 204


def test_the_review_of_a_typed_price_says_that_it_will_be_held(house):
    page = house.browser("operator").post("/guarantees/calls/price/", {"instrument": "ISA", "price": "200000"})
    assert "Far out of proportion" in page.text and not Approval.objects.exists()


def test_quantities_are_bounded_by_what_they_are_worth(house):
    listed("USDF")
    most = 99_999_999_999
    assert deal(house, "USDF", most, "0.01", seller="M01/P0101").reason == "out_of_range"
    assert house.trade("M01/T0101", "M01/T0101", most, "0.01", symbol="ISA").reason == "out_of_range"
    assert house.loan(quantity=most, premium=1).reason != "out_of_range"  # 2 × 10¹⁴ pesos
    with refused("invalid"):
        house.deposit("M03/T0101", 6 * 10**14, "ISA")
    house.deposit("M03/T0101", 3 * 10**10, "ISA")
    with refused("invalid"):
        house.deposit("M03/T0101", 2 * 10**10, "ISA")
