from datetime import date, time
from decimal import Decimal

import pytest

from accounts.members.segments import remove_from_segment
from accounts.models import Account, Member, Swap, SwapMark
from clearing.halts.services import halt_market
from clearing.membership.leaving import accept_plan_to_leave
from clearing.membership.moving import move_to_clearer
from clearing.models import Charge, Fee
from clearing.position_transfers.checks import check_has_positions
from clearing.segments.base import SEGMENTS
from clearing.swaps.acceptance import annul_swap, receive_swaps
from clearing.swaps.requests import decide_request, request_termination, request_transfer
from clearing.trades.portfolios import Hedge, Taker
from core import clock, jobs
from core.incidents.models import Incident
from guarantees.basis import Basis
from guarantees.models import AccountClose, MemberStress
from portal.control.closes import watch_close
from portal.control.readiness import gaps
from portal.control.repair import adjust_close, run_close_again
from portal.timetable.runner import run_due
from portal.verify.swaps import CHECKS
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, refused
from tests.swaps import BILLION, FLAT, YESTERDAY, SwapsDesk, charged, side_of, usual_value

TEN = Decimal("0.10")


@pytest.fixture
def desk(house):
    yield SwapsDesk(house)
    assert [finding for check in CHECKS if (finding := check.run()).faults] == []


def both(amount, payer="M01/P0501", receiver="M02/P0501"):
    return {payer: round(amount), receiver: -round(amount)}


def test_each_reason_to_reject_a_swap(desk, house):
    remove_from_segment(actor=None, member=house.members["M03"], segment="swaps")
    cases = [
        ("", {}),
        ("", {"end": date(2041, 8, 8), "months": 3}),
        ("", {"start": date(2020, 4, 15), "months": 3}),
        ("wrong_date", {"date": YESTERDAY}),
        ("outside_session", {"time": time(17, 15)}),
        ("unknown_member", {"payer": "M99/P0501"}),
        ("outside_segment", {"receiver": "M03/P0501"}),
        ("invalid_account", {"payer": "M01/P0101"}),
        ("invalid_account", {"receiver": "M02/"}),
        ("invalid_term", {"end": date(2041, 8, 9)}),
        ("invalid_term", {"end": date(2026, 7, 16)}),
        ("invalid_term", {"start": date(2026, 4, 8), "end": WEDNESDAY}),
        ("invalid_term", {"start": date(2026, 7, 11), "end": date(2026, 7, 12)}),
        ("invalid_term", {"start": date(1, 1, 1), "end": date(9999, 12, 31)}),
        ("unpriced_contract", {"start": date(2026, 3, 31)}),
    ]
    receipts = receive_swaps(actor=None, reports=[desk.report(**terms) for _reason, terms in cases])
    assert [each.reason for each in receipts] == [reason for reason, _terms in cases]
    halt_market(actor=None, day=WEDNESDAY, reason="A drill", segment="swaps")
    assert desk.swap().reason == "market_halted"


def test_fewer_than_250_scenarios_are_refused(house):
    assert SwapsDesk(house, rows=254).swap().reason == "unpriced_contract"


def test_a_swap_sent_again_is_one_swap_and_other_content_is_refused(desk):
    report = desk.report()
    receipts = receive_swaps(actor=None, reports=[report, report, report._replace(notional=1)])
    receipts += receive_swaps(actor=None, reports=[report, report._replace(months=3)])
    assert [(each.status, each.repeated) for each in receipts] == [
        ("accepted", False),
        ("accepted", True),
        ("refused", False),
        ("accepted", True),
        ("refused", False),
    ]
    assert Swap.objects.count() == 1


