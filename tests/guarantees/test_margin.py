from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.allocation.services import Part, allocate
from clearing.models import Charge, DailySettlement
from core import ledger
from guarantees.margin.rules import CashBook, Offset, Quote, Terms, large_position_rise
from guarantees.models import AccountClose, Holding
from market.models import Instrument
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

A, B = 1, 2
QUOTES = {A: Quote(Decimal(2_000), Decimal("0.2")), B: Quote(Decimal(20_000), Decimal("0.1"))}


def book_of(method, *sides):
    """Each side is (instrument, block, signed quantity, price)."""
    book = CashBook(method)
    for instrument, block, quantity, price in sides:
        bought, sold = max(quantity, 0), max(-quantity, 0)
        book.stake(instrument).add(block, bought, sold, bought * price, sold * price)
    return book


@pytest.mark.parametrize(
    ("method", "sides", "margin"),
    [
        ("net", [(A, 2, 100, 2_000), (A, 2, -30, 2_000)], 70 * 400),
        ("gross", [(A, 2, 100, 2_000), (A, 2, -30, 2_000)], 130 * 400),
        ("daily", [(A, 1, 60, 2_000), (A, 2, 40, 2_000), (A, 2, -30, 2_000)], 100 * 400),
        ("net", [(A, 1, 100, 2_000), (A, 2, -30, 2_000)], 130 * 400),  # blocks 1 and 2 never offset
        ("net", [(A, 2, 100, 2_000), (A, 3, -30, 2_000)], 130 * 400 - 2 * 30 * 400),
        ("net", [(A, 2, -100, 2_000), (A, 3, 30, 2_000)], 130 * 400 - 30 * 400),
        ("net", [(A, 2, 100, 2_100)], 100 * 400 + 10_000),  # bought above the close
        ("net", [(A, 2, -100, 2_100)], 100 * 400 - 10_000),
        ("net", [(A, 2, 100, 1_000)], 0),
    ],
)
def test_art_4_5_2_12(method, sides, margin):
    assert book_of(method, *sides).margin(Terms(QUOTES)) == margin


def test_an_offset_between_shares_discounts_both_sides_of_each_spread():
    book = book_of("net", (A, 2, 100, 2_000), (B, 2, -4, 20_000))
    terms = Terms(QUOTES, offsets=[Offset(A, B, Decimal(10), Decimal(1), Decimal("0.5"))])
    assert book.margin(terms) == 100 * 400 + 4 * 2_000 - (40 * 400 + 4 * 2_000) // 2


@pytest.mark.parametrize(("value", "rise"), [(100, "0"), (-101, "0.28"), (150, "0.28"), (151, "0.52"), (201, "0.73")])
def test_large_position_tiers(value, rise):
    tiers = [(Decimal(1), Decimal("0.28")), (Decimal("1.5"), Decimal("0.52")), (Decimal(2), Decimal("0.73"))]
    assert large_position_rise(Decimal(value), Decimal(100), tiers) == Decimal(rise)


def margins(house, who="operator"):
    return {
        f"{row['member']}/{row['account']}": row["margin"]
        for row in house.api(who).get("/api/v1/margins/").json()["results"]
    }


def closed(day, name):
    member, code = name.split("/")
    return AccountClose.objects.get(business_date=day, account__member__code=member, account__code=code)


def test_intraday_margin_follows_trades_allocations_prices_and_settlement(house):
    house.trade("M01/C0001", "M02/T0101", 100)
    trade = house.trade("M01", "M01/C0002", 40)
    assert margins(house, "M01") == {"M01/O0001": 60 * 400, "M01/D0000": 40 * 400}
    allocate(actor=None, trade=trade, side="buy", parts=[Part("C0002", 40)])
    assert margins(house, "M01") == {"M01/O0001": 100 * 400}
    house.close_at("ECOPETROL", 1_900)
    assert margins(house) == {"M01/O0001": 100 * 380 + 10_000, "M02/T0101": 100 * 380 - 10_000}
    house.go(FRIDAY, "16:00")
    assert set(margins(house).values()) == {0}


sides = st.tuples(
    st.sampled_from(["M01/T0101", "M01", "M04/C0001", "M02/G0001"]), st.integers(1, 500), st.integers(1_000, 3_000)
)


@settings(max_examples=8)
@given(plan=st.lists(st.tuples(sides, sides), min_size=1, max_size=6))
def test_what_intake_kept_equals_a_computation_from_scratch(house, plan):
    for (buyer, quantity, price), (seller, *_) in plan:
        house.trade(buyer, seller, quantity, str(price))
    kept = margins(house)
    house.set("usury", "0.25")  # any new parameter forces the whole computation
    assert margins(house) == kept


