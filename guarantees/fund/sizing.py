"""Sizes the default fund at each quarter's last close, or when an operator asks (art. 1.6.2.9(2))."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.moved import forward
from core.notifications import notify, users_with
from guarantees.basis import Basis
from guarantees.fund import rules
from guarantees.fund.minimums import owes_minimums
from guarantees.fund.models import Contribution, MemberStress
from guarantees.fund.parts import keep_parts
from guarantees.segments import SEGMENTS, GuaranteedSegment
from market.parameters import Parameters

gettext_noop("The default fund has been sized. Your contribution is %(amount)s.")  # stored notices have it


@four_eyes("fund.size", gettext_lazy("Size the default fund"), Right.OPERATE)
@transaction.atomic
def size_fund(*, actor: User | None) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    size_on(clock.today())
    audit.record(actor, "fund.sized", clock.today())


def size_on(day: date) -> None:
    basis = Basis(day)
    keep_parts(basis)
    clearers = Member.objects.filter(clearing_member=None, default_stage="")
    contributors = [each for each in clearers if owes_minimums(each)]
    for code, segment in SEGMENTS.items():
        _size(segment, day, {each.pk: each for each in contributors if code in each.segments}, basis.parameters)


def _size(segment: GuaranteedSegment, day: date, members: Mapping[int, Member], parameters: Parameters) -> None:
    fund = segment.fund
    stresses = MemberStress.objects.filter(segment=segment.code)
    if not stresses.exists():  # nobody has ever held a position here, so the minimums are all that is asked for
        return
    daily = defaultdict(list)
    for member, risk in stresses.filter(business_date__gt=day - relativedelta(months=3)).values_list("member", "risk"):
        daily[member].append(risk)
    averages = {pk: rules.average_risk(daily[pk]) for pk in members}
    minimums = {pk: int(parameters[fund.minimum_parameter(members[pk].kind)]) for pk in averages}
    floor = int(parameters[fund.floor_parameter])
    market = {"two_largest": rules.two_largest(averages), "floor": floor, "total_risk": sum(averages.values())}
    for pk, share in rules.contributions(averages, minimums, floor, int(parameters["fund_step"])).items():
        own = {"average_risk": averages[pk], "minimum": minimums[pk], **share._asdict()}
        Contribution.objects.create(business_date=day, member_id=pk, segment=segment.code, **market, **own)
        notify(users_with(Right.SIGN, members[pk]), fund.notice, "/guarantees/fund/", amount=share.required)


forward(__name__, {"guarantees.released": "PREFIXES NOTICES"})
