"""Margin and limits at the close. What it computes is kept as computed (arts. 1.6.2.3, 1.6.6.4, 4.5.3.5)."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

from django.utils.translation import gettext_noop

from accounts.members.models import MemberQuerySet
from accounts.models import Member
from core import audit, locks
from core.access import Right
from core.database import copy_rows
from core.notifications import notify, users_with
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.books.setting_aside import require_in_range, sparing_others
from guarantees.calls.models import MarginCall
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.fund.parts import keep_parts
from guarantees.fund.sizing import size_on
from guarantees.fund.stress import StressRun
from guarantees.limits.call_risk import CallRisk
from guarantees.limits.standing import Standing, minimum, standings
from guarantees.loading import accounts_at_risk
from guarantees.margin.book import Margined
from guarantees.margin.models import AccountClose, LargePosition, MemberClose
from guarantees.margin.rules import ZERO, floored, packed
from guarantees.segments import book_kinds


class Shortfall(NamedTuple):
    """To be debited in the next daily settlement, and kept as cash collateral for `purpose`."""

    member: int
    account: int | None
    purpose: str
    required: int
    held: int


def _unclosed(day: date) -> MemberQuerySet:
    closed = MemberClose.objects.filter(business_date=day).values("member")
    return Member.objects.exclude(status=Member.Status.WITHDRAWN).exclude(pk__in=closed)


def structures_to_margin(day: date) -> list[int]:
    return _unclosed(day).clearer_ids()


def close_margins(day: date) -> list[Shortfall]:
    """Closes the structures that `close_structure` has not, and then what depends on them all."""
    locks.take(locks.Lock.BOOKS)
    shortfalls = [each for clearer in structures_to_margin(day) for each in close_structure(day, clearer)]
    basis = Basis(day, closing=True)
    keep_parts(basis)
    if day.month % 3 == 0 and basis.next_day.month != day.month:
        size_on(day)
    closes = list(MemberClose.objects.filter(business_date=day))
    _raise_alarm(basis, {int(pk) for close in closes for pk in close.sources})
    call_risk = {close.member_id: close.limits["call_risk"] for close in closes if close.limits}
    return [*shortfalls, *_member_shortfalls(basis, standings(basis, {}), call_risk)]


def close_structure(day: date, clearing_member: int) -> list[Shortfall]:
    """One clearing member's accounts and its non-clearing members'. The caller keeps the books still."""
    basis = Basis(day, closing=True)
    set_aside = partial(exposures.set_aside, basis, clearing_member)
    return sparing_others(partial(_close_structure, basis, clearing_member), set_aside)


def _close_structure(basis: Basis, clearing_member: int) -> list[Shortfall]:
    day = basis.day
    members = list(_unclosed(day).under(clearing_member))
    call_risk = CallRisk(basis)
    stress = StressRun(basis)
    shortfalls: list[Shortfall] = []
    totals: dict[int, Counter[str]] = {member.pk: Counter() for member in members}
    held_instruments: set[int] = set()
    for loaded in exposures.in_batches(basis, accounts_at_risk(clearing_member)):
        books = {pk: each for pk, each in loaded.items() if each.member in totals}
        cover = exposures.collateral_of(basis, books)
        rows = []
        for pk, each in books.items():
            lines = each.book.lines(basis.terms)
            required = floored(sum((line.amount for line in lines), ZERO))
            require_in_range(required, cover[pk])
            rows.append((day, pk, required, cover[pk], json.dumps(packed(lines))))
            missing = max(0, required - cover[pk])
            totals[each.member].update(required=required, collateral=cover[pk], shortfall=missing)
            call_risk.add(each, required)
            stress.add(each, lines, required, cover[pk])
            held_instruments.update((line.instrument for line in lines), each.book.net_quantities())
            if missing:
                shortfalls.append(Shortfall(each.member, pk, Purpose.POSITION, required, cover[pk]))
        copy_rows(AccountClose, ("business_date", "account_id", "required", "collateral", "lines"), rows)
        LargePosition.objects.bulk_create(_large_positions(basis, books))
    stress.store()
    lri_use = sum(each["shortfall"] for each in totals.values())
    standing = standings(basis, {clearing_member: lri_use}, lmc_use={clearing_member: call_risk.of(clearing_member)})
    sources = {pk: source for pk, source in basis.sources().items() if int(pk) in held_instruments}
    MemberClose.objects.bulk_create(
        MemberClose(
            business_date=day,
            member=member,
            limits=_limits(standing[member.pk], call_risk) if member.pk in standing else None,
            sources=sources,
            **{name: totals[member.pk][name] for name in ("required", "collateral", "shortfall")},
        )
        for member in members
    )
    return shortfalls


def _limits(standing: Standing, call_risk: CallRisk) -> dict[str, object]:
    return {
        "lri": standing.lri.limit.total,
        "lri_use": standing.lri.use,
        "lmc": standing.lmc.limit.total,
        "call_risk": call_risk.of(standing.member.pk),
        "scenarios": call_risk.totals[standing.member.pk],
    }


def extraordinary_shortfalls(day: date, clearing_member: int) -> list[Shortfall]:
    """What the close of `day`, which is the last, would find now."""
    basis = Basis(day, closing=True)
    standing = {pk: each for pk, each in standings(basis, {}).items() if pk == clearing_member}
    shortfalls = _member_shortfalls(basis, standing, {pk: each.lmc.use for pk, each in standing.items()})
    return [each for each in shortfalls if each.purpose == Purpose.EXTRAORDINARY]


def _member_shortfalls(
    basis: Basis, standing: Mapping[int, Standing], call_risk: Mapping[int, int]
) -> Iterator[Shortfall]:
    """The minimums first; then, as extraordinary guarantee, whatever the LMC or an unmet call still lacks."""
    own = holdings.members_own(basis)
    for pk, each in standing.items():
        member, lmc = each.member, each.lmc
        for purpose in (Purpose.INDIVIDUAL, Purpose.DEFAULT_FUND):
            least = minimum(basis, member, purpose)
            if own[pk, purpose] < least:
                yield Shortfall(pk, account=None, purpose=purpose, required=least, held=own[pk, purpose])
        coming = max(0, minimum(basis, member, Purpose.INDIVIDUAL) - lmc.limit.individual)
        held = each.extraordinary
        for_calls = [call.risk - lmc.limit.individual for call in MarginCall.objects.filter(member=member, met_at=None)]
        needed = max([call_risk.get(pk, 0) - (lmc.limit.total - lmc.limit.extraordinary), *for_calls]) - coming
        if needed > held:
            yield Shortfall(pk, account=None, purpose=Purpose.EXTRAORDINARY, required=needed, held=held)


def _large_positions(basis: Basis, books: Mapping[int, Margined]) -> Iterator[LargePosition]:
    kinds = book_kinds()
    for pk, each in books.items():
        for large in kinds[each.book.account_book].large_positions(basis, each.book):
            yield LargePosition(found_on=basis.day, account_id=pk, instrument_id=large.instrument, rise=large.rise)


def _raise_alarm(basis: Basis, instruments: set[int]) -> None:
    unknown = [
        pk
        for pk in instruments - basis.derivatives.contracts.keys()
        if pk not in basis.prices or pk not in basis.fluctuations
    ]
    if unknown:
        text = gettext_noop(
            "Open positions in %(symbols)s have no price or no fluctuation. Their margin is an estimate."
        )
        symbols = ", ".join(sorted(basis.instruments[pk].symbol for pk in unknown))
        notify(users_with(Right.OPERATE, None), text, "/admin/market/price/", symbols=symbols)
        audit.record(None, "margin.unpriced", symbols)
