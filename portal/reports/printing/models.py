from django.db import models

from portal.reports.models import Report


class Printout(models.Model):
    """A long report's PDF, which a worker makes part by part. It can be made again, so it is kept only some days."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="+")
    language = models.CharField(max_length=10)
    replaced_by = models.PositiveSmallIntegerField(help_text="The report's, since the first page says so.")
    asked_at = models.DateTimeField()
    rows_done = models.PositiveIntegerField(default=0)
    place = models.JSONField(default=dict, help_text="The page and the sums from which the next part goes on.")
    has_failed = models.BooleanField(default=False)
    content = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["report", "language", "replaced_by"], name="one_printout")]

    def __str__(self) -> str:
        return f"{self.report} {self.language}"


class PrintedPart(models.Model):
    printout = models.ForeignKey(Printout, models.CASCADE, related_name="parts")
    first_row = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["printout", "first_row"], name="one_printed_part")]

    def __str__(self) -> str:
        return f"{self.printout_id} {self.first_row}"
