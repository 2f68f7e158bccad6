"""What follows from a match (arts. 1.4.1.2, 1.11.1.2). Callers hold `Lock.ACCOUNTS`."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext_noop

from accounts.sas.holder import Holder
from accounts.sas.models import Account
from accounts.screening import mandatory
from accounts.screening.lists import Listed
from accounts.screening.models import Alert, WatchList
from accounts.screening.rules import Match, Screener
from core import audit, clock, locks
from core.access import Right
from core.notifications import notify, users_with

Screening, Status = Holder.Screening, Alert.Status
NOTICES: dict[str, str] = {
    Screening.BLOCKED: gettext_noop("%(holder)s is on a restrictive list and is blocked."),
    Screening.UNCONFIRMED: gettext_noop("%(holder)s is on a list. Confirm whether you wish to continue."),
    Screening.REVIEW: gettext_noop("The name of %(holder)s resembles a listed one. The clearing house will review it."),
    Screening.CLEAR: gettext_noop("%(holder)s has been cleared."),
}


@dataclass(frozen=True)
class ListsInForce:
    screener: Screener
    entries: list[tuple[int, Listed]]


def edition() -> str:
    """Changes whenever the lists in force do; empty when there is none."""
    lists = list(WatchList.objects.filter(is_active=True).order_by("id").values_list("id", "kind", "digest"))
    return hashlib.sha256(repr(lists).encode()).hexdigest() if lists else ""


def missing_lists() -> list[str]:
    """The codes of the mandatory lists that are not in force as restrictive ones."""
    restrictive = WatchList.objects.filter(is_active=True).exclude(kind=WatchList.Kind.PREVENTIVE)
    return mandatory.missing_from(code for covers in restrictive.values_list("covers", flat=True) for code in covers)


def coverage() -> dict[str, Any]:
    """For `sas/no_list.html`, which stands beside every result of screening."""
    return {"no_list": not edition(), "missing_lists": mandatory.missing_notice(missing_lists())}


@lru_cache(maxsize=1)
def lists_in_force(_edition: str) -> ListsInForce:
    entries = [
        (pk, Listed(reference, name, tuple(aliases), tuple(documents), is_person, remarks))
        for pk, stored in WatchList.objects.filter(is_active=True).order_by("id").values_list("id", "entries")
        for reference, name, aliases, documents, is_person, remarks in stored
    ]
    return ListsInForce(Screener([entry for _list, entry in entries]), entries)


def alert_for(match: Match, lists: ListsInForce, screened_as: str, now: datetime) -> Alert:
    """Not saved, and without its subject."""
    watch_list, entry = lists.entries[match.index]
    return Alert(
        watch_list_id=watch_list,
        reference=entry.reference,
        screened_as=screened_as,
        listed_name=entry.name,
        matched=match.matched,
        remarks=entry.remarks,
        by_document=match.by_document,
        score=match.score,
        raised_at=now,
        status=Status.MATCH if match.by_document else Status.REVIEW,
    )


def screen_holders(holders: Sequence[Holder]) -> None:
    """An equal document is a hit, and a similar name goes to an operator. What was decided is not asked again."""
    if current := edition():
        lists, now = lists_in_force(current), clock.now()
        standing = Alert.objects.filter(holder__in=holders).exclude(status=Status.LAPSED)
        known = set(standing.values_list("holder", "watch_list", "reference", "by_document", "screened_as"))
        alerts = []
        found = lists.screener.screen([(holder.name, holder.document_number) for holder in holders])
        for holder, matches in zip(holders, found, strict=True):
            for match in matches:
                alert = alert_for(match, lists, holder.document_number if match.by_document else str(holder), now)
                alert.holder = holder
                if (holder.pk, alert.watch_list_id, alert.reference, alert.by_document, alert.screened_as) not in known:
                    alerts.append(alert)
        Alert.objects.bulk_create(alerts)
        Holder.objects.filter(pk__in=[holder.pk for holder in holders]).update(screened_at=now)
        for holder in holders:
            holder.screened_at = now
    apply_outcomes(holders)


def apply_outcomes(holders: Sequence[Holder]) -> None:
    """Bring each holder's state in line with its alerts, and tell those who must know."""
    alerts = defaultdict(list)
    for holder_id, status, kind in Alert.objects.filter(holder__in=holders).values_list(
        "holder", "status", "watch_list__kind"
    ):
        alerts[holder_id].append((status, kind))
    with_accounts = set(Account.objects.filter(holder__in=list(alerts)).values_list("holder", flat=True))
    any_list = bool(edition())
    changed: dict[str, list[Holder]] = defaultdict(list)
    for holder in holders:
        outcome = _outcome(alerts[holder.pk], holder.pk in with_accounts, any_list)
        if outcome != holder.screening:
            if alerts[holder.pk]:
                _announce(holder, outcome)
            holder.screening = outcome
            changed[outcome].append(holder)
    for outcome, group in changed.items():
        Holder.objects.filter(pk__in=[holder.pk for holder in group]).update(screening=outcome)
    if waiting := changed[Screening.REVIEW]:
        text = gettext_noop("Holders newly waiting for a screening review: %(count)s.")
        notify(users_with(Right.OPERATE, None), text, "/screening/reviews/", count=str(len(waiting)))


def _outcome(alerts: list[tuple[str, str]], has_accounts: bool, any_list: bool) -> str:
    blocking = {WatchList.Kind.RESTRICTIVE} | (set() if has_accounts else {WatchList.Kind.COMPTROLLER})
    same_person = (Status.MATCH, Status.CONTINUED, Status.DECLINED)
    if any(status in same_person and kind in blocking for status, kind in alerts):
        return Screening.BLOCKED
    for status, outcome in (
        (Status.DECLINED, Screening.DECLINED),
        (Status.REVIEW, Screening.REVIEW),
        (Status.MATCH, Screening.UNCONFIRMED),
        (Status.CONTINUED, Screening.CONFIRMED),
    ):
        if any(each == status for each, _kind in alerts):
            return outcome
    return Screening.CLEAR if any_list else Screening.UNSCREENED


def _announce(holder: Holder, outcome: str) -> None:
    path = f"/holders/{holder.pk}/"
    suspended = []
    if outcome in (Screening.BLOCKED, Screening.DECLINED):
        locks.take(locks.Lock.BOOKS)
        active = holder.accounts.filter(status=Account.Status.ACTIVE)
        suspended = list(active.values_list("code", flat=True))
        active.update(status=Account.Status.SUSPENDED)
    audit.record(None, f"holder.{outcome}", holder, holder.member.code, suspended_accounts=suspended)
    if outcome in NOTICES:
        notify(users_with(Right.MANAGE_ACCOUNTS, holder.member), NOTICES[outcome], path, holder=str(holder))
    if outcome == Screening.BLOCKED and suspended:
        text = gettext_noop(
            "%(holder)s is now on a restrictive list. Its accounts are suspended; report it to the authorities."
        )
        notify(users_with(Right.OPERATE, None), text, path, holder=str(holder))
