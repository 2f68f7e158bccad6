"""Faults that were mended, each as a patch that puts it back. They show that the simulator can fail."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from typing import Any
from unittest.mock import patch

from django.db.models import Sum

from accounts.agents import grants
from accounts.models import Member
from clearing import continuous
from clearing.acceptance import waiting
from clearing.allocation import services as allocation
from clearing.charges.models import Charge
from clearing.daily import services as daily
from clearing.default import losses, plan, resources
from clearing.delivery import withholding
from clearing.derivatives import daily as derivatives
from clearing.segments.base import SEGMENTS
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction

Patch = AbstractContextManager[Any]
FAULTS: dict[str, Callable[[], Patch]] = {}


def fault(make: Callable[[], Patch]) -> Callable[[], Patch]:
    FAULTS[make.__name__.replace("_", "-")] = make
    return make


@fault
def emptied_package_waits() -> Patch:
    return patch.object(continuous, "drop_finished", lambda _now: 0)


@fault
def revoked_agent_settles() -> Patch:
    return patch.object(grants, "ON_REVOCATION", [])


@fault
def equal_fractions_collapse() -> Patch:
    def replace_one_of_each(closing: Sequence[Fraction], opening: Sequence[Fraction]) -> None:
        by_terms = {(each.account_id, each.quantity, each.amount): each for each in closing}
        replace_fractions(list(by_terms.values()), opening)

    return patch.object(allocation, "replace_fractions", replace_one_of_each)


@fault
def late_shares_go_unpaid() -> Patch:
    deliver = withholding._deliver
    return patch.object(withholding, "_deliver", lambda *terms, unpaid=None: deliver(*terms))


@fault
def suspended_account_accepts() -> Patch:
    return patch.object(waiting, "_with_unusable_accounts", lambda _fractions: set())


@fault
def shortfall_debited_again() -> Patch:
    charge = daily._charge

    def charge_in_full(day: date, shortfalls: Any) -> None:
        with patch.object(Charge.objects, "filter", return_value=Charge.objects.none()):
            charge(day, shortfalls)

    return patch.object(daily, "_charge", charge_in_full)


@fault
def correction_skips_limit() -> Patch:
    return patch.object(allocation, "within_limits", lambda _article: nullcontext())


@fault
def option_exercised_against_itself() -> Patch:
    return patch.object(derivatives, "exercised_against", lambda _basis, option: option.pk)


@fault
def outsider_bears_loss() -> Patch:
    funds = plan._funds

    def funds_of_everyone(defaulter: Member, *terms: Any) -> Any:
        members = list(plan.sound_clearers(defaulter))
        for member in members:
            member.segments = list(SEGMENTS)
        with patch.object(plan, "sound_clearers", return_value=members):
            return funds(defaulter, *terms)

    return patch.object(plan, "_funds", funds_of_everyone)


@fault
def clients_gain_absorbs_loss() -> Patch:
    def add_as_the_members_own(self: losses.Losses) -> None:
        self.unpaid[""] -= resources.unpaid_charges(self.member).aggregate(total=Sum("amount", default=0))["total"]

    return patch.object(losses.Losses, "_add_charges", add_as_the_members_own)
