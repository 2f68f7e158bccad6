"""Operators load lists and decide on namesakes; the member decides on preventive lists."""

import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import astuple
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.sas.holder import Holder
from accounts.screening import firms
from accounts.screening.list_files import read_list_edition
from accounts.screening.mandatory import ARTICLE, MANDATORY
from accounts.screening.models import Alert, WatchList
from accounts.screening.outcomes import apply_outcomes
from accounts.users.models import User, require_for
from core import audit, clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Conflict, Refusal


def load_list(
    *, actor: User | None, name: str, kind: str, files: Mapping[str, bytes], covers: Collection[str] = ()
) -> WatchList:
    """Add a list or replace its edition. The worker then screens every holder and firm again.

    `covers` names mandatory lists that this one is, beyond what its content shows.
    """
    require(actor, Right.OPERATE, Duty.SECURITY)
    if covers and kind == WatchList.Kind.PREVENTIVE:
        raise Refusal("mandatory_is_restrictive", _("A mandatory list is a restrictive one."), ARTICLE, field="kind")
    read = read_list_edition(files)
    covered = {*covers, *read.covers, *(["comptroller"] if kind == WatchList.Kind.COMPTROLLER else [])}
    entries = [astuple(entry) for entry in read.entries]
    digest = hashlib.sha256(json.dumps(entries).encode()).hexdigest()
    edition: dict[str, Any] = {"kind": kind, "format": read.format, "size": len(entries), "digest": digest}
    edition |= {"published_on": read.published_on, "alias_count": read.alias_count}
    edition["covers"] = [code for code in MANDATORY if code in covered and kind != WatchList.Kind.PREVENTIVE]
    with transaction.atomic():
        locks.take(locks.Lock.ACCOUNTS)
        watch_list, _created = WatchList.objects.update_or_create(
            name__iexact=name,
            defaults={"name": name, "entries": entries, "loaded_at": clock.now(), "is_active": True, **edition},
        )
        audit.record(actor, "list.loaded", name, files=list(files), **edition)
    return watch_list


@four_eyes("list.retire", gettext_lazy("Retire a list"), Right.OPERATE)
@transaction.atomic
def retire_list(*, actor: User | None, watch_list: WatchList) -> None:
    require(actor, Right.OPERATE, Duty.SECURITY)
    locks.take(locks.Lock.ACCOUNTS)
    WatchList.objects.filter(pk=watch_list.pk).update(is_active=False)
    audit.record(actor, "list.retired", watch_list)


@transaction.atomic
def decide_alert(*, actor: User | None, alert: Alert, same_person: bool, note: str) -> None:
    require(actor, Right.OPERATE, Duty.SECURITY)
    locks.take(locks.Lock.ACCOUNTS)
    status = Alert.Status.MATCH if same_person else Alert.Status.NAMESAKE
    waiting = Alert.objects.filter(pk=alert.pk, status=Alert.Status.REVIEW)
    if not waiting.update(status=status, decided_by=audit.name_of(actor), note=note):
        raise Conflict("already_decided", _("This has already been decided."))
    audit.record(actor, f"alert.{status}", alert.subject, listed=alert.listed_name, note=note)
    alert.refresh_from_db()
    if alert.holder:
        apply_outcomes([alert.holder])
    elif alert.firm:
        firms.announce(alert.firm, [alert])


@four_eyes("holder.confirm", gettext_lazy("Decide on a listed holder"), Right.MANAGE_ACCOUNTS)
@transaction.atomic
def confirm_holder(*, actor: User | None, holder: Holder, approve: bool) -> None:
    """The member's answer on a holder who is on a preventive list (art. 1.4.1.2). Declining can be reconsidered."""
    require_for(actor, Right.MANAGE_ACCOUNTS, holder.member_id)
    locks.take(locks.Lock.ACCOUNTS)
    holder.refresh_from_db()
    if holder.screening not in (Holder.Screening.UNCONFIRMED, Holder.Screening.DECLINED):
        raise Conflict("nothing_to_confirm", _("This holder is not waiting for the member's decision."), "1.4.1.2")
    asked = holder.alerts.filter(status__in=[Alert.Status.MATCH, Alert.Status.DECLINED])
    asked.update(status=Alert.Status.CONTINUED if approve else Alert.Status.DECLINED, decided_by=audit.name_of(actor))
    audit.record(actor, "holder.decided", holder, holder.member.code, continues=approve)
    apply_outcomes([holder])
