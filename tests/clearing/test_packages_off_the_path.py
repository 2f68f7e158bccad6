"""Packages when an agent has no cash, a trade leaves, a payer changes or a grant ends (arts. 4.4.6.1 to 4.4.6.17)."""

import pytest

from accounts.agents.grants import set_grant
from accounts.models import Account, AccountGrant
from accounts.sas.life_cycle import edit_account
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.early.services import decide_early_settlement, request_early_settlement
from clearing.gross.exclusion import set_excluded
from clearing.models import Fee, Instruction, NotAdmitted, Occasion
from clearing.packages.services import create_package
from core import ledger
from market.models import Closure
from portal.timetable.runner import run_due
from portal.verify import packages as checks
from portal.verify.report import verify_books
from tests.clearing.test_financing import ABOVE_MMO, is_flat, legs, state
from tests.clearing.test_packages import act, package_of, payers
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, net_flow, refused

LARGE = 600_000_000  # what a repo of `ABOVE_MMO` shares costs


def client(house, member="M01", code="F0101", holder=None):
    """A repo account whose custodian is A01."""
    holder = holder or house.holder(member=member)
    return house.open(holder, member=member, code=code, book="financing", custodian=house.agent().code)


def fund(house):
    return house.holder("Fondo", "900123456-8", document_type="NIT", person_type="fund", fund_code="F1", ciiu="6499")


def offer(house, trade, side="buy", **options):
    member = trade.member_on(side)
    package = create_package(actor=house.user(member), fraction_ids=[trade.fractions.get(side=side, closed_by=None).pk])
    return act(house, package, "transfer", who=member, **options)


def held():
    return ledger.balances("house:escrow").get("COP", 0)


def revoke(house, account="M01/T0101"):
    set_grant(actor=house.user("M01"), account=house.account(account), agent=house.agent(), is_active=False)


@pytest.fixture
def unpaid(house, depository):
    """A repo of $1,500,000 that A01 has admitted and failed to pay, with its package."""
    client(house)
    depository.empty.add("cash:A01")
    repo = house.repo("M01/F0101")
    package = house.admit(repo)
    run_due()
    assert legs(repo)["opening"] == "failed"
    return repo, package


def test_a_repo_that_its_agent_failed_to_pay_is_retaken_and_nobody_is_fined(house, unpaid):
    repo, package = unpaid
    act(house, package, "retake")
    house.go(WEDNESDAY, "18:30")
    assert (net_flow("cash:M01"), net_flow("cash:A01"), net_flow("cash:M02")) == (-1_500_000, 0, 1_500_000)
    buying = Instruction.objects.filter(side="buy").order_by("id")
    assert list(buying.values_list("agent__code", "status")) == [("A01", "closed"), (None, "settled")]
    assert not Occasion.objects.exists() and not Fee.objects.filter(amount=17_509_050).exists()
    assert not verify_books().failed
    with refused("opening_sent"):
        annul_trade(actor=house.user("exchange"), trade=repo)


@pytest.mark.parametrize("action", ["return", "exclude"])
def test_one_that_the_agent_gives_back_waits_for_another_until_the_cut_off(house, unpaid, action):
    repo, package = unpaid
    act(house, package, action)
    house.go(WEDNESDAY, "16:44")
    assert legs(repo)["opening"] == "scheduled"
    house.go(WEDNESDAY, "16:45")
    assert net_flow("cash:M01") == -1_500_000 and NotAdmitted.objects.count() == 1


def test_a_failed_opening_leg_is_corrected_or_annulled(house, depository):
    house.open(house.holder(), member="M01", code="F0101", book="financing")
    depository.empty.add("securities:M01:P1301")
    corrected, annulled = (house.repo("M02/P1301", "M01/P1301") for _each in range(2))
    run_due()
    allocate(actor=house.user("M01"), trade=corrected, side="sell", parts=[Part("F0101", 1_000)])
    annul_trade(actor=house.user("exchange"), trade=annulled)
    run_due()
    assert net_flow("securities:M01:F0101", "ECOPETROL") == -1_000 and net_flow("cash:M01") == 1_500_000
    assert not Instruction.objects.filter(status="sent").exists() and is_flat()


def test_nothing_changes_while_the_depository_has_the_leg(house, unpaid, depository):
    repo, package = unpaid
    depository.is_silent = True
    house.go(WEDNESDAY, "10:10")
    with refused("settlement_begun"):
        act(house, package, "retake")
    revoke(house, "M01/F0101")
    assert repo.fractions.get(side="buy", closed_by=None).agent == house.agent()
    depository.is_silent = False
    depository.answer()
    assert (fresh(package).state, net_flow("cash:M01")) == ("R", -1_500_000)


def test_a_trade_that_falls_due_first_drops_out_and_the_rest_is_admitted(house):
    first = house.trade(quantity=10)
    house.go(THURSDAY, "10:00")
    package = package_of(house, first, house.trade(quantity=100))
    act(house, package, "transfer")
    house.go(FRIDAY, "12:01")
    assert act(house, package, "admit").state == "A"
    assert list(package.items.order_by("id").values_list("is_active", flat=True)) == [False, True]
    assert list(NotAdmitted.objects.values_list("quantity", flat=True)) == [10]


