"""A swap's flows, and how they add up to its value. Everything is for the whole swap, as one side sees it."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Swap, SwapMark, SwapSide, User
from accounts.swaps.models import SIGNS
from core import clock
from core.money import round_pesos
from market import sessions
from market.curves.models import Curve
from market.curves.reading import read_fixings
from market.rates.compounding import fixed_amount, floating_amount
from market.rates.discounting import unit_value
from market.rates.schedule import Period
from market.rates.swap import Closing

Role = SwapSide.Role
DECIMALS = 10


class Stage(models.TextChoices):
    BEFORE = "before", _("Before it was cleared")
    PAID = "paid", _("Settled")
    RUNNING = "running", _("Running period")
    PROJECTED = "projected", _("Projected")


class Flow(NamedTuple):
    """Amounts are positive when received. Those to come are the curve's projection."""

    start: date
    end: date
    days: int
    stage: Stage
    fixed: int | None = None
    floating: int | None = None
    growth: Decimal | None = None  # of the IBR so far
    discount: Decimal | None = None
    present_value: Decimal | None = None

    @property
    def net(self) -> int | None:
        return None if self.fixed is None or self.floating is None else self.fixed + self.floating


class Valuation(NamedTuple):
    day: date
    curve: Curve
    is_estimate: bool  # no close has valued it yet
    value: int
    par_rate: Decimal | None
    flows: list[Flow]


class Result(NamedTuple):
    business_date: date
    curve_id: int
    value: int
    previous_value: int
    variation: int
    coupon: int
    price_alignment: int
    rate: Decimal
    days: int


def sides_seen(swap: Swap, user: User) -> QuerySet[SwapSide]:
    return swap.sides.visible_to(user).select_related("account__member", "swap").order_by("id")


def reported_roles(swap: Swap, user: User) -> list[str]:
    """The clearing house stands between the parties, so a member is not told who was on the other side."""
    named = ((Role.PAYER.value, swap.payer), (Role.RECEIVER.value, swap.receiver))
    codes = () if user.agent else user.visible_member_codes
    return [role for role, code in named if user.sees_every_member or code in codes]


def viewpoint(swap: Swap, user: User) -> SwapSide.Role:
    """The receiver's, for a user who sees only that side."""
    roles = {*reported_roles(swap, user), *sides_seen(swap, user).values_list("role", flat=True)}
    return Role.RECEIVER if roles == {Role.RECEIVER} else Role.PAYER


def results_of(swap: Swap, role: str) -> list[Result]:
    """The latest close first."""
    sign = SIGNS[role]
    return [
        Result(
            business_date=mark.business_date,
            curve_id=mark.curve_id,
            value=sign * mark.value,
            previous_value=sign * mark.previous_value,
            variation=sign * mark.variation,
            coupon=sign * mark.coupon,
            price_alignment=sign * mark.price_alignment,
            rate=mark.rate,
            days=mark.days,
        )
        for mark in SwapMark.objects.standing().filter(swap=swap).order_by("-business_date")
    ]


def valuation_of(swap: Swap, role: str) -> Valuation | None:
    """As at its last close or, before its first, on the latest curve."""
    if swap.status in (Swap.Status.REJECTED, Swap.Status.ANNULLED):
        return None
    mark = SwapMark.objects.standing().filter(swap=swap).select_related("curve").order_by("business_date").last()
    day = mark.business_date if mark else clock.today()
    curve = mark.curve if mark else Curve.objects.latest_known(day)
    assert curve  # or it would not have been accepted
    closing = Closing(curve.seen_from(day), read_fixings(sessions.calendar(), day, carries=True))
    terms, sign = swap.terms, SIGNS[role]
    unit = closing.unit_value(terms)
    return Valuation(
        day=day,
        curve=curve,
        is_estimate=mark is None,
        value=sign * (mark.value if mark else unit.pesos(swap.notional, swap.fixed_rate)),
        par_rate=round(unit.par_rate, 6) if unit.annuity else None,
        flows=[_flow(swap, period, closing, sign) for period in closing.periods(terms)],
    )


def _flow(swap: Swap, period: Period, closing: Closing, sign: int) -> Flow:
    dates = (period.start, period.end, period.days)
    if period.end <= swap.date:
        return Flow(*dates, Stage.BEFORE)
    fixings, tomorrow = closing.fixings, closing.tomorrow
    fixed = -sign * fixed_amount(swap.notional, swap.fixed_rate, period)
    has_begun = period.start < tomorrow
    growth = round(fixings.growth(period.start, min(period.end, tomorrow)), DECIMALS) if has_begun else None
    if period.end <= tomorrow:
        return Flow(*dates, Stage.PAID, fixed, sign * floating_amount(swap.notional, period, fixings), growth)
    unit, discount = unit_value([period], tomorrow, fixings, closing.curve), closing.curve.discount(period.end)
    return Flow(
        *dates,
        stage=Stage.RUNNING if has_begun else Stage.PROJECTED,
        fixed=fixed,
        floating=sign * round_pesos(swap.notional * unit.floating / discount),
        growth=growth,
        discount=round(discount, DECIMALS),
        present_value=round(sign * unit.exact(swap.notional, swap.fixed_rate), 2),
    )
