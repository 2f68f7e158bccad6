from typing import Any, Self

from django.conf import settings
from django.db import models
from django.urls import reverse


class Printing(models.Model):
    """A long PDF, which a worker makes part by part. It can be made again, so it is kept only some days."""

    language = models.CharField(max_length=10)
    asked_at = models.DateTimeField()
    rows_done = models.PositiveIntegerField(default=0)
    place = models.JSONField(default=dict, help_text="The page and the sums from which the next part goes on.")
    has_failed = models.BooleanField(default=False)
    content = models.BinaryField(null=True)

    class Meta:
        abstract = True


class DocumentQuerySet(models.QuerySet["Document"]):
    def visible_to(self, user: Any) -> Self:
        """Only to whoever asked for it, and not with fewer rights than it was written for."""
        return self.filter(reader=user, rights__contained_by=sorted(user.rights))


class Document(Printing):
    """A certificate or statement as it stood for one reader, too long to lay out while that reader waits."""

    reader = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    rights = models.JSONField()
    name = models.TextField(help_text="Of its file.")
    title = models.TextField()
    digest = models.CharField(max_length=64, help_text="Of what it says, the hour aside.")
    row_count = models.PositiveIntegerField()

    objects = DocumentQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> str:
        return reverse("document", args=[self.pk])


class DocumentPart(models.Model):
    document = models.ForeignKey(Document, models.CASCADE, related_name="parts")
    rows = models.PositiveIntegerField()
    markup = models.TextField()
    content = models.BinaryField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.document_id} {self.pk}"
