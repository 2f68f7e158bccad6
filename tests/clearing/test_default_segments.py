"""Who bears a default, what stays a client's, and what happens afterwards (arts. 1.6.5.12, 1.7.2.2, 1.7.2.10)."""

from datetime import date
from decimal import Decimal

import pytest

from accounts.members.segments import remove_from_segment
from accounts.members.services import set_firm_status
from accounts.models import Account
from clearing.default import porting
from clearing.default.close_out import close_out
from clearing.default.recoveries import record_recovery
from clearing.membership.standing import segments_of
from clearing.models import Charge, DefaultWithdrawal
from core import clock, ledger
from core.models import Approval
from guarantees.basis import Basis
from guarantees.calls.services import record_price
from guarantees.limits.letters import accept_letter, cancel_letter, disqualify_letter
from guarantees.limits.standing import standings
from guarantees.models import Holding, MarginCall, StandbyLetter
from market.models import Instrument, Price
from portal.verify.report import verify_books
from tests.accounts.test_membership import admit, approve
from tests.clearing.test_derivatives import EVE, deal, listed
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, fresh, refused

MILLION = 10**6


def declare(house, code="M03"):
    return porting.declare_default(actor=None, member=house.members[code], reason="Unpaid")


def close(house, default, taker="M01", **prices):
    priced = {symbol: Decimal(price) for symbol, price in prices.items()}
    close_out(actor=None, default=default, taker=house.members[taker], prices=priced)
    return fresh(default).report


def borne(report):
    return [(row["layer"], row["who"], row["amount"]) for row in report["borne"] if row["amount"]]


def charged(concept):
    totals = {}
    for each in Charge.objects.filter(concept=concept, is_paid_apart=False):
        totals[each.member.code] = totals.get(each.member.code, 0) + each.amount
    return totals


def cash_in(account):
    return sum(each.quantity for each in Holding.objects.filter(account=account, instrument=None))


def assert_books_in_order():
    assert verify_books().failed == []
    assert ledger.balances("house:default") == {}


def issue_letter(house, applicant, issuer, amount):
    parties = {"applicant": house.members[applicant], "issuer": house.members[issuer]}
    term = {"starts_on": WEDNESDAY, "expires_on": date(2027, 1, 8)}
    letter = StandbyLetter(reference="L1", amount=amount, is_irrevocable=True, issuer_qualifies=True, **parties, **term)
    accept_letter(actor=None, letter=letter)
    return letter


def letters_counted(house, code, day):
    standing = standings(Basis(day))[house.members[code].pk]
    return standing.lri.limit.letters_received, standing.lmc.limit.letters_received


def lose_on_futures(house):
    """M03 is long 100 dollar futures, with a margin of 1,260 million. M05 is only in equities; M02 posts TES."""
    admit(house, "M05", "equities")
    bond = Instrument.objects.create(symbol="TES30", kind="tes")
    Price.objects.create(instrument=bond, day=EVE, close=100)
    house.set("modified_duration", 2, "TES30")
    house.deposit("M02", 3_000 * MILLION, "TES30", purpose="default_fund")
    listed("USDF")
    deal(house, "USDF", 100, buyer="M03/P0101")
    house.go(THURSDAY, "10:00")
    return declare(house)


