"""Each invariant that `crcc verify` reads from the books passes on a bad day, and names its own breach."""

import json

from clearing.charges.models import Charge
from clearing.default.models import Default
from clearing.delays.models import Delay, DelayStep
from core import clock, ledger
from portal.verify import safeguards
from tests.house import FRIDAY, TUESDAY, WEDNESDAY
from tests.portal.test_verify import after_tampering, faults


def found_by(check):
    return list(check.run().examples)


def test_late_shares_stay_until_paid_and_a_penalty_is_charged_once(house):
    house.trade("M01/T0101", "M02/T0101", 100)
    house.shortage("M02/T0101", 0, FRIDAY)
    house.shortage("M01", 0, TUESDAY)
    house.go(TUESDAY, "09:00")
    assert faults() == {}
    handed_over = "UPDATE core_entry SET target = 'securities:M01:T0101' WHERE target = 'house:retained'"
    assert after_tampering(handed_over)[safeguards.DELIVERY_AGAINST_PAYMENT.title] == [
        f"instruction {Delay.objects.get().buyer_id} of M01: the quantity delivered is 100, should be 0"
    ]
    penalty = DelayStep.objects.get(what="penalty")
    DelayStep.objects.create(delay=penalty.delay, what="penalty", at=penalty.at, amount=penalty.amount, working={})
    assert found_by(safeguards.PENALTIES) == [
        f"delay {penalty.delay_id} on 2026-07-10: the number of further penalties is 1, should be 0"
    ]


def test_a_gain_without_its_loss_is_named(house):
    def charge(member, amount):
        Charge.objects.create(computed_on=WEDNESDAY, member=house.members[member], concept="variation", amount=amount)

    charge("M01", 5_000)
    charge("M02", -4_999)  # each account's result is rounded by itself
    assert found_by(safeguards.BETWEEN_MEMBERS) == []
    charge("M02", -4_999)
    assert found_by(safeguards.BETWEEN_MEMBERS) == [
        "2026-07-08 variation: the amount left with the clearing house is 4,998, should be 0"
    ]


def test_a_clients_collateral_may_go_home_but_not_to_its_member(house):
    source = house.deposit("M01/T0101", 5_000).ledger_account
    ledger.post([ledger.Transfer("home", "COP", source, "cash:M01", 1_000)])
    assert found_by(safeguards.CLIENTS_COLLATERAL) == []
    ledger.post([ledger.Transfer("taken", "COP", source, "collateral:M01:position:P1401", 700)])
    assert found_by(safeguards.CLIENTS_COLLATERAL) == [
        f"{source} COP to collateral:M01:position:P1401: the amount that went elsewhere is 700, should be 0"
    ]


def test_a_fund_bears_only_its_own_segments_loss(house):
    borne = [{"segment": "derivatives", "layer": 5, "who": who, "amount": 50} for who in ("M01", "M03")]
    report = {"borne": borne, "segments": [{"segment": "derivatives", "loss": 100}]}
    default = Default.objects.create(member=house.members["M02"], declared_at=clock.now(), report=report)
    assert found_by(safeguards.FUNDS) == []
    wrong = "the amount borne from outside it, or beyond its loss is {}, should be 0"
    outside = "UPDATE accounts_account SET book = 'cash' WHERE member_id = " + str(house.members["M03"].pk)
    assert after_tampering(outside)[safeguards.FUNDS.title] == [
        f"default {default.pk}, M03 in derivatives: {wrong.format(50)}"
    ]
    smaller = json.dumps(report | {"segments": [{"segment": "derivatives", "loss": 70}]})
    assert after_tampering(f"UPDATE clearing_default SET report = '{smaller}'")[safeguards.FUNDS.title] == [
        f"default {default.pk}, derivatives: {wrong.format(30)}"
    ]
