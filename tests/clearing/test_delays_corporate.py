"""Dividends and splits. Trades of Wednesday are due on Friday the 10th; ECOPETROL closes at 2,000, with F of 20%."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import Sum

from clearing.corporate import rules
from clearing.corporate.services import announce, complete, withdraw
from clearing.models import ActionFile, Charge, Claim, CorporateAction, Debt, Delay, Entitlement, Occasion
from guarantees.models import AccountClose, Holding
from market.instruments import latest_closes
from tests.clearing.test_delays import DAY_5, RETRIES, for_shares, held, shares
from tests.clearing.test_delays_fairness import approve, faults, rewrite
from tests.clearing.test_derivatives import deal, listed, paid
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, refused

DIVIDENDS = b"""instrument,kind,rate,ex_date,due_on
ISA,cash,70.5,2026-07-10,2026-07-16
ISA,cash,40.25,2026-07-10,2026-07-16
ISA,shares,2500,2026-07-10,2026-07-16
"""
DAY_2, DAY_3 = RETRIES[1:3]


def declare(house, kind, rate, ex_date, due_on=None, **terms):
    share = house.shares["ECOPETROL"]
    dates = {"ex_date": ex_date, "due_on": due_on or ex_date}
    announce(actor=None, action=CorporateAction(instrument=share, kind=kind, rate=Decimal(rate), **dates, **terms))
    return CorporateAction.objects.latest("id")


def claimed():
    rows = Claim.objects.values_list("account__member__code", "account__code").annotate(Sum("cash"))
    return {f"{member}/{account}": cash for member, account, cash in rows}


def margin_at(house, account, day):
    return AccountClose.objects.get(account=house.account(account), business_date=day).required


@pytest.mark.parametrize(("came_on", "owed"), [(9, 40), (10, 100), (11, 100)])
def test_shares_that_had_not_come_by_the_eve_of_the_ex_date_owe_the_dividend(came_on, owed):
    assert rules.late_past(FRIDAY, 100, [rules.Left(date(2026, 7, came_on), 40)]) == owed


def test_shares_that_come_on_the_ex_date_owe_a_dividend_that_is_margined_until_it_is_paid(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY)
    action = declare(house, "cash", 100, TUESDAY, DAY_3)
    house.go(TUESDAY, "20:00")
    assert shares("M01/T0101") == 100 and not claimed() and margin_at(house, "M02/T0101", TUESDAY) == 10_000
    assert [each["cash"] for each in house.api("M01").get("/api/v1/dividends/pending/").json()] == [10_000]
    [line] = house.api("M02").get(f"/api/v1/margins/{house.account('M02/T0101').pk}/").json()["lines"]
    assert line["description"] == "Pending dividend" and "M02" not in house.browser("M01").get(action.path).text
    house.go(DAY_3, "09:00")
    assert claimed() == {"M01/T0101": 10_000, "M02/T0101": -10_000} and for_shares("M01") == -190_000
    assert house.api("M02").get(f"/api/v1/margins/{house.account('M02/T0101').pk}/").json()["margin"] == 0
    assert not faults()

    mistake = {"reason": "It was another share's"}
    approve(house, house.api("operator").post(f"/api/v1/corporate-actions/{action.pk}/withdrawal/", mistake))
    with refused("already_withdrawn"):
        withdraw(actor=None, action=action, **mistake)
    house.go(DAY_3, "09:01")
    assert (Claim.objects.count(), for_shares("M01"), for_shares("M02")) == (4, -200_000, 200_000)
    assert not held() and not faults()


def test_loans_and_repos_pass_on_the_dividend_of_the_shares_they_held_over_the_ex_date(house):
    for account in ("M01/P1301", "M03/P1301"):
        house.deposit(account, 10**7)
    house.loan(until=FRIDAY)  # back on the ex-date, and so without the right
    house.loan(quantity=7, until=THURSDAY)
    house.repo("M04/P1301", "M03/P1301", 200, until=FRIDAY)
    house.trade("M03/T0101", quantity=5)
    house.shortage("M02/T0101", 2, FRIDAY)
    house.go(FRIDAY, "10:00")
    house.loan("M03/P1301", quantity=11, until=DAY_5)  # its lender kept the right
    declare(house, "cash", 100, FRIDAY, TUESDAY)
    withdraw(actor=None, action=declare(house, "cash", 1, FRIDAY, TUESDAY), reason="Typed twice")
    house.go(TUESDAY, "09:00")
    on_loans = {"M01/P1301": -100_000, "M02/P1301": 100_000, "M04/P1301": -20_000, "M03/P1301": 20_000}
    assert claimed() == on_loans | {"M02/T0101": -300, "M03/T0101": 300} and not faults()
    assert margin_at(house, "M01/P1301", FRIDAY) == 100_000


def test_a_delay_that_begins_after_the_payment_is_claimed_and_verify_names_claims_that_were_missed(house):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY)
    action = declare(house, "cash", 100, THURSDAY)
    house.go(TUESDAY, "09:00")
    assert claimed() == {"M01/T0101": 10_000, "M02/T0101": -10_000}
    assert margin_at(house, "M02/T0101", FRIDAY) == 100 * 400 + 10_000
    rewrite("DELETE FROM clearing_entitlement")
    assert [each.partition(": ")[2] for each in faults()] == ["the quantity claimed is 0, should be 100"]
    [migration] = Path("clearing/migrations").glob("*_entitlements_of_stored_claims.py")
    import_module(f"clearing.migrations.{migration.stem}").record_entitlements(apps, None)
    assert Entitlement.objects.get().cash == 10_000 and not faults()
    with refused("nothing_missed"):
        complete(actor=None, action=action)


@pytest.mark.parametrize(
    ("quantities", "total", "ratio", "expected"),
    [
        ([105], 10, Fraction(1, 10), [(10, 10_000)]),
        ([3, 102], 10, Fraction(1, 10), [(1, -14_000), (9, 24_000)]),
        ([1, 1, 1], 4, Fraction(3, 2), [(2, -10_000), (1, 10_000), (1, 10_000)]),
    ],
)
def test_each_fraction_keeps_a_share_and_is_paid_for_what_is_rounded_away(quantities, total, ratio, expected):
    resized = rules.resize_side(quantities, total, ratio, Decimal(20_000))
    assert [(each.quantity, each.cash) for each in resized] == expected


def test_a_split_adjusts_futures_and_options_so_that_nobody_gains(house):
    terms = {"group": "ECOPETROL", "multiplier": 1_000}
    put = listed("ECOP", 10, "put", strike=1_900, volatility="0.3", expiry=FRIDAY, **terms)
    future = listed("ECOF", 2_000, **terms)
    deal(house, "ECOP", 100, "10")
    deal(house, "ECOF", 3, "2000", "M03/P0101", "M04/P0101")
    action = declare(house, "split", 2, THURSDAY)
    house.go(THURSDAY, "20:00")
    assert (fresh(put).strike, fresh(put).multiplier, fresh(future).multiplier) == (950, 2_000, 2_000)
    assert not paid("variation", THURSDAY) and not faults()
    assert margin_at(house, "M03/P0101", THURSDAY) == margin_at(house, "M03/P0101", WEDNESDAY) == 840_000  # 6 M × 14%
    with refused("too_late"):
        withdraw(actor=None, action=action, reason="After the close")
    house.go(FRIDAY, "10:00")
    house.close_at("ECOPETROL", 1_000)
    house.close_at("ECOF", 1_005)
    house.go(FRIDAY, "20:00")
    assert not paid("exercise", FRIDAY) and paid("variation", FRIDAY) == {"M03": 30_000, "M04": -30_000}

    rewrite("DELETE FROM clearing_adjustment; UPDATE market_instrument SET multiplier = 1000 WHERE symbol = 'ECOF'")
    assert faults() == ["ECOF, split of 2026-07-09: the count of splits missed is 1, should be 0"]
    house.go(TUESDAY, "09:00")
    complete(actor=None, action=action)
    assert (fresh(future).multiplier, latest_closes(TUESDAY)[future.pk].price) == (2_000, 1_005) and not faults()


def test_a_reverse_split_pays_for_odd_shares_and_can_be_withdrawn_that_morning(house):
    future = listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000)
    trade, tiny, repo = house.trade(), house.trade("M03/T0101", quantity=2), house.repo()
    pledged = house.deposit("M02/T0101", 50, "ECOPETROL")
    action = declare(house, "split", 1, THURSDAY, old_shares=3)

    def figures():
        sizes = [holdings(each, "sell").popitem()[1][0] for each in (trade, tiny, repo)]
        odd = Charge.objects.filter(concept="odd_shares").values_list("member__code").annotate(Sum("amount"))
        collateral = (fresh(pledged).quantity, Holding.objects.get(purpose="repo").quantity)
        return sizes, collateral, dict(odd), fresh(future).multiplier, latest_closes(THURSDAY)[future.pk].price

    house.go(THURSDAY, "07:30")
    # A third of a share is 2,000. M01 gets it on its purchase and pays it on its repo; M03 pays for rounding up.
    after = ([33, 1, 333], (16, 333), {"M01": 0, "M02": 2_000, "M03": -2_000}, Decimal("333.333333"), 6_000)
    assert figures() == after and not faults()
    assert "M03" not in house.browser("M02").get(action.path).text
    assert len(house.api("M03").get(f"/api/v1/corporate-actions/{action.pk}/adjustments/").json()["results"]) == 2
    withdraw(actor=None, action=action, reason="It is next month")
    assert figures() == ([100, 2, 1_000], (50, 1_000), dict.fromkeys(after[2], 0), 1_000, 2_000) and not faults()
    house.go(TUESDAY, "20:00")
    assert shares("M01/T0101") == 100 and not held() and not faults()


def test_a_fractional_split_reaches_a_late_return_leg_held_shares_and_delays(house):
    house.repo(until=FRIDAY)
    house.trade("M03/T0101", "M04/T0101", 101, "2000")
    house.trade("M02/C0002", "M02/C0001", 10)
    house.go(FRIDAY, "09:00")
    for firm in ("M01/P1301", "M02/C0001", "M03"):
        house.shortage(firm, 0, FRIDAY)
    house.shortage("M03", 0, TUESDAY)
    action = declare(house, "split", "1.5", TUESDAY)
    house.go(TUESDAY, "07:30")
    assert [each.pending for each in Delay.objects.open()] == [1_500]
    assert Debt.objects.exclude(retained=[]).get().retained == [["ECOPETROL", "securities:M03:T0101", 151]]
    assert not faults()
    house.go(TUESDAY, "12:00")
    with refused("moved_since"):
        withdraw(actor=None, action=action, reason="Too late")
    house.go(DAY_2, "09:00")
    assert (shares("M02/P1301"), shares("M03/T0101"), shares("M02/C0002")) == (500, 151, 0)
    assert Holding.objects.get(purpose="repo").quantity == 0 and not Delay.objects.open().exists()
    assert Occasion.objects.filter(member__code="M01").count() == 1 and not held() and not faults()


def upload(house, content):
    file = SimpleUploadedFile("dividends.csv", content)
    return house.api("operator").post("/api/v1/corporate-action-files/", {"file": file}, format="multipart")


def test_a_file_of_dividends_is_previewed_questioned_and_approved(house):
    preview = upload(house, DIVIDENDS).json()
    assert [each["outcome"] for each in preview["rows"]] == ["new", "new", "questioned"]
    assert "2,500 new shares for each share" in preview["rows"][2]["doubt"] and not CorporateAction.objects.exists()
    confirmation = f"/api/v1/corporate-action-files/{preview['id']}/confirmation/"
    approve(house, house.api("operator").post(confirmation, {}, format="json"))
    assert sorted(CorporateAction.objects.values_list("rate", flat=True)) == [Decimal("40.25"), Decimal("70.5")]
    assert house.api("operator").post(confirmation, {}, format="json").json()["error"]["code"] == "already_imported"

    operator = house.browser("operator")
    page = operator.post("/dividends/import/", {"file": SimpleUploadedFile("again.csv", DIVIDENDS)}, follow=True)
    assert page.text.count("it is already announced") == 2
    operator.post(f"/dividends/import/{ActionFile.objects.latest('id').pk}/", {"confirmed_rows": "4"})
    [waiting] = house.api("operator.2").get("/api/v1/approvals/?status=pending").json()["results"]
    assert "2,500 shares a share" in house.browser("operator.2").get(f"/approvals/{waiting['id']}/").text


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("ISA;efectivo;0,5;10/07/2026;16/07/2026;USD", "This is in USD"),
        ("ISA;efectivo;US$ 0,5;10/07/2026;16/07/2026;", "This is in US$"),
        ("ISAX;efectivo;5;10/07/2026;16/07/2026;COP", "no such share"),
        ("ISA;efectivo;5;17/07/2026;16/07/2026;pesos", "after the payment"),
        ("ISA;split;1;16/07/2026;16/07/2026;", "changes the number of shares"),
    ],
)
def test_a_bad_row_is_refused_by_its_cause(house, row, cause):
    [problem] = upload(house, f"Nemotécnico;Tipo;Valor;Fecha ex;Fecha de pago;Moneda\n{row}".encode()).json()["error"][
        "details"
    ]
    assert problem["row"] == 2 and cause in problem["message"]


def test_what_is_typed_follows_the_same_rules(house):
    for rate in ("70.5", "40.25"):
        declare(house, "cash", rate, FRIDAY, DAY_3)
    for kind, rate in (("cash", "70.5"), ("cash", 1_001), ("shares", 2_500)):
        with refused("unusual"):
            declare(house, kind, rate, FRIDAY, DAY_3)
    declare(house, "cash", 1_001, FRIDAY, DAY_3, is_confirmed=True)
    declare(house, "split", 2, DAY_3)
    with refused("already_split"):
        declare(house, "split", 3, DAY_3)
    typed = {"instrument": house.shares["ISA"].pk, "kind": "cash", "ex_date": FRIDAY, "due_on": DAY_3}
    assert "This is in USD" in house.browser("operator").post("/dividends/new/", typed | {"rate": "USD 0.5"}).text
    sent = typed | {"instrument": "ISA", "rate": "0.5", "currency": "EUR"}
    assert "This is in EUR" in house.api("operator").post("/api/v1/corporate-actions/", sent).text
