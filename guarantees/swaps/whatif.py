"""An account's risk, now, at a past close, or with swaps that it does not have. Nothing is stored."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from accounts.models import Account, SwapSide
from accounts.swaps.reading import open_sides
from core import clock
from core.refusals import Refusal
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.limits.standing import standings
from guarantees.margin.models import Exposure
from guarantees.swaps import rules
from guarantees.swaps.book import Revaluation, SwapBook, fill, stake_of, unsettled_loss, values_of
from guarantees.swaps.flows import Stake
from guarantees.swaps.market import SwapMarket, market_of
from guarantees.swaps.profile import Profile, profile_of
from market.rates.swap import has_valid_term


class Risk(NamedTuple):
    profile: Profile
    unsettled: int  # the loss that no close has settled yet
    is_stale: bool

    @property
    def margin(self) -> int:
        return self.profile.value_at_risk + self.unsettled


class WhatIf(NamedTuple):
    margin_before: int
    risk: Risk
    value: int  # of the new swaps
    variation: int  # of all of them, if the curve moved as asked
    collateral: int
    lri_use: int | None  # only for those who see the clearing member
    lri: int | None

    @property
    def shortfall(self) -> int:
        return max(0, self.risk.margin - self.collateral)


def _risk(market: SwapMarket, revaluation: Revaluation, unsettled: float) -> Risk:
    profile = profile_of(revaluation.ladder, market.scenarios, market.moves, market.rank)
    return Risk(profile, unsettled_loss(unsettled), market.is_stale)


def _held(basis: Basis, account: Account) -> tuple[list[Stake], SwapBook]:
    sides, book = open_sides([account.pk]), SwapBook()
    if sides:
        fill({account.pk: book}, sides, market_of(basis))
    return [stake_of(0, side) for side in sides], book


def risk_now(account: Account) -> Risk:
    basis = Basis(clock.today())
    market, (_stakes, book) = market_of(basis), _held(basis, account)
    return _risk(market, book.revaluation or Revaluation(market, [], owners=1), book.unsettled)


def risk_at_close(account: Account, day: date) -> Risk:
    """Computed again, from the swaps that were left after that close and the curves that now stand for it."""
    sides = SwapSide.objects.at_close(day).filter(account=account).exclude(swap__ends_on__lte=day)
    stakes = [Stake(0, side.holding.sign * side.notional, side.swap.terms) for side in sides.select_related("swap")]
    market = market_of(Basis(day, closing=True))
    return _risk(market, Revaluation(market, stakes, owners=1), unsettled=0)


def what_if(account: Account, new: Sequence[Stake], shift: Decimal, *, with_limit: bool) -> WhatIf:
    """`shift` is a parallel move of the curve, as a fraction."""
    basis = Basis(clock.today())
    longest = int(basis.parameters["swaps_longest_months"])
    if not all(has_valid_term(stake.terms, longest, basis.calendar) for stake in new):
        message = _("A swap must end after its start and after today, within the longest term.")
        raise Refusal("invalid_term", message, field="end")
    market, (stakes, book) = market_of(basis), _held(basis, account)
    [value] = values_of(market, new, owners=1)
    revaluation = Revaluation(market, [*stakes, *new], owners=1)
    risk = _risk(market, revaluation, book.unsettled + value)
    moved = market.scenarios.with_shifts(np.full((len(market.scenarios.curve.days), 1), float(shift)))
    exposures.refresh_if_free()
    collateral = sum(Exposure.objects.filter(account=account).values_list("collateral", flat=True))
    before = book.margin(basis.terms)
    rise = max(0, risk.margin - collateral) - max(0, before - collateral)
    standing = standings(basis).get(account.member.clearer.pk) if with_limit else None
    return WhatIf(
        margin_before=before,
        risk=risk,
        value=rules.pesos(value),
        variation=rules.pesos(-revaluation.losses_in(moved)[0, 0]),
        collateral=collateral,
        lri_use=standing.lri.use + rise if standing else None,
        lri=standing.lri.limit.total if standing else None,
    )
