from guarantees.models import Exposure
from tests.clearing.test_derivatives import deal, listed
from tests.house import FRIDAY, THURSDAY


def test_yesterday_s_margin_is_carried_to_today_s_by_its_four_causes(house):
    house.trade(quantity=1_000)
    house.go(THURSDAY, "10:00")
    house.trade(symbol="ISA", quantity=100, price="20000")
    house.go(FRIDAY, "15:50")
    house.close_at("ISA", 21_000)
    house.set("fluctuation", "0.15", "ISA", since=FRIDAY)
    house.trade(quantity=500)
    # Art. 4.5.2.12. ECOPETROL's 1,000 × 2,000 × 20% has settled. ISA's 100 × 20,000 × 10% becomes 210,000 less a gain
    # of 100,000, and then takes 5% more of 2,100,000. The new trade takes 500 × 2,000 × 20%.
    causes = {"settlements": -400_000, "prices": -90_000, "parameters": 105_000, "new_trades": 200_000}
    answer = house.api("M01").get("/api/v1/margin-changes/").json()
    assert answer["since"] == str(THURSDAY)
    assert answer["total"] == {"before": 600_000, **causes, "after": 415_000}
    assert "415,000" in house.browser("M01").get("/guarantees/margin/changes/?account=t0101").text
    assert house.api("M02").get("/api/v1/margin-changes/?member=M01").status_code == 404


def test_it_ends_at_the_margin_of_every_book(house):
    listed("USDF")
    deal(house, "USDF")
    house.repo()
    house.go(THURSDAY, "10:00")
    deal(house, "USDF")
    rows = house.api("M02").get("/api/v1/margin-changes/").json()["results"]
    house.api("M02").get("/api/v1/margins/")
    required = dict(Exposure.objects.filter(account__member__code="M02").values_list("account__code", "required"))
    assert {row["account"]: row["after"] for row in rows} == {code: each for code, each in required.items() if each}
    futures = next(row for row in rows if row["account"] == "P0101")
    assert futures["new_trades"] == futures["before"] > 0