@pytest.mark.pdf
def test_a_segments_loss_falls_on_its_members_alone_and_what_is_recovered_goes_back(house):
    default = lose_on_futures(house)
    set_firm_status(actor=None, firm=house.members["M02"], status="suspended")  # which excuses nobody
    with refused("default_open"):
        set_firm_status(actor=None, firm=house.members["M05"], status="withdrawn")
    with refused("default_open"):
        remove_from_segment(actor=None, member=house.members["M02"], segment="equities")
    with refused("outside_segment"):
        close(house, default, taker="M05", USDF=3_000)
    with refused("not_closed_out"):
        record_recovery(actor=None, default=default, amount=1, reference="R0")

    body = {"taker": "M05", "takers": {"derivatives": "M01"}, "prices": {"USDF": 3_000}}
    asked = house.api("operator").post(f"/api/v1/defaults/{default.pk}/close-out/", body, format="json")
    assert asked.status_code == 202
    shown = house.browser("operator.2").get(f"/approvals/{Approval.objects.get().pk}/").text
    assert "5,000,000,000" in shown and "122,260,870" in shown
    approve(house)
    # 5,000 million, of which 370 reach the fund of derivatives: 770 of M01's and 380 of M02's.
    assert borne(fresh(default).report) == [
        (1, "M03", 1_260 * MILLION),
        (2, "M03", 750 * MILLION),
        (3, "M03", 1_620 * MILLION),
        (4, "", 1_000 * MILLION),
        (5, "M01", 247_739_130),
        (5, "M02", 122_260_870),
    ]
    assert charged("default") == {"M01": 5_000 * MILLION}
    assert Holding.objects.get(instrument__symbol="TES30").quantity == 3_000 * MILLION - 122_260_870
    left = [each.contribution_posted for each in segments_of(house.members["M01"])]
    assert left == [1_680 * MILLION, 770 * MILLION - 247_739_130]

    recovery = {"amount": 115 * MILLION, "reference": "R1"}
    assert house.api("operator").post(f"/api/v1/defaults/{default.pk}/recoveries/", recovery).status_code == 202
    approve(house)
    assert charged("recovery") == {"M01": 77 * MILLION, "M02": 38 * MILLION}
    with refused("already_recorded"):
        record_recovery(actor=None, default=default, **recovery)
    with refused("exceeds_loss"):
        record_recovery(actor=None, default=default, amount=1_255 * MILLION + 1, reference="R2")
    record_recovery(
        actor=None, default=default, amount=500 * MILLION, reference="R2", recovered_by=house.members["M05"]
    )
    assert charged("recovery") == {"M01": 247_739_130, "M02": 122_260_870, "M05": -500 * MILLION}
    assert ledger.balances("house:capital") == {"COP": -755 * MILLION}
    seen = house.api("M02").get(f"/api/v1/defaults/{default.pk}/").json()["recoveries"]
    assert [(part["who"], part["amount"]) for part in seen[0]["repaid"]] == [("M02", 38 * MILLION)]
    assert "755,000,000" in house.browser("M02").get(default.path).text
    assert house.browser("M02").get(f"{default.path}pdf/").content.startswith(b"%PDF")
    house.go(FRIDAY, "09:00")
    assert_books_in_order()


@pytest.mark.parametrize("owner", ["M03", "M01"])
def test_a_clients_unpaid_gain_is_the_clients_even_once_it_is_ported(house, owner):
    listed("USDF")
    accounts = {
        code: Account.objects.create(member=house.members[code], code="T0201", kind="isa", book="derivatives")
        for code in ("M03", "M01")
    }
    deal(house, "USDF", 10, buyer="M03/T0201")
    deal(house, "USDF", 12, buyer="M02/P0101", seller="M03/P0101")
    house.close_at("USDF", 5_000)
    house.shortage("M03", 0, THURSDAY)
    house.go(THURSDAY, "10:00")
    default = declare(house)
    if owner == "M01":
        porting.port_account(actor=None, default=default, account=accounts["M03"], target=accounts["M01"])
    assert close(house, default, USDF=5_000)["loss"] == 600 * MILLION
    assert cash_in(accounts[owner]) == 500 * MILLION
    assert_books_in_order()


def test_a_gain_on_a_clients_shares_that_were_held_back_is_the_clients(house):
    house.trade("M03/T0101", "M02/T0101", 10_000)
    house.trade("M03/P1401", "M02/T0101", 1_000, "20000", symbol="ISA")
    house.go(FRIDAY, "12:00")
    house.shortage("M03", 0, FRIDAY)
    house.go(FRIDAY, "18:00")
    before = cash_in(client := house.account("M03/T0101"))
    assert close(house, declare(house), ECOPETROL=3_000, ISA=15_000)["loss"] == 5 * MILLION
    assert cash_in(client) - before == 10 * MILLION
    assert_books_in_order()


def test_a_fund_is_ported_only_to_the_same_document_name_and_fund(house):
    def account(member, name, fund):
        facts = {"document_type": "NIT", "person_type": "fund", "fund_code": fund, "ciiu": "6499"}
        return house.open(house.holder(name, "900123456-8", member, **facts), member)

    origin = account("M03", "Fondo Ceiba Común", "CEIBA")
    others = [account("M01", "Fondo Ceiba Común", "ROBLE"), account("M02", "Fondo Roble", "CEIBA")]
    same = account("M01", "FONDO CEIBA COMUN", "CEIBA")
    house.trade(str(origin))
    default = declare(house)
    for other in others:
        with refused("other_holder"):
            porting.port_account(actor=None, default=default, account=origin, target=other)
    porting.port_account(actor=None, default=default, account=origin, target=same)
    assert same.position_set.get().bought == 100