def test_an_admitted_trade_that_settled_early_stays_with_the_agent_when_the_rest_is_retaken(house):
    early, other = house.trade(quantity=10), house.trade(quantity=100)
    package = package_of(house, early, other)
    for action in ("transfer", "admit"):
        act(house, package, action)
    request = request_early_settlement(actor=house.user("M01"), trade=early, new_date=WEDNESDAY)
    decide_early_settlement(actor=house.user("M02"), request=request, approve=True)
    run_due()
    with refused("settlement_begun"):
        act(house, package, "exclude")
    act(house, package, "retake")
    assert net_flow("cash:A01") == -20_000 and other.fractions.get(side="buy", closed_by=None).agent is None


def test_an_emptied_package_ends_and_home_stops_waiting_for_it(house):
    package = package_of(house, house.trade())
    act(house, package, "transfer")
    assert "awaits admission" in house.browser("A01").get("/").text
    house.go(FRIDAY, "12:00")
    assert (fresh(package).state, package.events.last().action) == ("R", "end")
    assert "awaits admission" not in house.browser("A01").get("/").text


def test_the_buyers_cash_stays_when_the_seller_transfers_or_corrects(house):
    holder = house.holder(member="M02")
    client(house, "M02", holder=holder)
    client(house, "M02", "F0102", house.holder("Luis Sin Tacha", "79123456", "M02"))
    repo = house.repo(seller="M02/F0101", quantity=ABOVE_MMO)
    run_due()
    assert (state(repo)[0], held()) == ("accepted", LARGE)
    allocate(actor=house.user("M02"), trade=repo, side="sell", parts=[Part("F0102", ABOVE_MMO)])
    package = offer(house, repo, "sell")
    run_due()
    assert (package.state, held(), repo.escrows.count()) == ("T", LARGE, 1)
    act(house, package, "admit")
    run_due()
    assert (net_flow("cash:M01"), net_flow("cash:A01")) == (-LARGE, LARGE) and is_flat()


def test_when_the_payer_changes_its_cash_goes_back_and_the_new_payers_is_collected(house):
    client(house)
    client(house, "M02")
    repo = house.repo("M01/F0101", "M02/F0101", ABOVE_MMO)
    package = offer(house, repo)
    act(house, package, "admit")
    run_due()
    assert (state(repo)[0], net_flow("cash:A01")) == ("accepted", -LARGE)
    act(house, package, "retake")
    run_due()
    assert (net_flow("cash:A01"), net_flow("cash:M01"), held()) == (0, -LARGE, LARGE)
    house.go(WEDNESDAY, "16:45")
    assert (net_flow("cash:M01"), net_flow("cash:M02")) == (-LARGE, LARGE) and is_flat()


def test_a_lenders_shares_stay_when_the_borrower_transfers(house):
    account = house.open(house.holder(), code="F0101", book="financing")
    set_grant(actor=None, account=account, agent=house.agent(), is_active=True)
    loan = house.loan("M01/F0101")
    run_due()
    offer(house, loan)
    run_due()
    assert ledger.balances("house:escrow") == {"ECOPETROL": 1_000}


@pytest.mark.parametrize("product", ["loan", "repo"])
def test_a_funds_trade_retaken_as_a_last_resort_is_accepted_under_the_member_and_reported(house, product):
    client(house, holder=fund(house))
    house.deposit("M01/F0101", 10**7)
    trade = house.loan("M01/F0101") if product == "loan" else house.repo("M01/F0101", quantity=ABOVE_MMO)
    act(house, offer(house, trade, fund_administrator="ADM1"), "retake", is_last_resort=True)
    run_due()
    assert (state(trade), legs(trade)["opening"]) == (("accepted", ""), "settled")
    house.go(WEDNESDAY, "18:50")
    assert list(NotAdmitted.objects.values_list("agent__code", "was_rejected")) == [("A01", False)]


def test_a_funds_cash_trade_is_reported_only_if_no_agent_admits_it_after_all(house):
    Account.objects.filter(member__code="M01", code="T0101").update(holder=fund(house))
    kept, sent_again = (package_of(house, house.trade(quantity=quantity)) for quantity in (10, 100))
    for package in (kept, sent_again):
        act(house, package, "transfer", fund_administrator="ADM1")
        act(house, package, "retake", is_last_resort=True)
    act(house, sent_again, "transfer", fund_administrator="ADM1")
    act(house, sent_again, "admit")
    house.go(FRIDAY, "12:00")
    assert list(NotAdmitted.objects.values_list("quantity", flat=True)) == [10]


