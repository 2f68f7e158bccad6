from datetime import date
from decimal import Decimal

import pytest

from market.calendar import Calendar
from market.rates.bootstrap import NoCurveFits, bootstrap
from market.rates.compounding import Fixings, MissingFixing, coupon, price_alignment
from market.rates.discounting import ZeroCurve, unit_value
from market.rates.schedule import periods_of, usual_periods

CALENDAR = Calendar()
DAY, TOMORROW = date(2026, 7, 8), date(2026, 7, 9)
BILLION = 10**9


def ends(start, end, months):
    periods = periods_of(date.fromisoformat(start), date.fromisoformat(end), months, CALENDAR)
    return [str(periods[0].start), *(str(period.end) for period in periods)]


def test_dates_move_by_modified_following_and_roll_from_the_unmoved_start():
    # 31 January and 31 October 2026 are Saturdays, and the next business day is in another month.
    assert ends("2026-01-31", "2026-11-15", 3) == ["2026-01-30", "2026-04-30", "2026-07-31", "2026-10-30", "2026-11-17"]
    assert ends("2026-04-11", "2026-07-11", None) == ["2026-04-13", "2026-07-14"]


def test_a_coupon_compounds_each_fixing_until_the_next_business_day():
    rates = {date(2026, 7, 9): Decimal("0.09"), date(2026, 7, 10): Decimal("0.18")}
    [period] = periods_of(date(2026, 7, 9), date(2026, 7, 14), None, CALENDAR)
    # 1.00025 × 1.002 = 1.0022505, against five days at 7.2%.
    assert coupon(BILLION, Decimal("0.072"), period, Fixings(rates, CALENDAR)) == 2_250_500 - 1_000_000


def test_a_missing_fixing_is_named_unless_an_estimate_is_asked_for():
    rates = {DAY: Decimal("0.09")}
    with pytest.raises(MissingFixing, match="2026-07-09"):
        Fixings(rates, CALENDAR).growth(DAY, date(2026, 7, 10))
    estimate = Fixings(rates, CALENDAR, carries=True)
    assert estimate.growth(DAY, date(2026, 7, 10)) == Decimal("1.00025") ** 2
    with pytest.raises(MissingFixing):
        estimate.on(date(2026, 7, 7))


def test_whoever_was_paid_the_value_pays_its_interest():
    assert price_alignment(1_000_000, Decimal("0.09"), 4) == -1_000
    assert price_alignment(-2_000, Decimal("0.09"), 1) == 1


@pytest.mark.parametrize(
    ("days", "factor"),
    [(73, 1.1**-0.2), (365, 1 / 1.1), (730, (1.1 * 1.2**3) ** -0.5), (1095, 1.2**-3), (1460, 1.2**-4)],
)
def test_discounts_are_log_linear_and_flat_outside(days, factor):
    curve = ZeroCurve(DAY, [365, 1095], [Decimal("0.1"), Decimal("0.2")])
    assert float(curve.discount(date.fromordinal(DAY.toordinal() + days))) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize("slope", ["0.0002", "-0.0003", "0"])
def test_swaps_at_the_par_quotes_are_worth_nothing(slope):
    terms = (1, 3, 6, 9, 12, 18, 24, 36, 60, 84, 120, 144, 180)
    quotes = {months: Decimal("0.0875") + Decimal(slope) * months for months in terms}
    rates = bootstrap(DAY, quotes, CALENDAR)
    curve = ZeroCurve(DAY, list(rates), list(rates.values()))
    for months, quote in quotes.items():
        value = unit_value(usual_periods(DAY, months, CALENDAR), TOMORROW, Fixings({}, CALENDAR), curve)
        assert abs(value.exact(BILLION, quote)) < Decimal("0.01")


def test_quotes_that_no_curve_fits_are_named():
    with pytest.raises(NoCurveFits, match="180"):
        bootstrap(DAY, {120: Decimal("0.05"), 180: Decimal("0.6")}, CALENDAR)
