"""Tells the operators that a job is late or has failed, once however often it is retried."""

from datetime import date

from django.db import models, transaction
from django.utils.translation import gettext_noop

from core.access import Right
from core.notifications import notify, users_with

NOTICES = {
    "late": gettext_noop("The job %(job)s of %(day)s is late."),
    "failed": gettext_noop("The job %(job)s of %(day)s has failed."),
}


class JobAlarm(models.Model):
    """It has no key to the job's row, which a running job keeps locked and an unplanned one lacks."""

    business_date = models.DateField()
    job = models.CharField(max_length=40)
    trouble = models.CharField(max_length=10)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["business_date", "job", "trouble"], name="one_alarm_per_job")]

    def __str__(self) -> str:
        return f"{self.business_date} {self.job} {self.trouble}"


@transaction.atomic
def raise_alarm(day: date, job: str, trouble: str) -> None:
    _alarm, is_new = JobAlarm.objects.get_or_create(business_date=day, job=job, trouble=trouble)
    if is_new:
        notify(users_with(Right.OPERATE, None), NOTICES[trouble], "/admin/core/jobrun/", job=job, day=str(day))
