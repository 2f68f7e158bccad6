"""Each peso movement on a member's cash account, with the account, instrument and trade that it was for."""

from django.utils.translation import gettext_lazy as _

from clearing.arrears import debts
from clearing.financing import escrow
from clearing.netting.rows import INSTRUCTION
from core import ledger
from core.models import Entry
from core.money import PESO
from guarantees.requests import execution
from portal.reports.cash_words import in_words
from portal.reports.layout import WITH_TOTALS, Column, Layout, Scope, Sql

# A key reads `subject:item:order.line`. A net payment or a daily settlement is for many accounts, and names none.
LINES = f"""
    WITH lines AS (
        SELECT m.id AS member, m.code, e.id, e.business_date, e.key, side.amount,
               split_part(e.key, ':', 1) AS subject,
               substring(e.key FROM '^[a-z_]+:([0-9]+):')::bigint AS item,
               substring(e.key FROM ':([0-9]+)[.][0-9]+$')::bigint AS sent
        FROM core_entry e
        CROSS JOIN LATERAL (VALUES (e.target, e.amount), (e.source, -e.amount)) AS side (name, amount)
        JOIN accounts_member m ON side.name = '{ledger.cash_account("")}' || m.code
        WHERE e.id BETWEEN %s AND %s AND e.asset = '{PESO}')
    SELECT l.member, l.id, l.business_date, l.key, l.amount, about.accounts, about.symbol, about.trade
    FROM lines l LEFT JOIN LATERAL (
        SELECT string_agg(DISTINCT CASE WHEN a.member_id = l.member THEN a.code ELSE m.code || '/' || a.code END, ' '),
               min(found.symbol), min(found.trade)
        FROM (
            SELECT coalesce(i.client_id, i.account_id), t.symbol, t.trade
            FROM clearing_instruction i JOIN clearing_leg g ON g.id = i.leg_id
            JOIN clearing_trade t ON t.id = g.trade_id WHERE l.subject = '{INSTRUCTION}' AND i.id = l.item
            UNION ALL
            SELECT h.account_id, NULL, NULL
            FROM guarantees_collateralrequest r JOIN guarantees_holding h ON h.id = r.holding_id
            WHERE l.subject = '{execution.SUBJECT}' AND r.id = l.item
            UNION ALL
            SELECT f.account_id, t.symbol, t.trade
            FROM clearing_escrow w JOIN clearing_trade t ON t.id = w.trade_id
            LEFT JOIN clearing_fraction f ON f.trade_id = t.id AND f.side = 'buy' AND f.closed_by_id IS NULL
            WHERE l.subject = '{escrow.SUBJECT}' AND w.id = l.item
            UNION ALL
            SELECT (o.body #>> '{{context,account}}')::bigint, o.body #>> '{{context,symbol}}', NULL
            FROM core_message o WHERE l.subject = '{debts.PAYOUT}' AND o.id = l.sent
        ) AS found (account, symbol, trade)
        LEFT JOIN accounts_account a ON a.id = found.account
        LEFT JOIN accounts_member m ON m.id = a.member_id
    ) AS about (accounts, symbol, trade) ON true"""


def _lines(scope: Scope) -> list[Sql]:
    return [Sql(LINES, scope.ids)]


CASH = Layout(
    (
        Column(_("Reference")),
        Column(_("Date"), "date"),
        Column(_("Details"), words=in_words),
        Column(_("Amount"), "pesos"),
        Column(_("Account"), since=WITH_TOTALS),
        Column(_("Instrument"), since=WITH_TOTALS),
        Column(_("Trade"), since=WITH_TOTALS),
    ),
    _lines,
    Entry,
)