def test_the_limit_counts_the_batch_and_an_off_market_rate_and_lets_risk_fall(desk, house):
    at_risk = usual_value(WEDNESDAY) - usual_value(WEDNESDAY, "0.085")
    house.equity("M01", round(100 * 1.5 * (at_risk - usual_value(WEDNESDAY))))
    tiny = {"notional": BILLION // 2}
    reports = [desk.report(), desk.report(), desk.report(rate="0.5", **tiny), desk.report(**tiny)]
    assert [each.reason for each in receive_swaps(actor=None, reports=reports)] == ["", *["limit_exceeded"] * 2, ""]
    house.equity("M01", 0)
    assert desk.swap("M02/P0501", "M01/P0501").status == "accepted"


def test_a_member_that_is_leaving_only_reduces_and_open_swaps_keep_it_in(desk, house):
    desk.swap("M02/P0501", "M03/P0501")
    member = house.members["M02"]
    accept_plan_to_leave(actor=None, member=member, leaves_on=TUESDAY, grounds="Sold")
    assert desk.swap("M02/P0501", "M03/P0501").reason == "limit_exceeded"
    assert desk.swap("M03/P0501", "M02/P0501", notional=BILLION).status == "accepted"
    with refused("one_by_one"):
        check_has_positions(house.account("M02/P0501"))
    with refused("open_positions"):
        remove_from_segment(actor=None, member=member, segment="swaps")


def test_a_new_clearing_member_must_have_room_for_the_swaps(desk, house):
    desk.swap("M04/P0501")
    Member.objects.filter(code="M03").update(kind="general", technical_equity=1)
    with refused("limit_exceeded"):
        move_to_clearer(actor=None, member=house.members["M04"], clearer=house.members["M03"], grounds="Asked")


def test_two_closes_pay_variation_alignment_and_a_last_coupon(desk, house):
    desk.swap()
    short = desk.swap("M03/S0101", "M04/P0501", BILLION, "0.072", start=WEDNESDAY, end=FRIDAY)
    annulled = desk.swap()
    annul_swap(actor=None, swap=annulled, reason="Sent twice")
    desk.close(WEDNESDAY)
    first = round(usual_value(WEDNESDAY))
    short_first = round(BILLION * (1.00025 * 1.09 ** (-1 / 365) - 1.0004 * 1.09 ** (-2 / 365)))
    assert charged("variation") == both(first) | both(short_first, "M03/S0101", "M04/P0501")
    margins = {str(each.account): each.required for each in AccountClose.objects.all()}
    assert margins["M01/P0501"] == round(usual_value(WEDNESDAY) - usual_value(WEDNESDAY, "0.085"))
    assert margins["M02/P0501"] == round(usual_value(WEDNESDAY, "0.095") - usual_value(WEDNESDAY))
    stress = MemberStress.objects.get(member__code="M02", segment="swaps")
    loss = round(usual_value(WEDNESDAY, "0.11") - usual_value(WEDNESDAY))
    assert (stress.scenario, stress.risk) == ("IBR ↑", loss - margins["M02/P0501"])
    fees = dict(Fee.objects.filter(concept="swaps").values_list("member__code", "amount"))
    assert fees == {"M01": 334_000, "M02": 334_000, "M03": 2_800, "M04": 2_800}

    desk.close(THURSDAY, TEN)
    variation = both(round(usual_value(THURSDAY, TEN)) - first) | both(-short_first, "M03/S0101", "M04/P0501")
    assert charged("variation", THURSDAY) == variation
    assert charged("price_alignment") == both(-first / 4000) | both(-short_first / 4000, "M03/S0101", "M04/P0501")
    assert charged("coupon") == both(500_063 - 400_000, "M03/S0101", "M04/P0501")
    assert (fresh(short).status, short.sides.open().count()) == ("matured", 0)
    assert not AccountClose.objects.filter(business_date=THURSDAY, account__member__code="M03", required__gt=0)
    with refused("too_late"):
        annul_swap(actor=None, swap=Swap.objects.open().get(), reason="Late")


def test_a_missing_curve_or_fixing_holds_back_swaps_alone_and_a_later_close_catches_up(house):
    desk = SwapsDesk(house, fixed_until=YESTERDAY)
    desk.swap()
    assert {gap.item for gap in gaps(WEDNESDAY)} == {"IBR", "IBR 2026-07-08"}
    house.go(WEDNESDAY, "19:30")
    incident = Incident.objects.open().get(scope="swaps")
    assert (incident.code, jobs.has_run("reports", WEDNESDAY), charged("variation")) == ("no_curve", True, {})
    margin = AccountClose.objects.get(account=house.account("M01/P0501")).required
    assert margin == pytest.approx(-usual_value(WEDNESDAY, "0.085"), abs=1)  # with the loss that is not yet paid
    desk.curve()
    run_due()
    assert fresh(incident).code == "no_fixing"
    desk.fix(FLAT, WEDNESDAY)
    run_due()
    first = round(usual_value(WEDNESDAY))
    assert charged("variation") == both(first)
    watch_close()
    assert set(Incident.objects.open().values_list("scope", flat=True)) == {"outdated_close"}

    desk.fix(Decimal("0.18"), THURSDAY, FRIDAY)
    desk.close(FRIDAY)
    assert not SwapMark.objects.filter(business_date=THURSDAY)
    assert charged("variation") == both(usual_value(FRIDAY))
    assert charged("price_alignment") == both(-first * (0.09 + 0.18) / 360)
    assert not Incident.objects.open().filter(scope="swaps")


def test_a_wrong_curve_or_fixing_is_put_right_once(desk, house):
    swap = desk.swap()
    desk.swap("M03/S0101", "M04/P0501", BILLION, "0.072", start=YESTERDAY, end=THURSDAY)
    desk.close(WEDNESDAY)
    desk.curve("0.095")
    for _twice in range(2):
        run_close_again(actor=None, day=WEDNESDAY, reason="A wrong curve")
        run_due()
    assert charged("variation") == both(usual_value(WEDNESDAY, "0.095"))

    house.go(THURSDAY, "09:00")
    request_transfer(actor=None, side=side_of(swap, "payer"), target=house.account("M01/S0101"))
    desk.curve(TEN, WEDNESDAY)
    desk.fix(Decimal("0.18"), WEDNESDAY)
    adjust_close(actor=None, day=WEDNESDAY, reason="Still wrong")
    right = round(usual_value(WEDNESDAY, TEN))
    assert charged("variation") == both(right)
    assert charged("coupon") == both(750_125 - 400_000, "M03/S0101", "M04/P0501")
    desk.close(THURSDAY, TEN)
    assert charged("variation")["M01/S0101"] == round(usual_value(THURSDAY, TEN)) - right


def test_a_part_passes_to_a_member_that_accepts_it_within_its_limit(desk, house):
    swap = desk.swap(notional=10 * BILLION + 1)
    asker, taker, target = house.user("M01"), house.user("M03"), house.account("M03/P0501")
    terms = {"side": side_of(swap, "payer"), "notional": 3 * BILLION + 7, "target_member": house.members["M03"]}
    with refused("forbidden"):
        request_transfer(actor=taker, **terms)
    request = request_transfer(actor=asker, **terms)
    with refused("already_requested"):
        request_transfer(actor=asker, **terms)
    for actor in (asker, house.user("M02")):
        with refused("forbidden"):
            decide_request(actor=actor, request=request, approve=True, target=target)
    with refused("invalid_account"):
        decide_request(actor=taker, request=request, approve=True, target=house.account("M02/P0501"))
    house.equity("M03", 0)
    with refused("limit_exceeded"):
        decide_request(actor=taker, request=request, approve=True, target=target)
    house.equity("M03", 10**15)
    decide_request(actor=taker, request=request, approve=True, target=target)
    with refused("already_decided"):
        decide_request(actor=taker, request=request, approve=True, target=target)
    desk.close()
    variation = charged("variation")
    assert sum(variation.values()) == 0
    assert variation["M03/P0501"] == pytest.approx(usual_value(WEDNESDAY, notional=3 * BILLION + 7), abs=1)


def test_holders_end_a_swap_at_its_value_or_at_their_own_and_an_unanswered_request_lapses(desk, house):
    at_value, agreed, unanswered = desk.swap(), desk.swap("M03/P0501", "M04/P0501"), desk.swap("M01/S0101", "M02/S0101")
    request = request_termination(actor=house.user("M01"), side=side_of(at_value, "payer"))
    decide_request(actor=house.user("M02"), request=request, approve=True)
    request = request_termination(actor=house.user("M04"), side=side_of(agreed, "receiver"), final_value=-BILLION)
    house.equity("M03", 100 * BILLION)
    with refused("limit_exceeded"):
        decide_request(actor=house.user("M03"), request=request, approve=True)
    house.equity("M03", 10**15)
    decide_request(actor=house.user("M03"), request=request, approve=True)
    left = request_termination(actor=house.user("M01"), side=side_of(unanswered, "payer"))
    desk.close()
    value = usual_value(WEDNESDAY)
    expected = both(value) | both(-BILLION, "M03/P0501", "M04/P0501") | both(value, "M01/S0101", "M02/S0101")
    assert charged("variation") == expected
    statuses = [fresh(each).status for each in (at_value, agreed, unanswered, left)]
    assert statuses == ["terminated", "terminated", "accepted", "lapsed"]
    assert {each.account.code for each in AccountClose.objects.filter(required__gt=0)} == {"S0101"}


def test_a_portfolio_is_hedged_and_shared_among_winners_with_the_house_flat(desk, house):
    portfolio, account = SEGMENTS["swaps"].portfolio, house.account("M02/P0501")
    accounts = Account.objects.filter(pk=account.pk)
    desk.swap(notional=10 * BILLION + 1)
    desk.close()
    [piece] = portfolio.pieces(accounts, {})
    assert (piece.quantity, piece.value, piece.family) == (-10 * BILLION - 1, 0, "0-2")
    alone = portfolio.risk(Basis(clock.today()), [piece])
    assert alone == AccountClose.objects.get(account=account).required
    hedge = Hedge(is_buy=True, quantity=9 * BILLION, price=Decimal("8.5"), end_date=date(2027, 7, 16))
    portfolio.hedge(None, "H1", account, house.account("M01/S0101"), hedge)
    pieces = portfolio.pieces(accounts, {})
    assert portfolio.risk(Basis(clock.today()), pieces) < alone / 5
    winners = [Taker(house.account("M03/P0501"), 2), Taker(house.account("M01/P0501"), 1)]
    portfolio.transfer(None, pieces, winners)
    assert portfolio.pieces(accounts, {}) == []
    desk.close(THURSDAY, TEN)
    thursdays = Charge.objects.filter(computed_on=THURSDAY, concept__in=["variation", "price_alignment"])
    assert sum(each.amount for each in thursdays) == 0
    assert not thursdays.filter(account=account)
