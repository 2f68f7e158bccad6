from datetime import date

import pytest

from accounts.members.services import admit_agent, set_firm_status
from accounts.models import Agent
from accounts.sas.holders import create_holder, edit_holder
from accounts.sas.identity import normalise_document
from accounts.sas.life_cycle import edit_account, set_account_status
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, at_once, holdings, refused

COMPANY = {"name": "Prueba S.A.S.", "number": "900.182.389-4", "document_type": "NIT"}


@pytest.mark.parametrize("typed", ["900.182.389-4", "9001823894", "NIT 900 182 389 - 4", "0900182389-4"])
def test_one_nit_however_it_is_typed(typed):
    assert normalise_document("NIT", typed) == "900182389-4"


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({**COMPANY, "number": "900.182.389-5"}, "wrong_check_digit"),
        ({**COMPANY, "number": "900182389"}, "check_digit_missing"),
        ({"number": "52A23"}, "invalid_document"),
        ({"number": "52123456-1"}, "invalid_document"),
        ({"nature": "legal"}, "document_mismatch"),
        ({"person_type": "fund"}, "fund_is_not_a_person"),
        ({**COMPANY, "fund_code": "X"}, "not_a_fund"),
        ({"holder_class": "company"}, "class_mismatch"),
        ({"residence": "non_resident"}, "country_mismatch"),
        ({"ciiu": "10"}, "invalid"),
        ({"country": "ZZ"}, "invalid"),
    ],
)
def test_each_rule_on_holders_has_its_refusal(house, values, code):
    with refused(code):
        house.holder(**values)


def test_a_document_names_one_holder_per_member_and_fund(house):
    holder = house.holder(**COMPANY)
    assert (holder.nature, holder.holder_class) == ("legal", "company")
    with refused("duplicate_holder"):
        house.holder(**{**COMPANY, "number": "9001823894"})
    assert house.holder(**COMPANY, member="M02").pk
    assert house.holder(**COMPANY, person_type="fund", fund_code="F1").holder_class == "managed_funds"


def test_editing_renames_accounts_but_keeps_the_document_once_there_are_any(house):
    holder, actor = house.holder(), house.user("M01")
    edit_holder(actor=actor, holder=holder, values={"document_number": "52.123.457"})
    account = house.open(holder)
    edit_holder(actor=actor, holder=holder, values={"name": "Ana Prueba Dos"})
    account.refresh_from_db()
    assert (account.name, account.holder.document_number) == ("Ana Prueba Dos", "52123457")
    with refused("identity_fixed"):
        edit_holder(actor=actor, holder=holder, values={"document_number": "52123458"})


def test_only_the_members_own_account_people_create_and_only_in_session(house):
    values = {"name": "Ana", "document_number": "52123456", "ciiu": "0010"}
    for who in ("M01", "M04.operations", "operator"):
        with refused("forbidden"):
            create_holder(actor=house.user(who), member=house.members["M04"], values=values)
    house.go(WEDNESDAY, "18:00")
    with refused("outside_session"):
        house.holder()


def test_an_equity_account_takes_trades_at_once_and_a_derivatives_one_the_next_business_day(house):
    house.go(FRIDAY, "10:00")
    holder = house.holder()
    cash = house.open(holder)
    assert holdings(house.trade(f"M01/{cash.code}"), "buy") == {"T0001": (100, 200_000)}
    derivatives = house.open(holder, book="derivatives", takes_deliverable_futures=True, cash_account=cash.code)
    assert (derivatives.active_from, derivatives.cash_account) == (date(2026, 7, 14), cash)
    assert house.open(kind="own", book="derivatives").cash_account.code == "P1401"


@pytest.mark.parametrize(
    ("with_holder", "values", "code"),
    [
        (True, {"code": "AB1"}, "invalid_code"),
        (True, {"code": "t0101"}, "code_taken"),
        (False, {}, "holder_missing"),
        (False, {"kind": "daily"}, "standard_account"),
        (True, {"kind": "osa"}, "member_is_the_holder"),
        (False, {"kind": "osa", "book": "financing"}, "cash_only"),
        (False, {"kind": "osa", "book": "derivatives"}, "cash_only"),
        (False, {"kind": "osa", "custodian": "A01"}, "no_agents_here"),
        (False, {"kind": "osa", "deceval_number": "0100"}, "deceval_of_own_account"),
        (False, {"kind": "own", "deceval_number": "200"}, "deceval_of_own_account"),
        (True, {"kind": "osa_client"}, "omnibus_mismatch"),
        (True, {"kind": "osa_client", "omnibus": "P1401"}, "not_an_omnibus"),
        (True, {"kind": "osa_client", "omnibus": "O0001", "code": "C0009"}, "code_is_assigned"),
        (True, {"kind": "osa_client", "omnibus": "O0001", "payment_agent": "A01"}, "no_agents_here"),
        (True, {"is_unknown_foreign": True}, "unknown_foreign"),
        *(
            (
                False,
                {"kind": "osa_client", "omnibus": "O0001", "is_unknown_foreign": True, "deceval_number": number},
                "deceval_of_foreign_clients",
            )
            for number in ("100", "200")
        ),
        (True, {"kind": "isa_gross"}, "not_a_foreign_system"),
        (True, {"deceval_number": ""}, "deceval_missing"),
        (True, {"book": "derivatives", "is_joint": True}, "joint_account"),
        (True, {"dcv_contract": "12"}, "dcv_incomplete"),
        (True, {"custodian": "A99"}, "unknown_code"),
        (True, {"custodian": "PAY"}, "wrong_agent"),
        (True, {"custodian": "A01", "is_direct_depositor": True}, "two_depositors"),
        (True, {"venues": "X"}, "derivatives_only"),
        (True, {"book": "derivatives", "takes_deliverable_futures": True}, "cash_account_missing"),
        (True, {"book": "derivatives", "cash_account": "P1401"}, "wrong_cash_account"),
        (True, {"book": "derivatives", "takes_non_standard": True}, "venues_missing"),
    ],
)
def test_each_rule_on_accounts_has_its_refusal(house, with_holder, values, code):
    house.agent()
    admit_agent(actor=None, agent=Agent(code="PAY", name="Pays only", is_custodian=False))
    edit_account(actor=None, account=house.account("M01/P1401"), values={"deceval_number": "100"})
    edit_account(actor=None, account=house.account("M01/O0001"), values={"deceval_number": "200"})
    with refused(code):
        house.open(house.holder() if with_holder else None, **values)


