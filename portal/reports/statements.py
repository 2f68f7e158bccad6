"""The figures of the daily statement. It summarises, so its size does not grow with the day's volume."""

from datetime import date
from typing import Any

from django.db.models import Count, F, Max, Q, QuerySet, Sum
from django.http import Http404

from accounts.members.models import MemberQuerySet
from accounts.models import Member, Position
from accounts.positions.models import CASH_DUE
from clearing.models import Charge, Fraction, Instruction, Payment, Trade
from clearing.trades.product import netted_product
from clearing.trades.tally import totals_by_status
from core import clock, formats, locks
from guarantees.models import MemberClose
from market import sessions
from portal.control.needs import stale_prices
from portal.funding.summaries import for_statements
from portal.reports.models import Statement

MOST_LISTED_INSTRUCTIONS = 150


def _without_statement(day: date) -> MemberQuerySet:
    frozen = Statement.objects.filter(business_date=day).values("member")
    return Member.objects.exclude(status=Member.Status.WITHDRAWN).exclude(pk__in=frozen)


def structures_without_statement(day: date) -> list[int]:
    return _without_statement(day).clearer_ids()


def freeze_statements_of(day: date, clearing_member: int) -> None:
    members = list(_without_statement(day).under(clearing_member).select_related("clearing_member"))
    stale = stale_prices(day, members)
    version = Statement.versions.filter(business_date=day).aggregate(last=Max("replaced_by"))["last"] or 1
    funding = for_statements(members, day)
    for member in members:
        marks = {"stale_prices": stale.get(member.pk, []), "version": version}
        figures = gather(member, day, final=True) | {"funding": funding[member.code]}
        Statement.objects.create(member=member, business_date=day, figures=figures | marks)


def freeze_statements(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    for clearing_member in structures_without_statement(day):
        freeze_statements_of(day, clearing_member)
    return {"statements": Statement.objects.filter(business_date=day).count()}


def statement_figures(member: Member, day: date) -> dict[str, Any]:
    """Those of the close, or provisional ones for a business day that is still running."""
    if frozen := Statement.objects.filter(member=member, business_date=day).first():
        return frozen.figures
    if day != clock.today() or not sessions.calendar().is_business_day(day):
        raise Http404
    return gather(member, day, final=False) | {"funding": for_statements([member], day)[member.code]}


def gather(member: Member, day: date, final: bool) -> dict[str, Any]:
    return {
        "member": {"code": member.code, "name": member.name, "kind": member.kind},
        "clearing_member": str(member.clearing_member or ""),
        "date": day,
        "final": final,
        "as_of": formats.moment(clock.now()),
        "trades": _trades(member, day),
        "settlement": _settlement(member, day),
        "outside_net": _outside_the_net(member, day),
        "positions": _positions(member),
        "daily_settlement": _daily_settlement(member, day),
        "guarantees": _guarantees(member, day),
    }


def _trades(member: Member, day: date) -> dict[str, Any]:
    totals = totals_by_status(day, [member.code])
    fractions = Fraction.objects.open().filter(
        account__member=member, settlement_date__gte=day, trade__date=day, trade__product=netted_product().code
    )
    buys, sells = Q(side="buy"), Q(side="sell")
    sums = {
        "bought": Sum("quantity", filter=buys, default=0),
        "buy_amount": Sum("amount", filter=buys, default=0),
        "sold": Sum("quantity", filter=sells, default=0),
        "sell_amount": Sum("amount", filter=sells, default=0),
    }
    rows: list[Any] = list(fractions.values(symbol=F("trade__symbol")).annotate(**sums).order_by("symbol"))
    return {
        "counts": {status: totals[status].trades for status in Trade.Status.values},
        "by_instrument": rows,
        "buy_amount": sum(row["buy_amount"] for row in rows),
        "sell_amount": sum(row["sell_amount"] for row in rows),
    }


def _settlement(member: Member, day: date) -> dict[str, Any] | None:
    payment = Payment.objects.filter(member=member, business_date=day).first()
    if payment is None:
        return None
    instructions = payment.instructions.filter(client=None)
    settled = Q(status=Instruction.Status.SETTLED)
    by_type = list(
        instructions.values("type")
        .annotate(count=Count("id"), settled=Count("id", filter=settled), total=Sum("cash"))
        .order_by("type")
    )
    count = sum(row["count"] for row in by_type)
    listed = instructions.order_by("account__code", "instrument__symbol", "id").values(
        "id",
        "trade_date",
        "type",
        "quantity",
        "cash",
        "status",
        code=F("account__code"),
        symbol=F("instrument__symbol"),
    )
    return {
        "net_cash": payment.amount,
        "paid_at": formats.moment(payment.paid_at) if payment.paid_at else None,
        "count": count,
        "settled": sum(row["settled"] for row in by_type),
        "by_type": by_type,
        "instructions": list(listed) if count <= MOST_LISTED_INSTRUCTIONS else [],
    }


def _outside_the_net(member: Member, day: date) -> list[dict[str, Any]]:
    """Gross legs, and what agents settle: neither is in the member's net payment."""
    instructions = Instruction.objects.filter(member=member, settlement_date=day).filter(
        Q(leg__isnull=False) | Q(agent__isnull=False, client=None)
    )
    instructions = instructions.exclude(status=Instruction.Status.CLOSED, settled_at=None)  # replaced or annulled
    rows = instructions.values("product", "type", payer=F("agent__code")).order_by("product", "type", "payer")
    settled = Count("id", filter=Q(status=Instruction.Status.SETTLED))
    return [dict(row) for row in rows.annotate(count=Count("id"), settled=settled, total=Sum("cash"))]


def _positions(member: Member) -> list[dict[str, Any]]:
    rows = (
        Position.objects.filter(account__member=member)
        .values("settlement_date", symbol=F("instrument__symbol"))
        .annotate(quantity=Sum(F("bought") - F("sold")), cash=Sum(CASH_DUE))
        .order_by("settlement_date", "symbol")
    )
    days: dict[date, dict[str, Any]] = {}
    for row in rows:
        day = days.setdefault(row["settlement_date"], {"date": row["settlement_date"], "cash": 0, "rows": []})
        day["rows"].append({name: row[name] for name in ("symbol", "quantity", "cash")})
        day["cash"] += row["cash"]
    return list(days.values())


def _by_concept(charges: QuerySet[Charge]) -> dict[str, Any] | None:
    rows = list(charges.values("concept").annotate(count=Count("id"), total=Sum("amount")).order_by("concept"))
    return {"rows": rows, "total": sum(row["total"] for row in rows)} if rows else None


def _daily_settlement(member: Member, day: date) -> dict[str, Any]:
    """A clearing member's has its non-clearing members' items too, since it pays for them."""
    charges = Charge.objects.filter(member__in=Member.objects.under(member.pk), is_paid_apart=False)
    return {
        "today": _by_concept(charges.filter(settlement__business_date=day)),
        "next": _by_concept(charges.filter(computed_on=day)),
    }


def _guarantees(member: Member, day: date) -> dict[str, Any] | None:
    closes = MemberClose.objects.filter(member=member, business_date=day)
    return next((dict(close) for close in closes.values("required", "collateral", "shortfall", "limits")), None)
