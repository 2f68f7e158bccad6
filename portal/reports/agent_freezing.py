"""Copies the agents' reports at the close, so that a past one never changes."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from django.db import transaction

from accounts.models import Agent
from core import clock, locks
from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.copying import freeze_rows, row_counts
from portal.reports.layout import Scope
from portal.reports.models import Report


@transaction.atomic
def freeze_agent_reports(day: date) -> Mapping[str, int]:
    """An empty report is kept too, except for an agent that has withdrawn. A second call changes nothing."""
    locks.take(locks.Lock.BOOKS)
    frozen = Report.objects.filter(business_date=day, kind__in=AGENT_REPORTS)
    if not frozen.exists():
        agents, now = list(Agent.objects.all()), clock.now()
        for kind, layout in AGENT_REPORTS.items():
            freeze_rows(kind, layout, Scope(day, (0, 0)))
            counts = Counter(row_counts(day, kind))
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