def test_grouping_assigns_a_code_once_per_omnibus_account(house):
    holder, omnibus = house.holder(), house.open(kind="osa", deceval_number="1")
    assert house.open(holder, kind="osa_client", omnibus=omnibus.code).code == "C0003"
    assert house.open(kind="osa_client", omnibus=omnibus.code, is_unknown_foreign=True).code == "C0004"
    with refused("already_grouped"):
        house.open(holder, kind="osa_client", omnibus=omnibus.code)
    with refused("holder_missing"):
        house.open(holder, member="M02")


def test_two_requests_at_once_get_different_codes(live_house):
    holder = live_house.holder()
    assert {each.code for each in at_once(*[lambda: live_house.open(holder)] * 2)} == {"T0001", "T0002"}


def test_suspension_stops_new_trades_and_closure_waits_for_settlement(house):
    actor, omnibus, client = house.user("M01"), house.account("M01/O0001"), house.account("M01/C0001")
    house.trade("M01/C0001")
    set_account_status(actor=actor, account=omnibus, status="suspended")
    assert list(holdings(house.trade("M01/C0001"), "buy")) == ["D0000"]
    for account, code in (
        (client, "open_positions"),
        (omnibus, "account_in_use"),
        (house.account("M01/P1401"), "standard_account"),
    ):
        with refused(code):
            set_account_status(actor=actor, account=account, status="closed")
    house.go(FRIDAY, "16:00")
    set_account_status(actor=actor, account=house.account("M01/C0002"), status="closed")
    with refused("account_closed"):
        set_account_status(actor=actor, account=house.account("M01/C0002"), status="active")


def test_a_member_is_suspended_and_withdraws_only_when_nothing_is_left(house):
    operator, client = house.user("operator"), house.browser("M04")
    house.trade("M04/T0101")
    set_firm_status(actor=operator, firm=house.members["M04"], status="suspended")
    assert house.inbox("M04")[-1] == "The clearing house has suspended M04 · Firm M04."
    set_firm_status(actor=operator, firm=house.members["M03"], status="withdrawn")
    house.go(THURSDAY, "10:00")
    with refused("inactive_member"):
        house.holder(member="M04")
    for code, refusal in (("M04", "open_positions"), ("M01", "clears_for_others")):
        with refused(refusal):
            set_firm_status(actor=operator, firm=house.members[code], status="withdrawn")
    assert (client.get("/").status_code, house.browser("M03").get("/").status_code) == (200, 302)


def test_the_api_onboards_a_client(house):
    api = house.api("M01.accounts")
    house.agent()
    body = {"document_type": "NIT", "document_number": "9001823894", "name": "Prueba S.A.S.", "ciiu": "6499"}
    holder = api.post("/api/v1/holders/", body).json()
    assert (holder["document_number"], holder["screening"]) == ("900182389-4", "unscreened")
    assert api.patch(f"/api/v1/holders/{holder['id']}/", {"category": "Pyme"}).json()["document_type"] == "NIT"
    terms = {"holder": holder["id"], "kind": "isa", "deceval_number": "1", "custodian": "A01"}
    url = f"/api/v1/accounts/{api.post('/api/v1/accounts/', terms).json()['id']}/"
    assert api.get(f"{url}grants/").json() == ["A01"]
    assert api.patch(url, {"custodian": None}).json()["deceval_number"] == "1"
    assert api.get(f"{url}grants/").json() == []
    assert api.put(f"{url}status/", {"status": "closed"}).json()["status"] == "closed"
    error = api.post("/api/v1/accounts/", {**terms, "deceval_number": ""}).json()["error"]
    assert (error["code"], error["article"]) == ("deceval_missing", "1.4.1.2")
