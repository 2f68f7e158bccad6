"""The month's allocations and transfers, and those that must be reported or explained (arts. 1.4.2.2, 1.4.2.3)."""

from datetime import date, time, timedelta

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Member
from core import audit, clock, formats
from core.access import Right
from core.database import query
from core.notifications import notify, users_with
from market import sessions
from portal.reports.layout import Column, Layout, Scope, Sql
from portal.reports.models import Report

DAYS_TO_EXPLAIN = 5
FINDINGS = {
    "": "",
    "to_residual": _("Left for the residual account"),
    "daily_to_own": _("From the daily account to an own account: to be reported"),
    "other_client": _("Between different clients: to be explained"),
    "client_to_own": _("From a client to an own account: to be explained"),
    "own_to_client": _("From an own account to a client: to be explained"),
    "residual_to_own": _("From the residual account to an own account: to be explained"),
}
COLUMNS = (
    Column(_("Date"), "date"),
    Column(_("Trade")),
    Column(_("Instrument")),
    Column(_("Side"), labels={"buy": _("Buy"), "sell": _("Sell")}),
    Column(_("Account of origin")),
    Column(_("Receiving account")),
    Column(_("Quantity"), "number"),
    Column(_("User"), labels={"": _("Clearing house")}),
    Column(_("Remarks"), labels=FINDINGS),
)
CELLS = "day, trade, symbol, side, origin, destination, quantity, actor, finding"

# One record can empty several accounts into several others. What each lost and gained is laid end to end, in order
# of code, and a move is where two such spans overlap. A record that changes only the agent moves nothing.
MOVES = """
    WITH changes AS (
        SELECT r.id AS record, f.account_id, sum(CASE WHEN f.opened_by_id = r.id THEN f.quantity ELSE -f.quantity END) n
        FROM clearing_record r JOIN clearing_fraction f
             ON f.trade_id = r.trade_id AND r.id IN (f.opened_by_id, f.closed_by_id)
        WHERE r.type = ANY(%s) AND r.at >= %s AND r.at < %s GROUP BY 1, 2),
    spans AS (
        SELECT record, n, a.member_id, a.code, a.kind, a.holder_id,
               sum(abs(n)) OVER (PARTITION BY record, n > 0 ORDER BY a.code) AS upto
        FROM changes JOIN accounts_account a ON a.id = account_id WHERE n <> 0),
    moves AS (
        SELECT o.member_id, m.code AS member, (r.at AT TIME ZONE 'America/Bogota')::date AS day, t.trade, t.symbol,
               r.side, o.code AS origin, d.code AS destination, o.kind = 'daily' AS is_allocation,
               least(o.upto, d.upto) - greatest(o.upto + o.n, d.upto - d.n) AS quantity,
               CASE WHEN r.actor = %s THEN '' ELSE r.actor END AS actor,
               CASE WHEN d.kind = 'residual' THEN 'to_residual'
                    WHEN o.kind IN ('daily', 'residual') AND d.kind = 'own' THEN o.kind || '_to_own'
                    WHEN o.kind IN ('daily', 'residual') THEN ''
                    WHEN o.kind = 'own' THEN CASE WHEN d.kind = 'own' THEN '' ELSE 'own_to_client' END
                    WHEN d.kind = 'own' THEN 'client_to_own'
                    WHEN o.holder_id = d.holder_id THEN '' ELSE 'other_client' END AS finding
        FROM spans o JOIN spans d ON d.record = o.record AND o.n < 0 AND d.n > 0
        JOIN clearing_record r ON r.id = o.record JOIN clearing_trade t ON t.id = r.trade_id
        JOIN accounts_member m ON m.id = o.member_id)
    SELECT {cells} FROM moves WHERE quantity > 0 AND {condition}"""


def _moves(day: date, types: str, cells: str, condition: str) -> Sql:
    month = (clock.at(day.replace(day=1), time()), clock.at(day + timedelta(days=1), time()))
    return Sql(MOVES.format(cells=cells, condition=condition), [list(types), *month, audit.SYSTEM])


def _allocations(scope: Scope) -> list[Sql]:
    return [_moves(scope.day, "DT", f"member_id, {CELLS}", "is_allocation")]


def _transfers(scope: Scope) -> list[Sql]:
    return [_moves(scope.day, "T", f"member_id, {CELLS}", "NOT is_allocation")]


def _findings(scope: Scope) -> list[Sql]:
    return [_moves(scope.day, "DT", f"0, member, {CELLS}", "finding NOT IN ('', 'to_residual')")]


MONTHLY_FOR_MEMBERS: dict[str, Layout] = {
    Report.Kind.ALLOCATIONS: Layout(COLUMNS, _allocations, is_monthly=True),
    Report.Kind.TRANSFERS: Layout(COLUMNS, _transfers, is_monthly=True),
}
MONTHLY_FOR_OPERATORS: dict[str, Layout] = {
    Report.Kind.MOVES_TO_REPORT: Layout((Column(_("Member")), *COLUMNS), _findings, is_monthly=True),
}


def ends_month(day: date) -> bool:
    return sessions.calendar().add(day, 1).month != day.month


def ask_for_explanations(day: date) -> None:
    """At a month's last close, of each member with a transfer of the kinds that art. 1.4.2.3(5) lists."""
    questioned = _moves(day, "T", "member_id, count(*)", "NOT is_allocation AND finding <> '' GROUP BY 1")
    counts = dict(query(*questioned))
    text = gettext_noop(
        "Transfers of this month that need an explanation: %(count)s. Your legal representative must answer by letter"
        " by %(day)s (art. 1.4.2.3)."
    )
    deadline = formats.day(sessions.calendar().add(day, DAYS_TO_EXPLAIN))
    path = f"/reports/?business_date={day}&kind={Report.Kind.TRANSFERS}"
    for member in Member.objects.filter(pk__in=counts):
        notify(users_with(Right.SIGN, member), text, path, count=formats.number(counts[member.pk]), day=deadline)
