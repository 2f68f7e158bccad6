"""An exchange sends its trades one by one, and most ticks find the waiting ones as they were."""

from datetime import date
from itertools import count

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.members.services import set_firm_status
from clearing.models import Trade
from market.models import Instrument
from portal.timetable.runner import run_due
from tests.house import WEDNESDAY, fresh

USUAL = {"date": "2026-07-08", "time": "10:00", "symbol": "ISA", "quantity": 10, "buyer": "M01", "seller": "M02"}
REPO = {"product": "repo", "price": 15_000, "end_date": "2026-07-14", "end_amount": 150_300}


def queries_of(act):
    with CaptureQueriesContext(connection) as queries:
        act()
    return [each["sql"][:100] for each in queries]


@pytest.mark.parametrize(
    ("terms", "account", "most"),
    [
        ({"price": 20_000}, "T0101", 15),
        ({"product": "derivative", "symbol": "F", "price": 4_000}, "P0101", 20),
        (REPO, "P1301", 40),
    ],
)
def test_one_trade_through_the_api_takes_few_queries(house, terms, account, most):
    Instrument.objects.create(symbol="F", kind="future", group="USD", multiplier=50_000, expiry=date(2026, 9, 16))
    house.close_at("F", 4_000, date(2026, 7, 7))
    exchange, ids = house.api("exchange"), count()

    def send():
        report = {**USUAL, **terms, "trade": f"X{next(ids)}", "buyer_account": account, "seller_account": account}
        assert exchange.post("/api/v1/trades/", report, format="json").json()["status"] == "accepted"

    send()
    made = queries_of(send)
    assert len(made) <= most, "\n".join(made)


def test_the_next_trade_meets_whatever_changed_after_the_last(house):
    assert house.trade().status == "accepted"
    house.equity("M01", 1)
    assert house.trade().reason == "limit_exceeded"
    house.deposit("M01", 10**9)
    assert house.trade().status == "accepted"
    house.close_at("ECOPETROL", 200_000_000, WEDNESDAY)
    assert house.trade("M02/T0101", "M01/T0102").reason == "limit_exceeded"
    set_firm_status(actor=None, firm=house.members["M02"], status="suspended")
    assert house.trade("M03/T0101", "M02/T0101").reason == "inactive_member"


def test_an_idle_tick_takes_the_same_queries_however_many_loans_wait(house):
    counts = []
    for more in (1, 12):
        loans = [house.loan() for _ in range(more)]
        run_due()
        run_due()
        counts.append(len(queries_of(run_due)))
    assert set(Trade.objects.values_list("reason", flat=True)) == {"insufficient_collateral"}
    assert counts[0] == counts[1]
    house.deposit("M01/P1301", 2_400_000)  # 1,000 × 2,000 × 1.2: the first to come takes it all
    assert Trade.objects.order_by("id").first().status == "accepted" and fresh(loans[0]).status == "waiting"
