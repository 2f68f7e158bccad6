"""Operators load lists and decide on namesakes; the member decides on preventive lists."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.sas.holder import Holder
from accounts.screening.list_files import read_list
from accounts.screening.models import Alert, WatchList
from accounts.screening.outcomes import apply_outcomes
from accounts.users.models import User, require_for
from core import audit, clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Conflict


def load_list(*, actor: User | None, name: str, kind: str, files: Mapping[str, bytes]) -> WatchList:
    """Add a list or replace its edition. The worker then screens every holder again."""
    require(actor, Right.OPERATE, Duty.SECURITY)
    file_format, listed = read_list(files)
    entries = [astuple(entry) for entry in listed]
    digest = hashlib.sha256(json.dumps(entries).encode()).hexdigest()
    edition: dict[str, Any] = {"kind": kind, "format": file_format, "size": len(entries), "digest": digest}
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
    audit.record(actor, f"alert.{status}", alert.holder, listed=alert.listed_name, note=note)
    apply_outcomes([Holder.objects.get(pk=alert.holder_id)])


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