def test_a_letter_to_be_replaced_counts_five_days_for_the_lri_and_ten_for_the_lmc(house):
    letter = issue_letter(house, "M02", "M03", 900)
    disqualify_letter(actor=None, letter=letter)
    counted = [letters_counted(house, "M02", date(2026, 7, day)) for day in (16, 17, 24, 25)]
    assert counted == [(900, 900), (0, 900), (0, 900), (0, 0)]  # the 13th and the 20th are holidays
    cancel_letter(actor=None, letter=letter)
    assert letters_counted(house, "M02", WEDNESDAY) == (0, 0)


def test_a_letter_is_drawn_after_the_defaulters_other_guarantees_and_its_calls_end(house):
    letter = issue_letter(house, "M03", "M02", 900 * MILLION)
    house.deposit("M03", 100 * MILLION)
    house.trade("M03/P1401", "M01/T0101", 1_000_000)
    record_price(actor=None, instrument=house.shares["ECOPETROL"], price=Decimal(1_500))
    assert MarginCall.objects.filter(member__code="M03", met_at=None).exists()
    default = declare(house)
    with refused("letter_needed"):
        cancel_letter(actor=None, letter=letter)
    assert borne(close(house, default, ECOPETROL=1_500)) == [(2, "M03", 100 * MILLION), (2, "M02", 400 * MILLION)]
    assert charged("default") == {"M01": 500 * MILLION, "M02": -400 * MILLION}
    assert letters_counted(house, "M03", clock.today()) == (0, 0)
    house.go(THURSDAY, "09:00")
    assert not Charge.objects.filter(member__code="M03", concept__endswith="_guarantee").exists()
    assert_books_in_order()


@pytest.mark.pdf
def test_a_mistaken_default_is_withdrawn_and_its_letters_count_again(house):
    issue_letter(house, "M02", "M03", 900)
    house.user("M02")
    default = declare(house)
    assert letters_counted(house, "M02", WEDNESDAY) == (0, 0)
    assert any("L1 no longer counts" in text for text in house.inbox("M02"))
    with refused("in_default"):
        set_firm_status(actor=None, firm=house.members["M03"], status="active")
    house.browser("operator").post(f"{default.path}withdrawal/", {"reason": "It had paid"})
    assert house.trade("M03/T0101").reason == "inactive_member"
    approve(house)
    assert DefaultWithdrawal.objects.get().default == default
    assert house.trade("M03/T0101").status == "accepted"
    assert letters_counted(house, "M02", WEDNESDAY) == (900, 900)
    assert house.api("M02").get(f"/api/v1/defaults/{default.pk}/").json()["is_withdrawn"]
    assert house.browser("M02").get(f"{default.path}pdf/").content.startswith(b"%PDF")
    with refused("already_decided"):
        close(house, default, ECOPETROL=2_000)

    set_firm_status(actor=None, firm=house.members["M03"], status="suspended")
    porting.withdraw_default(actor=None, default=declare(house), reason="Again")
    assert fresh(house.members["M03"]).status == "suspended"
    closed = declare(house)
    close(house, closed, ECOPETROL=2_000)
    with refused("already_decided"):
        porting.withdraw_default(actor=None, default=closed, reason="Too late")


@pytest.mark.parametrize("buys", [True, False])
def test_a_repo_split_between_accounts_is_taken_over_as_one_and_returns(house, buys):
    Account.objects.create(member=house.members["M03"], code="T0301", kind="isa", book="financing")
    parts = [["P1301", 600, ""], ["T0301", 400, ""]]
    if buys:
        repo = house.repo("M03/P1301", "M02/P1301", until=THURSDAY, buyer_fractions=parts)
    else:
        repo = house.repo("M02/P1301", "M03/P1301", until=THURSDAY, seller_fractions=parts)
    house.go(WEDNESDAY, "11:00")
    close(house, declare(house), ECOPETROL=2_000)
    house.go(THURSDAY, "11:00")
    assert repo.legs.get(kind="return").status == "settled"
    assert repo.fractions.get(closed_by=None, account__member__code="M01").quantity == 1_000
    assert not Holding.objects.filter(purpose="repo", quantity__gt=0).exists()
    assert_books_in_order()


def test_positions_go_only_to_a_member_whose_limit_has_room(house):
    house.trade("M03/T0101")  # a margin of 40,000
    house.equity("M01", 3_999_900)
    default = declare(house)
    ends = {"account": house.account("M03/T0101"), "target": house.account("M01/T0101")}
    with refused("limit_exceeded"):
        porting.port_account(actor=None, default=default, **ends)
    with refused("limit_exceeded"):
        close(house, default, ECOPETROL=2_000)
    house.deposit("M01/P1401", 1)
    assert close(house, default, ECOPETROL=2_000)["loss"] == 0
