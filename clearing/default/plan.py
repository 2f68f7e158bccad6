"""What closing a member out at given prices would lose, and who would bear it. It changes nothing."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Member
from clearing.default import rules
from clearing.default.auctions.endings import losses_in
from clearing.default.auctions.models import Auction, Lot
from clearing.default.auctions.rules import Levels
from clearing.default.auctions.sharing import share_by_lot
from clearing.default.losses import Losses
from clearing.default.resources import Prices, check_priced, last_prices, own_resources, with_closes, worth
from core import clock
from core.moved import forward
from core.refusals import Refusal
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Holding, Purpose
from guarantees.fund.minimums import required_contributions
from guarantees.fund.parts import posted_by_segment
from guarantees.limits.standing import letters_in_force
from guarantees.segments import SEGMENTS


def sound_clearers(defaulter: Member) -> QuerySet[Member]:
    """Those who bear its loss. A suspension excuses nobody."""
    clearers = Member.objects.filter(clearing_member=None, default_stage="").exclude(pk=defaulter.pk)
    return clearers.exclude(status=Member.Status.WITHDRAWN)


def position_guarantees(member: Member, segment: str) -> QuerySet[Holding]:
    return own_resources(member, 1).filter(account__book__in=SEGMENTS[segment].books)


def _defaulter(member: Member, basis: Basis, prices: Prices) -> rules.Defaulter:
    letters: Counter[str] = Counter()
    for letter in letters_in_force(basis.day, for_lmc=True).filter(applicant=member).order_by("id"):
        letters[letter.issuer.code] += letter.amount
    fund = worth(own_resources(member, 3), prices)
    contributions = posted_by_segment(basis, member, fund)
    return rules.Defaulter(
        member.code,
        position_guarantees={code: worth(position_guarantees(member, code), prices) for code in SEGMENTS},
        guarantees=worth(own_resources(member, 2), prices),
        letters=letters,
        contributions=contributions,
        fund_excess=fund - sum(contributions.values()),
    )


def _funds(defaulter: Member, basis: Basis, prices: Prices) -> dict[str, rules.SegmentFund]:
    """A contribution in securities counts at its value as collateral, or at what they fetch if that is less."""
    parameters, values = basis.parameters, holdings.members_own(basis)
    required, posted = {}, {}
    for member in sound_clearers(defaulter):
        value = min(values[member.pk, Purpose.DEFAULT_FUND], worth(own_resources(member, 3), prices))
        required[member.code] = required_contributions(parameters, member)
        posted[member.code] = posted_by_segment(basis, member, value)
    funds = {}
    for code, segment in SEGMENTS.items():
        owed = {member: amounts[code] for member, amounts in required.items() if code in amounts}
        funds[code] = rules.SegmentFund(
            dedicated=int(parameters[f"{segment.parameter_prefix}house_dedicated"]),
            posted={member: posted[member][code] for member in owed},
            replenishment={member: int(amount * parameters["fund_replenishment"]) for member, amount in owed.items()},
            required=owed,
            general_fund=int(parameters[f"{segment.parameter_prefix}general_fund"]),
        )
    return funds


def levels_behind(member: Member, segment: str, basis: Basis) -> Levels:
    """What could meet the loss of an auction in a segment, at the last closes (art. 5.8.3.5(2))."""
    prices = with_closes({})
    own, fund = _defaulter(member, basis, prices), _funds(member, basis, prices)[segment]
    by_segment = [*own.position_guarantees.values(), *own.contributions.values()]
    first = sum(by_segment) + own.guarantees + sum(own.letters.values()) + own.fund_excess
    return Levels(first, fund.dedicated, fund.posted)


def plan_close_out(
    member: Member, prices: Prices, voluntary: Mapping[str, int] | None = None, drill: Auction | None = None
) -> dict[str, Any]:
    """With the lots that its default has sold; or as if those of a `drill` had been."""
    member = Member.objects.get(pk=member.pk)
    check_priced(last_prices(member), prices)
    if set(voluntary or ()) - set(sound_clearers(member).values_list("code", flat=True)):
        raise Refusal("inactive_member", _("Choose another active clearing member."), "1.7.2.10", field="voluntary")
    sold = drill.lots.filter(status=Lot.Status.SOLD).order_by("id") if drill else Lot.objects.sold_in_default_of(member)
    basis, losses = Basis(clock.today()), Losses(member, prices, losses_in(sold))
    results = losses.by_segment()
    to_bear = rules.set_off(results)
    borne, uncovered = rules.waterfalls(
        to_bear,
        _defaulter(member, basis, prices),
        _funds(member, basis, with_closes(prices)),
        voluntary or {},
        house_equity=int(basis.parameters["house_equity"]),
    )
    by_lot = {
        code: share_by_lot(borne, code, to_bear[code] or min(0, results[code]), lots)
        for code in results
        if (lots := [lot for lot in sold if lot.auction.segment == code])
    }
    accounts = [losses.results[pk] for pk in sorted(losses.results)]
    return {
        "member": member.code,
        "prices": {symbol: str(price) for symbol, price in prices.items()},
        "accounts": [asdict(each) for each in accounts],
        "on_positions": sum(each.borne_by_defaulter for each in accounts),
        "unpaid": losses.unpaid.total(),
        "retained": losses.retained,
        "loss": sum(results.values()),
        "segments": [
            {"segment": code, "result": results[code], "loss": to_bear[code], "uncovered": uncovered.get(code, 0)}
            for code in results
        ],
        "borne": [each._asdict() for each in borne],
        "uncovered": sum(uncovered.values()),
        "by_lot": by_lot,
    }


forward(
    __name__,
    {
        "clearing.default.rules": "HOUSE",
        "clearing.default.resources": "accounts_of unpaid_charges unit_value client_resources",
    },
)
