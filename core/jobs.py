"""Due work lives in the database: one row per job and business date.

A job's effects and its `done` mark commit together, so a crash neither repeats nor skips it. A heavy job first
commits its `core.parts`.
"""

import logging
import time
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from core import audit, clock
from core.database import query
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Remedy
from core.incidents.units import cause_of
from core.memory import collector_paused

log = logging.getLogger(__name__)

Work = Callable[[date], Mapping[str, int]]


class JobRun(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    business_date = models.DateField(_("business date"))
    job = models.CharField(_("job"), max_length=40)
    sequence = models.PositiveSmallIntegerField(_("order"))
    due_at = models.DateTimeField(_("due"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    finished_at = models.DateTimeField(_("finished"), null=True)
    seconds = models.FloatField(_("seconds"), null=True)
    result = models.JSONField(_("result"), default=dict)
    error = models.TextField(_("last error"), blank=True)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        ordering = ["business_date", "sequence"]
        constraints = [models.UniqueConstraint(fields=["business_date", "job"], name="one_run_per_day")]

    def __str__(self) -> str:
        return f"{self.business_date} {self.job}"


def unfinished() -> models.QuerySet[JobRun]:
    return JobRun.objects.exclude(state=JobRun.State.DONE)


def has_run(job: str, day: date) -> bool:
    return JobRun.objects.filter(business_date=day, job=job, state=JobRun.State.DONE).exists()


def execute(run: JobRun, work: Work, ahead: Callable[[date], None] | None = None) -> bool:
    """Run one job, after what it does `ahead`, and say whether it finished. The caller holds the timetable's lock."""
    row = unfinished().filter(pk=run.pk)
    query(
        "UPDATE core_jobrun SET state = 'running', attempts = attempts + 1 WHERE id = %s AND state <> 'done'", [run.pk]
    )
    started = time.monotonic()
    try:
        if ahead:
            ahead(run.business_date)
        with transaction.atomic():
            if not query("SELECT 1 FROM core_jobrun WHERE id = %s AND state <> 'done' FOR UPDATE", [run.pk]):
                return True
            with collector_paused():
                result = dict(work(run.business_date))
            audit.record(None, f"job.{run.job}", run.business_date, result=result)
            seconds = round(time.monotonic() - started, 3)
            row.update(state=JobRun.State.DONE, finished_at=clock.now(), seconds=seconds, result=result, error="")
            if run.error:
                close_incident(run.job, "")
    except Exception as error:
        description = f"{type(error).__name__}: {error}"
        if description != run.error:  # every tick retries; one traceback per cause is enough
            log.exception("Job %s failed", run)
            _note_failure(run, error, work)
        row.update(state=JobRun.State.FAILED, error=description)
        return False
    return True


def _note_failure(run: JobRun, error: Exception, work: Work) -> None:
    """The watchdog tells the operators, since a job may also be late with no error at all."""
    cause = cause_of(error, partial(work, run.business_date))
    remedy = Remedy(_("See the jobs"), f"/admin/core/jobrun/?business_date={run.business_date}")
    open_incident(run.job, "", cause, day=run.business_date, remedy=remedy, tell=False)
