"""The audit trail: who did what, written in the transaction that did it, and sealed afterwards."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from core import clock
from core.actors import Actor
from core.database import BULK_KEY, append_only, copy_rows, insert_rows, query

SYSTEM = "(system)"
GENESIS = "0" * 64
SEAL_BATCH = 10_000
# What a seal covers of record `r`, in a form that no time zone or locale changes.
SEALED_CONTENT = """r.id, extract(epoch FROM r.at)::text, extract(epoch FROM r.written_at)::text,
                    r.actor, r.firm, r.action, r.subject, r.details::text"""


class AuditQuerySet(models.QuerySet["AuditRecord"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(firm=user.firm_code) if user.firm_code else self.none()


class AuditRecord(models.Model):
    at = models.DateTimeField(_("time"), db_index=True)
    written_at = models.DateTimeField(_("wall-clock time"), db_default=Now())
    actor = models.CharField(_("user"), max_length=150)
    firm = models.CharField(_("member or agent"), max_length=10, blank=True, db_index=True)
    action = models.CharField(_("action"), max_length=60)
    subject = models.CharField(_("subject"), max_length=200, blank=True)
    details = models.JSONField(_("details"), encoder=DjangoJSONEncoder, default=dict)

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name = _("audit record")
        verbose_name_plural = _("audit trail")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class AuditSeal(models.Model):
    """One link of the hash chain. Links follow the order of sealing, since ids do not commit in order."""

    position = models.BigIntegerField(primary_key=True)
    record = models.OneToOneField(AuditRecord, related_name="+", **BULK_KEY)
    digest = models.CharField(max_length=64)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.position}:{self.digest}"


def name_of(actor: Actor | None) -> str:
    return actor.get_username() if actor else SYSTEM


def record(actor: Actor | None, action: str, subject: object = "", firm: str = "", **details: Any) -> None:
    """`firm` is the code of the member or agent whose administrator may read the record."""
    record_all(actor, action, [(subject, firm, details)])


def record_all(actor: Actor | None, action: str, events: Iterable[tuple[object, str, dict[str, Any]]]) -> None:
    """One record for each subject, firm and details, in one query."""
    now, name = clock.now(), name_of(actor)
    rows = [
        (now, name, firm, action, str(subject)[:200], json.dumps(details, cls=DjangoJSONEncoder))
        for subject, firm, details in events
    ]
    insert_rows(AuditRecord, ("at", "actor", "firm", "action", "subject", "details"), rows)


def link(previous: str, content: Sequence[Any]) -> str:
    return hashlib.sha256(json.dumps([previous, *content], separators=(",", ":")).encode()).hexdigest()


def seal() -> int:
    """Chain every committed record that has no seal, and say how many. No writer waits for this."""
    sealed = 0
    while (count := _seal_batch()) == SEAL_BATCH:
        sealed += count
    return sealed + count


@dataclass(frozen=True)
class _Progress:
    """Every id up to `record` is sealed or will never commit, in a chain that has the link `digest` at `position`."""

    record: int = 0
    position: int = 0
    digest: str = GENESIS

    def floor(self) -> int:
        """Zero in a new process, or if the database was restored under this one."""
        return self.record if AuditSeal.objects.filter(position=self.position, digest=self.digest).exists() else 0


_progress = _Progress()


@transaction.atomic
def _seal_batch() -> int:
    global _progress
    [(is_alone,)] = query("SELECT pg_try_advisory_xact_lock('core_auditseal'::regclass::oid::bigint)")
    if not is_alone:
        return 0
    floor, final = _progress.floor(), _last_final_id()
    # Not "ids above the last one sealed": a long transaction commits low ids late.
    records = query(
        f"""WITH unsealed AS MATERIALIZED (
                SELECT id FROM core_auditrecord a WHERE id > %(floor)s AND NOT EXISTS (
                    SELECT FROM core_auditseal s WHERE s.record_id = a.id AND s.record_id > %(floor)s)
                ORDER BY id LIMIT %(most)s)
            SELECT {SEALED_CONTENT} FROM unsealed JOIN core_auditrecord r USING (id) ORDER BY r.id""",
        {"floor": floor, "most": SEAL_BATCH},
    )
    last, digest = AuditSeal.objects.order_by("position").values_list("position", "digest").last() or (0, GENESIS)
    seals = []
    for position, content in enumerate(records, last + 1):
        digest = link(digest, content)
        seals.append((position, content[0], digest))
    if seals:
        copy_rows(AuditSeal, ("position", "record_id", "digest"), seals)
    if len(records) == SEAL_BATCH:
        final = min(final, records[-1][0])
    _progress = _Progress(max(floor, final), last + len(seals), digest)
    return len(seals)


def _last_final_id() -> int:
    """An id below which nothing more can commit, or zero while anyone is writing.

    A writer locks the table before it draws an id, and until it ends. So the id must be read before the locks.
    """
    newest = AuditRecord.objects.aggregate(id=models.Max("id", default=0))["id"]
    writers = query(
        """SELECT 1 FROM pg_locks WHERE relation = 'core_auditrecord'::regclass AND mode = 'RowExclusiveLock'
           AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""
    )
    return 0 if writers else newest
