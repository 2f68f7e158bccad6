"""From trade to settlement on Debian's PostgreSQL and Redis, under a web server, two workers and beat."""

import csv
import io

import psycopg
import pytest

from core.words.codes import job_name
from tests.commands import wait_until
from tests.house import FRIDAY, THURSDAY, WEDNESDAY
from tests.servers.installation import WORKERS, installed

HEALTHY = {"status": "ok", "database": "ok", "broker": "ok", "timetable": "ok"}
# M01 buys 1,000 shares at 2,010 and sells 300 at 1,990.50. They close at 2,100, and their fluctuation is 20%.
SHARES, PESOS = 700, 2_010_000 - 597_150
RISK, BUYERS_GAIN = SHARES * 2_100 // 5, SHARES * 2_100 - PESOS
# It also buys a future on 50,000 dollars at 4,000. That closes at 4,010, and its fluctuation is 6.3%.
VARIATION, FUTURE_RISK = 50_000 * 10, 50_000 * 4_010 * 63 // 1_000
MARGINS = {
    ("M01", "P1401"): RISK - BUYERS_GAIN,
    ("M02", "P1401"): RISK + BUYERS_GAIN,
    ("M01", "P0101"): FUTURE_RISK,
    ("M02", "P0101"): FUTURE_RISK,
}


@pytest.fixture
def house(tmp_path):
    with installed(tmp_path, WEDNESDAY, "06:00") as house:
        yield house


def test_a_day_runs_to_settlement_through_two_losses_of_the_broker(house):
    trade(house)
    close(house)
    pay_for_the_close(house)

    kill_the_broker_under_busy_workers(house)
    with house.without("beat", *WORKERS):
        from_the_web_server = hear_alarm(house, THURSDAY, next_job(house, THURSDAY))
        assert house.health() == {"status": "degraded", "database": "ok", "broker": "down", "timetable": "late"}
    house.redis.start()
    house.run_until(FRIDAY, "10:00")

    job = next_job(house, FRIDAY)
    house.redis.kill()
    with house.without("web", *WORKERS):
        from_beat = hear_alarm(house, FRIDAY, job)
    house.redis.start()
    settle(house)

    assert house.health() == HEALTHY
    assert [house.subjects().count(alarm) for alarm in (from_the_web_server, from_beat)] == [1, 1]
    assert {job["attempts"] for job in house.list("ana", "jobs/?state=done&limit=1000")} == {1}
    assert "FAILED" not in house.crcc("verify")
    assert [name for name, log in house.logs().items() if name != "beat" and '"exception"' in log] == []


def trade(house):
    house.run_until(WEDNESDAY, "10:00")
    for number, (product, symbol, quantity, price, buyer, seller, account) in enumerate(
        (
            ("cash", "ECOPETROL", 1_000, "2010", "M01", "M02", "P1401"),
            ("cash", "ECOPETROL", 300, "1990.50", "M02", "M01", "P1401"),
            ("derivative", "USDF", 1, "4000", "M01", "M02", "P0101"),
        )
    ):
        report = {"trade": f"T{number}", "date": str(WEDNESDAY), "time": "10:00:00", "product": product}
        report |= {"symbol": symbol, "quantity": quantity, "price": price, "buyer": buyer, "seller": seller}
        report |= {"buyer_account": account, "seller_account": account}
        assert house.api("exchange", "trades/", report)["status"] == "accepted"


def close(house):
    prices = house.folder / "prices.csv"
    prices.write_text(f"date,symbol,close\n{WEDNESDAY},ECOPETROL,2100\n{WEDNESDAY},USDF,4010\n")
    house.crcc("load", "prices", prices)
    house.run_until(WEDNESDAY, "19:00")
    assert {(row["member"], row["account"]): row["margin"] for row in house.list("ana", "margin-closes/")} == MARGINS
    variation = {row["member"]: row["amount"] for row in house.list("ana", "charges/") if row["concept"] == "variation"}
    assert variation == {"M01": VARIATION, "M02": -VARIATION}
    [report] = house.list("M01", f"reports/?business_date={WEDNESDAY}&kind=margin")
    table = house.request(f"/api/v1/reports/{report['id']}/csv/", "M01").decode("utf-8-sig")
    margins = {("M01", row["Account"]): int(row["Margin"]) for row in csv.DictReader(io.StringIO(table))}
    assert margins == {place: margin for place, margin in MARGINS.items() if place[0] == "M01"}


def pay_for_the_close(house):
    """Each shortfall is debited the next morning, and becomes cash collateral."""
    house.run_until(THURSDAY, "10:00")
    posted = [row for row in house.list("ana", "collateral/") if row["purpose"] == "position"]
    assert {(row["member"], row["account"]): row["quantity"] for row in posted} == MARGINS


def kill_the_broker_under_busy_workers(house):
    """The hard case is a worker that holds one unfinished task while it waits for another."""
    with psycopg.connect(house.database) as database:
        database.execute("LOCK TABLE core_simulatedclock")  # every task reads it first
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
        wait_until(lambda: database.execute(waiting).fetchone()[0] >= 2)
        house.redis.kill()
        wait_until(lambda: all("to broker lost" in house.logs()[name] for name in WORKERS))


def next_job(house, day):
    return min(house.list("ana", f"jobs/?business_date={day}&state=waiting"), key=lambda job: job["sequence"])["job"]


def hear_alarm(house, day, job):
    alarm = f"The job “{job_name(job)}” of {day} is late."
    house.set_clock(day, "13:00")
    wait_until(lambda: alarm in house.subjects())
    return alarm


def settle(house):
    house.run_until(FRIDAY, "18:00")
    columns = ("member", "type", "quantity", "cash", "pending", "status")
    assert sorted(tuple(map(row.get, columns)) for row in house.list("ana", "instructions/")) == [
        ("M01", "RVP", SHARES, -PESOS, 0, "settled"),
        ("M02", "DVP", -SHARES, PESOS, 0, "settled"),
    ]
    paid = {row["member"]: row["amount"] for row in house.list("ana", "payments/") if row["paid_at"]}
    assert paid == {"M01": -PESOS, "M02": PESOS}
