"""What operators have asked the worker to do with a close, and how far it has got."""

from datetime import date
from typing import NamedTuple

from django.db.models import Max

from clearing.models import Charge
from core import clock, locks
from core.access import Right
from core.approvals.models import Approval
from core.database import query
from market.models import Parameter, Price
from portal.control.models import CloseRun, Rerun

ACT = "close.again"
STEPS_NAMESPACE = locks.NAMESPACE + 100
WAITING = Rerun.objects.filter(state=Rerun.State.WAITING).order_by("is_preview", "id")


class Progress(NamedTuple):
    rerun: Rerun
    step: int  # from 1; 0 while no worker has it


def _inputs() -> str:
    """It changes with whatever could change a close's figures."""
    last_ids = [
        model.objects.aggregate(last=Max("id", default=0))["last"] for model in (CloseRun, Price, Parameter, Charge)
    ]
    approved = Approval.objects.filter(right=Right.OPERATE, status=Approval.Status.APPROVED).count()
    return " ".join(map(str, [*last_ids, approved]))


def preview_of(day: date) -> Rerun | None:
    """The one that stands on today's data."""
    return Rerun.objects.filter(business_date=day, is_preview=True, inputs=_inputs()).first()


def ask_for_preview(day: date) -> None:
    wanted = Rerun(business_date=day, is_preview=True, inputs=_inputs(), asked_at=clock.now())
    Rerun.objects.bulk_create([wanted], ignore_conflicts=True)


def approved_run(day: date | None = None) -> Rerun | None:
    """The one that waits for the worker, or that it has in hand."""
    runs = WAITING.filter(is_preview=False)
    return (runs.filter(business_date=day) if day else runs).first()


def announce_step(rerun: Rerun, step: int) -> None:
    """All of a rerun is one transaction, whose rows nobody sees. Its locks are seen, and die with their worker."""
    query("SELECT pg_advisory_xact_lock(%s, %s)", [STEPS_NAMESPACE + step, rerun.pk])


def progress_of(rerun: Rerun) -> Progress:
    [(step,)] = query(
        """SELECT coalesce(max(classid::bigint - %(first)s), 0) FROM pg_locks
           WHERE locktype = 'advisory' AND classid::bigint BETWEEN %(first)s AND %(first)s + 99
             AND objid::bigint = %(rerun)s
             AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""",
        {"first": STEPS_NAMESPACE, "rerun": rerun.pk},
    )
    return Progress(rerun, step if rerun.state == Rerun.State.WAITING else 0)
