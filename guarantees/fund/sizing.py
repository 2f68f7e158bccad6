"""Sizes the default fund at each quarter's last close, or when an operator asks (art. 1.6.2.9(2))."""

from collections import defaultdict
from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from guarantees.fund import rules
from guarantees.fund.models import Contribution, MemberStress, Segment
from market.parameters import Parameters

PREFIXES = {Segment.EQUITIES: "fund", Segment.DERIVATIVES: "derivatives_fund"}
NOTICES = {
    Segment.EQUITIES: gettext_noop("The default fund of equities has been sized. Your contribution is %(amount)s."),
    Segment.DERIVATIVES: gettext_noop(
        "The default fund of derivatives has been sized. Your contribution is %(amount)s."
    ),
}
gettext_noop("The default fund has been sized. Your contribution is %(amount)s.")  # stored notices have it


@four_eyes("fund.size", gettext_lazy("Size the default fund"), Right.OPERATE)
@transaction.atomic
def size_fund(*, actor: User | None) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    size_on(clock.today())
    audit.record(actor, "fund.sized", clock.today())


def size_on(day: date) -> None:
    parameters = Parameters(day)
    members = {each.pk: each for each in Member.objects.filter(clearing_member=None, status=Member.Status.ACTIVE)}
    for segment, prefix in PREFIXES.items():
        daily = defaultdict(list)
        quarter = MemberStress.objects.filter(segment=segment, business_date__gt=day - relativedelta(months=3))
        for member, risk in quarter.values_list("member", "risk"):
            daily[member].append(risk)
        # Every member is in the equity segment; in another, those that have had positions there.
        averages = {pk: rules.average_risk(daily[pk]) for pk in members if segment == Segment.EQUITIES or pk in daily}
        minimums = {pk: int(parameters[f"{prefix}_minimum_{members[pk].kind}"]) for pk in averages}
        floor = int(parameters[f"{prefix}_floor"])
        market = {"two_largest": rules.two_largest(averages), "floor": floor, "total_risk": sum(averages.values())}
        for pk, share in rules.contributions(averages, minimums, floor, int(parameters["fund_step"])).items():
            own = {"average_risk": averages[pk], "minimum": minimums[pk], **share._asdict()}
            Contribution.objects.create(business_date=day, member_id=pk, segment=segment, **market, **own)
            notify(users_with(Right.SIGN, members[pk]), NOTICES[segment], "/guarantees/fund/", amount=share.required)
