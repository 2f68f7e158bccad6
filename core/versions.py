"""Records of a close. One that is run again replaces them, and the replaced ones stay as they were."""

from typing import Any

import pgtrigger
from django.db import models

from core.database import only_changes

CURRENT = 0


class CurrentManager(models.Manager):
    def get_queryset(self) -> Any:
        return super().get_queryset().filter(replaced_by=CURRENT)


class Replaceable(models.Model):
    """Give it a `CurrentManager`, and put `replaced_by` in its unique constraints."""

    replaced_by = models.PositiveSmallIntegerField(
        default=CURRENT, db_default=CURRENT, help_text="The version of the close that replaced it, or 0."
    )

    class Meta:
        abstract = True


def only_replaced() -> list[Any]:
    """The one change that such a row allows, once."""
    again = pgtrigger.Q(old__replaced_by__gt=CURRENT)
    return [
        *only_changes("replaced_by"),
        pgtrigger.Protect(name="replaced_once", operation=pgtrigger.Update, condition=again),
    ]
