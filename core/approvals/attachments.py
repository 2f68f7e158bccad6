"""A file's rows, kept as they were read, so that a request can name them and its approver gets exactly those."""

import hashlib
import json
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.approvals.arguments import pack, unpack
from core.database import append_only


class Attachment(models.Model):
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=150)
    digest = models.CharField(max_length=64, unique=True)
    content = models.JSONField()

    class Meta:
        verbose_name = _("file")
        triggers = append_only()

    def __str__(self) -> str:
        return self.name

    @property
    def rows(self) -> list[Any]:
        return unpack(self.content)


def attach(kind: str, name: str, rows: list[Any]) -> Attachment:
    """The same file sent again is the same attachment, and so the same request."""
    facts = {"kind": kind, "name": name[:150], "content": pack(rows)}
    digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    return Attachment.objects.get_or_create(digest=digest, defaults=facts)[0]