def test_an_administrators_code_is_held_to_the_last_one_admitted(house):
    Account.objects.filter(member__code="M01", code="T0101").update(holder=fund(house))
    first, second = (package_of(house, house.trade()) for _each in range(2))
    act(house, first, "transfer", fund_administrator="ADM1")
    act(house, first, "admit")
    assert 'value="ADM1"' in house.browser("M01").get(second.path).text
    with refused("administrator_differs"):
        act(house, second, "transfer", fund_administrator="AMD1")
    assert act(house, second, "transfer", fund_administrator="ADM2", is_new_administrator=True).state == "T"


@pytest.mark.parametrize("steps", [["transfer"], ["transfer", "admit"]])
def test_a_revoked_agent_neither_sees_nor_admits_nor_pays(house, steps):
    Account.objects.filter(member__code="M01", code="T0101").update(holder=house.holder(), name="Ana Prueba Uno")
    package = package_of(house, house.trade())
    for action in steps:
        act(house, package, action)
    revoke(house)
    with refused("wrong_state"):
        act(house, package, "admit")
    assert "Ana Prueba" not in house.browser("A01").get(package.path).text
    assert house.api("A01").get(f"/api/v1{package.path}").json()["items"] == []
    house.go(FRIDAY, "12:00")
    assert payers() == {"M01": -200_000, "M02": 200_000}


def test_other_accounts_stay_in_the_package(house):
    set_grant(actor=None, account=house.account("M01/T0102"), agent=house.agent(), is_active=True)
    package = package_of(house, house.trade(quantity=10), house.trade("M01/T0102"))
    act(house, package, "transfer")
    revoke(house)
    act(house, package, "admit")
    house.go(FRIDAY, "12:00")
    assert payers() == {"A01": -200_000, "M01": -20_000, "M02": 220_000}


def test_a_change_of_custodian_takes_the_return_leg_back_too(house):
    account = client(house)
    house.admit(house.repo("M01/F0101", until=THURSDAY))
    run_due()
    edit_account(actor=house.user("M01"), account=account, values={"custodian": None})
    house.go(THURSDAY, "09:59")
    before = net_flow("cash:M01")
    house.go(THURSDAY, "10:00")
    assert (net_flow("cash:A01"), net_flow("cash:M01") - before) == (-1_500_000, 1_503_000)
    assert not verify_books().failed


def test_verify_names_a_trade_left_under_an_agent_without_its_grant(house):
    trade = house.trade()
    package = package_of(house, trade)
    for action in ("transfer", "admit"):
        act(house, package, action)
    AccountGrant.objects.all().delete()
    [example] = checks.GRANTS.run().examples
    assert example.startswith(f"trade {trade}, account M01/T0101")
    act(house, package, "retake")
    assert not checks.GRANTS.run().faults


def test_both_firms_learn_at_once_what_cash_changes_payer(house):
    house.user("A01")
    annulled, returned = house.trade(quantity=10), house.trade(quantity=100)
    package = package_of(house, annulled, returned)
    for action in ("transfer", "admit"):
        act(house, package, action)
    annul_trade(actor=house.user("exchange"), trade=annulled)
    act(house, package, "return")
    for who in ("M01", "A01"):
        inbox = " ".join(house.inbox(who)).replace("\xa0", " ")
        assert f"has left package {package}. A01 no longer pays $ 20,000" in inbox
        assert "M01 now settles trades of account T0101 in place of A01: it pays $ 200,000" in inbox
    page = house.browser("M01").get(returned.path).text
    assert "Admission by the agent" in page and "Back from the agent" in page and "Correction of the" not in page


def test_deadlines_follow_a_settlement_date_that_a_closure_moved(house):
    trade, leg = house.trade(), house.repo(until=FRIDAY).legs.get(kind="return")
    Closure.objects.create(day=FRIDAY, reason="Mourning")
    house.go(TUESDAY, "09:59")
    package = package_of(house, trade)
    for action in ("transfer", "admit"):
        act(house, package, action)
    set_excluded(actor=house.user("M02"), leg=leg, exclude=True)
    house.go(TUESDAY, "14:59")
    assert "is excluded until you send it" in house.browser("M02").get("/").text
    set_excluded(actor=house.user("M02"), leg=leg, exclude=False)
    run_due()
    assert fresh(leg).status == "settled" and payers() == {"A01": -200_000, "M02": 200_000}


def test_what_is_ticked_is_excluded_or_the_act_is_refused(house):
    package = package_of(house)
    act(house, package, "transfer")
    item, page = package.items.order_by("id").first(), house.browser("A01")
    for action in ("admit", "pre_admit", "return"):
        answer = page.post(package.path, {"action": action, "row": item.pk, "cause": "Not ours"}).text
        assert "some trades are marked to be excluded" in answer and " checked>" in answer
    page.post("/packages/", {"action": "pre_admit", "row": package.pk, "cause": "Not ours"})
    refusal = house.api("A01").post(f"/api/v1{package.path}steps/", {"action": "admit", "items": [item.pk]}).json()
    assert (refusal["error"]["code"], fresh(package).state) == ("items_marked", "T")
    page.post(package.path, {"action": "exclude", "row": item.pk, "cause": "Not ours"})
    assert not fresh(item).is_active