def test_a_shortfall_is_debited_next_morning_and_becomes_collateral(house):
    house.deposit("M01", 1_000_000_000 + 500_000_000)  # the minimums of both segments
    house.deposit("M01", 1_680_000_000 + 770_000_000, purpose="default_fund")
    house.deposit("M01/T0101", 15_000)
    house.trade("M01/T0101", "M04/T0101")
    house.go(THURSDAY, "06:59")
    assert not DailySettlement.objects.exists()
    house.go(THURSDAY, "07:00")
    settlement = DailySettlement.objects.get(member__code="M01")
    assert settlement.amount == -(25_000 + 40_000) and settlement.paid_at
    assert set(settlement.charges.values_list("member__code", "amount")) == {("M01", -25_000), ("M04", -40_000)}
    assert set(Charge.objects.filter(member__code="M02", account=None).values_list("concept", "amount")) == {
        ("individual_guarantee", -500_000_000 - 250_000_000),
        ("default_fund_guarantee", -1_240_000_000 - 380_000_000),
    }
    for holding in Holding.objects.all():
        assert ledger.balances(holding.ledger_account) == {"COP": holding.quantity}
    assert ledger.balances("collateral:M04:position:T0101") == {"COP": 40_000}
    statement = house.api("M01").get("/api/v1/statements/M01/2026-07-09/").json()["daily_settlement"]["today"]
    assert statement == {"rows": [{"concept": "position_guarantee", "count": 2, "total": -65_000}], "total": -65_000}
    assert "$\xa015,000 posted − $\xa040,000 required" in house.browser("M01").get("/daily-settlement/").text


def test_a_past_close_keeps_its_figures_and_its_explanation(house):
    house.trade()
    house.go(THURSDAY, "10:00")
    close, api = closed(WEDNESDAY, "M01/T0101"), house.api("M01")
    before = api.get(f"/api/v1/margin-closes/{close.pk}/").json()
    house.close_at("ECOPETROL", 1, WEDNESDAY)
    house.set("fluctuation", "0.9", "ECOPETROL")
    assert api.get(f"/api/v1/margin-closes/{close.pk}/").json() == before
    line = before["lines"][0]
    assert (line["formula"].replace("\xa0", " "), line["article"], line["is_stale"]) == (
        "100 × $ 2,000.00 × 20 %",
        "4.5.2.12(B.1)",
        True,
    )
    assert "Stale" in house.browser("M01").get(f"/guarantees/margin/closes/{close.pk}/").text
    assert house.browser("M02").get(f"/guarantees/margin/closes/{close.pk}/").status_code == 404


def test_a_large_position_raises_the_fluctuation_from_the_next_business_day(house):
    house.set("daily_volume", 120_000, "ECOPETROL")
    house.trade("M01/T0101", "M02")  # 200,000 is 167% of the volume
    house.go(TUESDAY, "07:00")
    assert [closed(day, "M01/T0101").required for day in (WEDNESDAY, THURSDAY)] == [40_000, 60_800]
    assert closed(THURSDAY, "M02/D0000").required == 40_000


def test_a_position_with_no_price_is_an_alarm_and_never_zero(house):
    house.user("operator")
    Instrument.objects.create(symbol="NEW", isin="COZGEB000018")
    house.trade(symbol="NEW", price="50")
    house.go(WEDNESDAY, "19:00")
    assert closed(WEDNESDAY, "M01/T0101").required == 5_000
    assert "NEW have no price" in house.inbox("operator")[-1]


def test_what_if_stores_nothing_and_agrees_with_the_real_trade(house):
    house.equity("M01", 5_000_000)
    house.trade("M01/T0101", quantity=50)
    body = {"trades": [{"account": "T0101", "symbol": "ECOPETROL", "side": "buy", "quantity": 100}]}
    result = house.api("M01").post("/api/v1/what-if/", body).json()
    assert result["margin"] == result["limits"]["lri_use"] == {"before": 20_000, "after": 60_000}
    assert result["exceeds_lri"] and margins(house, "M01") == {"M01/T0101": 20_000}
    assert house.trade("M01/T0101").reason == "limit_exceeded"
    fallen = house.api("M01").post("/api/v1/what-if/", {"moves": {"ECOPETROL": -0.1}}).json()
    assert fallen["margin"]["after"] == 50 * 360 + 10_000
    assert house.api("M04").post("/api/v1/what-if/", body).json()["limits"] == {}
    assert house.api("M04").post("/api/v1/what-if/", {"member": "M01"}).status_code == 404


def test_what_if_takes_a_file_on_the_page(house):
    file = SimpleUploadedFile("t.csv", b"cuenta;especie;punta;cantidad;precio\nT0101;ISA;Venta;12.000;20.000,00\n")
    page = house.browser("M01").post(
        "/guarantees/what-if/", {"member": "M01", "file": file, "moved0": "ISA", "move0": "+5 %"}
    )
    assert page.context["result"]["required"] == (0, 12_000 * (2_100 + 1_000))
