"""The intraday call for variation margin (art. 5.5.2.7). It is held as collateral until the next morning."""

from collections import defaultdict
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.utils.translation import gettext_noop

from accounts.models import Account, Member
from accounts.swaps.reading import open_sides
from core import clock, locks
from core.incidents.units import Units
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.calls.models import MarginCall
from guarantees.calls.services import announce, called_risk, held_for_variation, variation_calls
from guarantees.collateral import holdings
from guarantees.collateral.models import CollateralRequest, Holding, Purpose, RequestStep
from guarantees.requests.excess import excess_of
from guarantees.requests.execution import release_automatically
from guarantees.requests.services import holding_for, submit
from guarantees.swaps.rules import fall_to_call
from market import sessions
from market.curves.models import Curve
from market.curves.reading import no_fixing, read_fixings
from market.rates.compounding import MissingFixing
from market.rates.swap import Closing

ARTICLE = "5.5.2.7"
RETURN_JOB = "swap_calls_back"


def call_variation(curve: Curve) -> list[MarginCall]:
    """On an intraday curve. Each clearing member's cash is debited at once. The caller holds `Lock.BOOKS`."""
    basis = Basis(curve.day)
    results, levels = _results(basis, curve), _at_last_calls(curve.day)
    by_clearer: dict[Member, list[dict[str, Any]]] = defaultdict(list)
    accounts = Account.objects.filter(pk__in=results).select_related("member__clearing_member").order_by("id")
    for account in accounts:
        before, now = levels.get(account.pk, 0), results[account.pk]
        if fall := fall_to_call(now, before):
            row = {"id": account.pk, "account": str(account), "before": before, "now": now, "risk": -fall}
            by_clearer[account.member.clearer].append(row)
    return [_call(basis, curve, member, rows) for member, rows in by_clearer.items()]


def _results(basis: Basis, curve: Curve) -> dict[int, int]:
    """By account: its variation and coupons, were the day to close on this curve."""
    closing = Closing(curve.seen_from(basis.day), read_fixings(basis.calendar, basis.day, carries=True))
    results: dict[int, int] = defaultdict(int)
    try:
        for side in open_sides():
            results[side.account] += side.holding.share(closing.mark(side.terms, side.last).result)
    except MissingFixing as missing:
        raise no_fixing(missing.day) from missing
    return results


def _at_last_calls(day: date) -> dict[int, int]:
    standing = variation_calls(day).order_by("id")
    return {row["id"]: row["now"] for call in standing for row in call.breakdown["accounts"]}


def _call(basis: Basis, curve: Curve, member: Member, rows: list[dict[str, Any]]) -> MarginCall:
    """Only new collateral meets it, since what the member has posted answers for other risks."""
    now, amount = clock.now(), -sum(row["risk"] for row in rows)
    own = holdings.members_own(basis)
    posted = own[member.pk, Purpose.INDIVIDUAL] + own[member.pk, Purpose.EXTRAORDINARY]
    call = MarginCall.objects.create(
        member=member,
        issued_at=now,
        deadline=now + timedelta(minutes=int(basis.parameters["call_minutes"])),
        risk=max(posted, called_risk(now).get(member.pk, 0)) + amount,
        amount=amount,
        article=ARTICLE,
        breakdown={"variation": amount, "curve": curve.pk, "prices": [], "accounts": rows},
    )
    announce(call, gettext_noop("Intraday call on swaps: %(amount)s is being debited from %(member)s."))
    holding = holding_for(member, Purpose.EXTRAORDINARY, None, None)
    if holding.pk is None:
        holding.save()
    submit(
        None, CollateralRequest.Kind.DEPOSIT, holding, amount, step=RequestStep.What.AUTOMATIC, note=f"Art. {ARTICLE}"
    )
    return call


def give_calls_back(day: date) -> dict[str, int]:
    """The previous day's, as far as they are now an excess. What is not goes back later, on request."""
    called = held_for_variation(sessions.calendar().add(day, -1))
    if not called:
        return {}
    locks.take(locks.Lock.BOOKS)
    cash = holdings.HOLDINGS.filter(member__in=called, purpose=Purpose.EXTRAORDINARY, instrument=None)
    with Units(RETURN_JOB, day) as units:
        for holding in cash:
            units.do(holding.member.code, partial(_give_back, holding, called[holding.member_id]))
    return {"released": units.done}


def _give_back(holding: Holding, called: int) -> None:
    if amount := min(called, excess_of(exposures.refresh(), holding).quantity):
        release_automatically(holding, amount, ARTICLE)
