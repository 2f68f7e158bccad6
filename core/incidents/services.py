"""Opens an incident once, however often its work is tried, and closes it when the work is done."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext_noop
from psycopg.errors import NumericValueOutOfRange

from core import audit, clock
from core.access import Right
from core.incidents.models import Incident, IncidentQuerySet, in_language
from core.incidents.setbacks import Remedy, Setback, words
from core.notifications import notify, users_with
from core.refusals import Refusal, Text

LIST_PATH = "/admin/core/incident/"
UNEXPECTED = "unexpected"
LARGEST_AMOUNT = 2**63 - 1


def in_every_language(text: Text) -> dict[str, str]:
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language.partition("-")[0]] = str(text)
    return texts


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, OverflowError) or isinstance(error.__cause__, NumericValueOutOfRange):
        return Setback("out_of_range", words(gettext_noop("A figure is too large to be true. Check its price.")))
    text = gettext_noop("An unexpected error, which the worker's log describes: %(error)s")
    first_line = str(error).partition("\n")[0]
    return Setback(UNEXPECTED, words(text, error=f"{type(error).__name__}: {first_line}"[:300]))


@transaction.atomic
def open_incident(
    scope: str,
    unit: str,
    cause: Refusal,
    *,
    day: date | None = None,
    amount: int | None = None,
    remedy: Remedy | None = None,
    memo: dict[str, Any] | None = None,
    tell: bool = True,
) -> Incident:
    """If `unit` already has one open, that one takes the new cause. A `Setback` brings its own remedy and amount."""
    if isinstance(cause, Setback):
        remedy = cause.remedy or remedy
        memo = memo or cause.memo
        amount = amount if cause.amount is None else cause.amount
    facts = {
        "business_date": day or clock.today(),
        "code": cause.code,
        "causes": in_every_language(cause.message),
        "article": cause.article,
        "amount": amount if amount is not None and abs(amount) <= LARGEST_AMOUNT else None,
        "remedies": in_every_language(remedy.label) if remedy else {},
        "path": remedy.path if remedy else "",
        "memo": memo or {},
    }
    incident, is_new = Incident.objects.get_or_create(
        scope=scope, unit=unit, closed_at=None, defaults={**facts, "opened_at": clock.now()}
    )
    if is_new:
        audit.record(None, "incident.opened", incident, code=incident.code, amount=incident.amount)
        if tell:
            _tell_operators(incident)
    else:
        vars(incident).update(facts, attempts=incident.attempts + 1)
        incident.save(update_fields=[*facts, "attempts"])
    return incident


def _tell_operators(incident: Incident) -> None:
    """Once for each cause: a missing rate may stop hundreds of units."""
    alike = Incident.objects.open().filter(scope=incident.scope, causes=incident.causes).exclude(pk=incident.pk)
    if alike.exists():
        return
    operators = sorted(users_with(Right.OPERATE, None), key=lambda user: user.language)
    for language, readers in groupby(operators, key=lambda user: user.language):
        cause = in_language(incident.causes, language)
        notify(readers, gettext_noop("Incident: %(cause)s"), f"{LIST_PATH}{incident.pk}/change/", cause=cause)


def close_incident(scope: str, unit: str) -> None:
    close_all(Incident.objects.filter(scope=scope, unit=unit))


def close_others(scope: str, still_open: Iterable[str]) -> None:
    """For work that looks at all its units each time."""
    close_all(Incident.objects.filter(scope=scope).exclude(unit__in=list(still_open)))


def close_all(incidents: IncidentQuerySet) -> None:
    if mended := list(incidents.open()):
        with transaction.atomic():
            Incident.objects.filter(pk__in=[each.pk for each in mended]).update(closed_at=clock.now())
            audit.record_all(None, "incident.closed", ((each, "", {}) for each in mended))
