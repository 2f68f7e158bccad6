from datetime import date
from decimal import Decimal

import pytest

from clearing.bonds.coupons import pass_coupons
from clearing.models import CouponClaim, PriorGuarantee
from core.refusals import Refusal
from market.imports.services import load_market_file
from market.instruments import latest_closes
from market.models import Instrument
from market.services import save_reference
from portal.funding.schedule import schedule_of
from portal.verify.report import verify_books
from tests.bonds.market import BILLION, LONG, SHORT, list_bond, simultanea
from tests.house import FRIDAY, THURSDAY

MINISTRY = "fecha;nemotecnico;precio_sucio;precio_limpio;tasa_negociacion;cupon;fecha_vencimiento\n"
TRADED = "fecha,hora,instrumento,precio,tir,nominal,contravalor\n"


def load(table):
    load_market_file(actor=None, kind="prices", name="tes.csv", content=table.encode())


def test_closes_load_as_clean_prices_dirty_prices_or_yields(house):
    bond = list_bond(house, "TFIT05220829", "0.11", date(2029, 8, 22), "", 97)

    def close(day=date(2025, 12, 1)):
        return round(latest_closes(day)[bond.pk].price, 3)

    load(MINISTRY + "01/12/2025;TFIT05220829;;;0,12000;0,1100;22/08/2029")
    assert abs(close() - Decimal("97.007")) <= Decimal("0.002")  # as it was traded
    load(MINISTRY + "01/12/2025;TFIT05220829;100,0438;;;0,1100;22/08/2029")
    assert close() == 97
    last, first = (
        "2025-12-01,11:42:07,TFIT05220829,96.824,12.065,1,1",
        "2025-12-01,09:25:16,TFIT05220829,97.007,12.000,1,1",
    )
    load(f"{TRADED}{last}\n{first}")
    assert close() == Decimal("96.824")
    for row, column in (
        ("TFIT05220829;;95,0071;0,12000;0,1100;22/08/2029", "yield"),
        ("TFIT05220829;;97,0071;0,12000;0,1000;22/08/2029", "coupon"),
        ("TFIT05220829;;97,0071;0,12000;0,1100;23/08/2029", "maturity"),
        ("ECOPETROL;;;0,12000;;22/08/2029", "symbol"),
        ("TFIT05230829;;;0,12000;;23/08/2029", "symbol"),
    ):
        with pytest.raises(Refusal) as refusal:
            load(f"{MINISTRY}01/12/2025;{row}")
        assert [problem["column"] for problem in refusal.value.details] == [column]
    assert close() == Decimal("96.824")


def test_a_bond_is_listed_with_terms_that_agree_with_its_ticker(house):
    def save(symbol="TFIT16181034", kind="tes", **terms):
        save_reference(actor=house.user("operator"), row=Instrument(symbol=symbol, kind=kind, **terms))

    for terms in (
        {"coupon": Decimal("0.07"), "maturity": date(2034, 10, 19)},
        {"coupon": Decimal("7.25")},
        {"maturity": date(2034, 10, 18)},
        {"symbol": "TES2034", "coupon": Decimal("0.07")},
        {"kind": "index", "coupon": Decimal("0.07")},
        {"coupon": Decimal("0.07"), "group": "H9"},
    ):
        with pytest.raises(Refusal):
            save(**terms)
    save(coupon=Decimal("0.0725"))
    assert Instrument.objects.get(symbol="TFIT16181034").maturity == date(2034, 10, 18)


def test_a_clients_account_needs_no_deceval_number_and_works_from_tomorrow(house):
    holder = house.holder()
    account = house.open(holder, book="fixed_income", deceval_number="", dcv_contract="123", dcv_check_digit="4")
    assert account.active_from == THURSDAY
    assert simultanea(house, str(account)).reason == "invalid_account"
    with pytest.raises(Refusal, check=lambda refusal: refusal.article == "3.3.1.1"):
        house.open(kind="osa", book="fixed_income")


def test_coupons_are_foreseen_shown_to_their_own_firm_and_verified(house):
    trade = simultanea(house, symbol=LONG, price="73.63")
    simultanea(house, "M03/P0301", symbol=LONG, price="73.63", until=THURSDAY)  # back before the coupon
    house.deposit("M02/B0101", 2_000_000, LONG)
    [friday] = schedule_of([house.members["M02"]], [FRIDAY])["M02"]
    [morning] = friday.lines
    assert (morning.amount, morning.state.value) == (36_500_000 + 73_000, "estimated")
    page = house.browser("M01").get("/simultaneas/").text
    assert (trade.trade in page, "2026-07-10" in page, "M02/P0301" in page) == (True, True, False)
    pass_coupons(THURSDAY)
    [seen] = house.api("M01").get("/api/v1/coupons/").json()["results"]
    assert (seen["trade"], seen["due_on"], seen["nominal"], seen["amount"]) == (
        trade.trade,
        "2026-07-10",
        -BILLION,
        -36_500_000,
    )
    assert "73,000" in house.browser("M02").get("/coupons/").text
    assert "73,000" not in house.browser("M01").get("/coupons/").text
    CouponClaim.objects.filter(pk=seen["id"]).update(amount=0)
    assert len(verify_books().failed) == 2


def test_bonds_are_shown_with_their_yield_and_group(house):
    house.close_at(LONG, 100, date(2026, 7, 8))
    bonds = {each["symbol"]: each for each in house.api("M01").get("/api/v1/bonds/").json()["results"]}
    assert [bonds[SHORT][name] for name in ("accrued", "dirty_price", "group")] == ["3.580000", "99.580000", "H3"]
    assert bonds[LONG]["annual_yield"] == "0.036500"  # at par, two days from a coupon
    assert "3,65" in house.browser("M01", "es").get("/bonds/").text


def test_a_prior_guarantee_takes_two_operators(house):
    terms = {"member": "M03", "amount": 5_000_000, "reason": "Concentration"}
    asked = house.api("operator").post("/api/v1/prior-guarantees/", terms)
    assert (asked.status_code, PriorGuarantee.objects.count()) == (202, 0)
    house.api("operator.2").post(f"/api/v1/approvals/{asked.json()['approval']}/decision/", {"approve": True})
    assert "5,000,000" in house.browser("M03").get("/prior-guarantees/").text
    assert house.api("M01").get("/api/v1/prior-guarantees/").json()["results"] == []
