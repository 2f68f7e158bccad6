"""Freezes the members' and operators' reports at the close, so that a past report never changes."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Max

from accounts.members.models import MemberQuerySet
from accounts.models import Member
from core import clock, locks
from portal.reports.agent_freezing import freeze_agent_reports
from portal.reports.agent_reports import AGENT_REPORTS
from portal.reports.copying import ROWS_IN_A_PART as ROWS_IN_A_PART
from portal.reports.copying import freeze_rows, row_counts
from portal.reports.layout import Scope
from portal.reports.member_reports import MEMBER_REPORTS
from portal.reports.models import Report, ReportPart, Statement
from portal.reports.monthly_reports import ask_for_explanations, ends_month
from portal.reports.operator_reports import OPERATOR_REPORTS
from portal.reports.statement_rows import statement_rows
from portal.reports.statements import freeze_statements

# What is read by date. A running record is cut at one id for everyone, so it waits for `freeze_reports`.
BY_STRUCTURE = {kind: layout for kind, layout in MEMBER_REPORTS.items() if not (layout.record or layout.is_monthly)}
PRICED = (Report.Kind.STATEMENT, Report.Kind.MARGIN, Report.Kind.COLLATERAL, Report.Kind.CHARGES, Report.Kind.STRESS)


def _unreported(day: date) -> MemberQuerySet:
    """The statement's rows are frozen with the others, and even when there are none, so they mark a member as done."""
    done = ReportPart.objects.filter(business_date=day, kind=Report.Kind.STATEMENT).values("owner")
    return Member.objects.exclude(pk__in=done)


def structures_to_report(day: date) -> list[int]:
    return _unreported(day).clearer_ids()


def freeze_account_rows(day: date, clearing_member: int) -> None:
    segments = dict(_unreported(day).under(clearing_member).values_list("id", "segments"))
    owners = list(segments)
    figures = dict(Statement.objects.filter(business_date=day, member__in=owners).values_list("member", "figures"))
    ReportPart.objects.bulk_create(
        ReportPart(
            business_date=day,
            kind=Report.Kind.STATEMENT,
            owner=owner,
            number=0,
            rows=[*statement_rows(figures[owner])] if owner in figures else [],
        )
        for owner in owners
    )
    for kind, layout in BY_STRUCTURE.items():
        if any(layout.is_for(each) for each in segments.values()):
            freeze_rows(kind, layout, Scope(day, (0, 0)), owners)


def reissue_reports(day: date, version: int) -> None:
    """For a close that is run again. The agents' reports hold no price, and stand."""
    Statement.objects.filter(business_date=day).update(replaced_by=version)
    for model in (Report, ReportPart):
        model.objects.filter(business_date=day).exclude(kind__in=AGENT_REPORTS).update(replaced_by=version)
    freeze_statements(day)
    freeze_reports(day, version)


def freeze_reports(day: date, version: int = 1) -> dict[str, int]:
    """An empty report is kept too: it says that there was nothing."""
    locks.take(locks.Lock.BOOKS)
    for clearing_member in structures_to_report(day):
        freeze_account_rows(day, clearing_member)
    members = list(Member.objects.select_related("clearing_member"))
    stated = set(Statement.objects.filter(business_date=day).values_list("member", flat=True))
    kind: str = Report.Kind.STATEMENT
    reports = _reports(day, kind, [each for each in members if each.pk in stated], row_counts(day, kind))
    earlier = Report.objects.filter(business_date__lt=day)
    previous = earlier.filter(business_date=earlier.aggregate(last=Max("business_date"))["last"])
    reached = dict(previous.values_list("kind").annotate(Max("last_id")))
    is_month_end = ends_month(day)
    if is_month_end and version == 1:
        ask_for_explanations(day)
    for kind, layout in (MEMBER_REPORTS | OPERATOR_REPORTS).items():
        if layout.is_monthly and not is_month_end:
            continue
        last_id = layout.record._default_manager.aggregate(last=Max("id", default=0))["last"] if layout.record else 0
        if kind not in BY_STRUCTURE:
            freeze_rows(kind, layout, Scope(day, (reached.get(kind, 0) + 1, last_id)))
        counts = row_counts(day, kind)
        readers = [
            each for each in members if (each.pk in stated and layout.is_for(each.segments)) or each.pk in counts
        ]
        reports += _reports(day, kind, readers if kind in MEMBER_REPORTS else [None], counts, last_id)
    stale = _stale_prices(day)
    for report in reports:
        report.version = version
        report.stale_prices = stale.get(report.member_id, []) if report.kind in PRICED else []
    Report.objects.bulk_create(reports)
    return {"reports": len(reports), "rows": sum(each.row_count for each in reports), **freeze_agent_reports(day)}


def _stale_prices(day: date) -> dict[int | None, list[dict[str, Any]]]:
    """By member, and for the operators everyone's."""
    stated = Statement.objects.filter(business_date=day).values_list("member", "figures__stale_prices")
    stale: dict[int | None, list[dict[str, Any]]] = {member: prices or [] for member, prices in stated}
    every = {each["symbol"]: each for prices in stale.values() for each in prices}
    stale[None] = [every[symbol] for symbol in sorted(every)]
    return stale


def _reports(
    day: date, kind: str, readers: Sequence[Member | None], counts: Mapping[int, int], last_id: int = 0
) -> list[Report]:
    now = clock.now()
    return [
        Report(
            business_date=day,
            kind=kind,
            member=member,
            member_name=member.name if member else "",
            clearer=member.clearer.code if member else "",
            frozen_at=now,
            row_count=counts.get(member.pk if member else 0, 0),
            last_id=last_id,
        )
        for member in readers
    ]
