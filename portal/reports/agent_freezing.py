"""Copies the agents' reports at the close, so that a past one never changes."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from itertools import groupby, islice
from operator import itemgetter

from django.db import transaction

from accounts.models import Agent
from core import clock, locks
from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.layout import Scope, Source
from portal.reports.models import Report, ReportPart

ROWS_IN_A_PART = 1_000


@transaction.atomic
def freeze_agent_reports(day: date) -> Mapping[str, int]:
    """An empty report is kept too, except for an agent that has withdrawn. A second call changes nothing."""
    locks.take(locks.Lock.BOOKS)
    frozen = Report.objects.filter(business_date=day, kind__in=AGENT_REPORTS)
    if not frozen.exists():
        agents, now = list(Agent.objects.all()), clock.now()
        for kind, layout in AGENT_REPORTS.items():
            [source] = layout.sources(Scope(day, (0, 0)))
            counts = _copy_rows(day, kind, source)
            Report.objects.bulk_create(
                Report(
                    business_date=day,
                    kind=kind,
                    agent=agent,
                    member_name=agent.name,
                    frozen_at=now,
                    row_count=counts[agent.pk],
                )
                for agent in agents
                if counts[agent.pk] or agent.status != Agent.Status.WITHDRAWN
            )
    sizes = frozen.values_list("row_count", flat=True)
    return {"agent_reports": len(sizes), "agent_rows": sum(sizes)}


def _copy_rows(day: date, kind: str, source: Source) -> Counter[int]:
    """How many rows each agent got."""
    order = (f"{source.owner}_id", *source.cells)
    counts: Counter[int] = Counter()
    for owner, rows in groupby(source.rows.order_by(*order).values_list(*order).iterator(), itemgetter(0)):
        while part := [row[1:] for row in islice(rows, ROWS_IN_A_PART)]:
            number = counts[owner] // ROWS_IN_A_PART
            ReportPart.objects.create(business_date=day, kind=kind, owner=owner, number=number, rows=part)
            counts[owner] += len(part)
    return counts
