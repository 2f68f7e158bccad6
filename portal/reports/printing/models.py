from django.db import models

from core.printing.models import Printing
from portal.reports.models import Report


class Printout(Printing):
    """A long report's PDF, for everyone who reads it in one language."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="+")
    replaced_by = models.PositiveSmallIntegerField(help_text="The report's, since the first page says so.")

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
