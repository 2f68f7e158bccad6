"""Where each clearing member stands against its limits."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_noop

from accounts.models import Member
from core import audit
from core.access import Right
from core.money import round_pesos
from core.notifications import notify, users_with
from core.recall import until_changed
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.fund.minimums import individual_minimums, owes_minimums, required_contributions
from guarantees.limits.models import LimitCall, StandbyLetter
from guarantees.limits.rules import Limit, share_extraordinary
from guarantees.margin.models import MemberClose


class Gauge(NamedTuple):
    limit: Limit
    use: int
    call_share: Decimal

    @property
    def headroom(self) -> int:
        return self.limit.total - self.use

    @property
    def share(self) -> Decimal:
        """Of the limit in use, to a tenth of a percent, never rounded up to look full."""
        if self.limit.total <= 0:
            return Decimal(bool(self.use))
        return Decimal(self.use * 1000 // self.limit.total) / 1000

    @property
    def is_called(self) -> bool:
        return self.use > 0 and self.use >= self.call_share * self.limit.total


class Standing(NamedTuple):
    """The LMC's use is that of the last close, when it is computed."""

    member: Member
    lri: Gauge
    lmc: Gauge

    @property
    def extraordinary(self) -> int:
        return self.lri.limit.extraordinary + self.lmc.limit.extraordinary


def letters_in_force(day: date, for_lmc: bool = False) -> QuerySet[StandbyLetter]:
    """None of an issuer in default. One that is to be replaced counts longer for the LMC (art. 1.6.5.12)."""
    running = StandbyLetter.objects.filter(starts_on__lte=day, expires_on__gte=day, issuer__default_stage="")
    counts = Q(ended_on=None) | Q(ended_on__gte=day)
    return running.filter(counts | Q(lmc_ended_on__gte=day) if for_lmc else counts)


def _letters_of(member: Member, letters: list[StandbyLetter]) -> tuple[int, int]:
    """Received, and issued."""
    received = sum(letter.amount for letter in letters if letter.applicant_id == member.pk)
    return received, sum(letter.amount for letter in letters if letter.issuer_id == member.pk)


def standings(
    basis: Basis,
    lri_use: Mapping[int, int] | None = None,
    counting: holdings.Counting = holdings.in_hand,
    lmc_use: Mapping[int, int] | None = None,
) -> dict[int, Standing]:
    lri_use = exposures.lri_use() if lri_use is None else lri_use
    lmc_use = _call_risks() if lmc_use is None else lmc_use
    parameters, result = basis.parameters, {}
    for member, lri, lmc, extraordinary in _limits(basis, counting):
        risk = lmc_use.get(member.pk) or 0
        lri, lmc = share_extraordinary(lri, lmc, extraordinary, risk)
        result[member.pk] = Standing(
            member,
            Gauge(lri, lri_use.get(member.pk, 0), parameters["lri_call"]),
            Gauge(lmc, risk, Decimal(1)),
        )
    return result


@until_changed
def _call_risks() -> dict[int, int]:
    latest = MemberClose.objects.exclude(limits=None).order_by("member", "-business_date").distinct("member")
    return dict(latest.values_list("member", "limits__call_risk"))


class _Limits(NamedTuple):
    member: Member
    lri: Limit
    lmc: Limit
    extraordinary: int  # still to be shared between the two


@until_changed
def _limits(basis: Basis, counting: holdings.Counting) -> list[_Limits]:
    own, parameters = holdings.members_own(basis, counting), basis.parameters
    letters = list(letters_in_force(basis.day, for_lmc=True))
    for_lri = [letter for letter in letters if letter.counts_for_lri(basis.day)]
    result = []
    for member in Member.objects.filter(clearing_member=None).exclude(status=Member.Status.WITHDRAWN):
        posted = (own[member.pk, Purpose.INDIVIDUAL], 0)
        lri, lmc = (
            Limit(round_pesos(member.technical_equity * parameters[share]), *posted, *_letters_of(member, counted))
            for share, counted in (("lri_share", for_lri), ("lmc_share", letters))
        )
        result.append(_Limits(member, lri, lmc, own[member.pk, Purpose.EXTRAORDINARY]))
    return result


def call_those_near_their_lri(day: date, standing: Mapping[int, Standing]) -> None:
    near = [each for each in standing.values() if each.lri.is_called]
    called = set(LimitCall.objects.filter(business_date=day).values_list("member", flat=True)) if near else set()
    for member, lri, _lmc in (each for each in near if each.member.pk not in called):
        LimitCall.objects.create(member=member, business_date=day, use=lri.use, limit=lri.limit.total)
        audit.record(None, "lri.called", member, member.code, use=lri.use, limit=lri.limit.total)
        text = gettext_noop("%(member)s uses %(use)s of an intraday limit (LRI) of %(limit)s. Post more collateral.")
        readers = [*users_with(Right.READ_FIRM, member), *users_with(Right.OPERATE, None)]
        notify(
            readers, text, f"/guarantees/limits/{member.code}/", member=member.code, use=lri.use, limit=lri.limit.total
        )


def minimum(basis: Basis, member: Member, purpose: str) -> int:
    """The least individual guarantee or default fund contribution: the sum over the member's segments."""
    if purpose not in (Purpose.INDIVIDUAL, Purpose.DEFAULT_FUND) or not owes_minimums(member):
        return 0
    by_segment = individual_minimums if purpose == Purpose.INDIVIDUAL else required_contributions
    return sum(by_segment(basis.parameters, member).values())
