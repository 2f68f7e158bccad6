"""The final books, with corrections netted and without the ids that a rolled-back transaction uses up."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import psycopg

Rows = Counter[tuple[Any, ...]]
NEVER_VALID = "absurd-"  # starts the id of a trade that only a fault sends
MOST_SHOWN = 3

OF_TRADE = "clearing_{} x JOIN clearing_trade t ON t.id = x.trade_id"
OF_MEMBER = "{} x JOIN accounts_member m ON m.id = x.member_id"
LEDGER = "core_entry, LATERAL (VALUES (target, amount), (source, -amount)) AS ends (account, change)"
# What must be equal at the end, whatever happened.
TABLES = {
    "trades": f"""SELECT trade, status, reason, quantity, amount, settlement_date, received_at FROM clearing_trade
                  WHERE NOT (starts_with(trade, '{NEVER_VALID}') AND status = 'rejected')""",
    "fractions": """SELECT t.trade, side, a.code, f.quantity, a.id, f.amount, f.return_amount, agent_id,
                           closed_by_id IS NULL
                    FROM clearing_fraction f JOIN clearing_trade t ON t.id = f.trade_id
                    JOIN accounts_account a ON a.id = f.account_id""",
    "legs": f"SELECT t.trade, kind, due_on, x.status FROM {OF_TRADE.format('leg')}",
    "escrows": f"SELECT t.trade, source, asset, x.amount, x.status FROM {OF_TRADE.format('escrow')}",
    "early settlements": f"SELECT t.trade, new_date, x.status, x.decided_at FROM {OF_TRADE.format('earlysettlement')}",
    "packages": """SELECT reference, action, at, state, agent_id
                   FROM clearing_packageevent JOIN clearing_package p ON p.id = package_id""",
    "swaps": "SELECT trade, status, notional, fixed_rate FROM accounts_swap",
    "swaps' marks": """SELECT trade, business_date, value, variation, coupon, price_alignment
                       FROM accounts_swapmark JOIN accounts_swap s ON s.id = swap_id WHERE NOT is_replaced""",
    "positions": """SELECT account_id, instrument_id, trade_date, trade_key < 0, bought, sold, buy_amount, sell_amount
                    FROM accounts_position""",
    "instructions": """SELECT account_id, instrument_id, trade_date, settlement_date, quantity, cash, pending, status
                       FROM clearing_instruction""",
    "payments": "SELECT business_date, member_id, agent_id, amount, paid_at IS NULL FROM clearing_payment",
    "delays": """SELECT s.account_id, s.instrument_id, s.trade_date, b.account_id, d.quantity, d.pending, refund,
                        d.status
                 FROM clearing_delay d JOIN clearing_instruction s ON s.id = seller_id
                 JOIN clearing_instruction b ON b.id = buyer_id""",
    "occasions of delay": """SELECT day, member_id FROM clearing_occasion o
                             WHERE delays > 0 AND NOT EXISTS (SELECT FROM clearing_waiver WHERE occasion_id = o.id)""",
    "unpaid debts": "SELECT member_id, amount FROM clearing_debt WHERE paid_at IS NULL",
    "defaults": f"""SELECT m.code, report IS NOT NULL, declared_at, closed_at, report ->> 'loss'
                    FROM {OF_MEMBER.format("clearing_default")}
                    WHERE NOT EXISTS (SELECT FROM clearing_defaultwithdrawal WHERE default_id = x.id)""",
    "members": "SELECT code, status, default_stage FROM accounts_member",
    "charges": """SELECT member_id, account_id, concept, sum(amount) FROM clearing_charge
                  GROUP BY 1, 2, 3 HAVING sum(amount) <> 0""",
    "fees": """SELECT CASE WHEN concept <> 'delay' THEN day END, member_id, concept, sum(amount) FROM clearing_fee
               GROUP BY 1, 2, 3 HAVING sum(amount) <> 0""",
    "collateral": """SELECT member_id, purpose, account_id, instrument_id, quantity FROM guarantees_holding
                     WHERE quantity > 0""",
    "collateral requests": f"""SELECT m.code, x.kind, quantity, x.created_at::date, x.status
                               FROM {OF_MEMBER.format("guarantees_collateralrequest")}""",
    "margins": """SELECT business_date, account_id, required, collateral FROM guarantees_accountclose
                  WHERE replaced_by = 0""",
    "stress results": """SELECT business_date, member_id, segment, risk FROM guarantees_memberstress
                         WHERE replaced_by = 0""",
    "margin calls": "SELECT issued_at, member_id, amount FROM guarantees_margincall WHERE status <> 'cancelled'",
    "balances": f"SELECT account, asset, sum(change) FROM {LEDGER} GROUP BY 1, 2 HAVING sum(change) <> 0",
    "jobs": "SELECT business_date, job, state FROM core_jobrun",
    "audited jobs": "SELECT action, subject FROM core_auditrecord WHERE action ~ '^job[.]'",
    "open incidents": "SELECT scope, unit, code FROM core_incident WHERE closed_at IS NULL",
}
# What must also be equal day by day, but for a member whose adjustment is on its way. A row starts with both.
DAILY_TABLES = {
    "daily charges": f"""SELECT computed_on, m.code, account_id, concept, sum(amount)
                         FROM {OF_MEMBER.format("clearing_charge")} GROUP BY 1, 2, 3, 4 HAVING sum(amount) <> 0""",
    "daily settlements": f"""SELECT business_date, m.code, amount, paid_at IS NULL
                             FROM {OF_MEMBER.format("clearing_dailysettlement")} WHERE amount <> 0""",
    "daily movements": f"""SELECT business_date, split_part(account, ':', 2), account, asset, sum(change) FROM {LEDGER}
                           GROUP BY 1, 3, 4 HAVING sum(change) <> 0""",
}
# Each obligation that has been met: when, its firms, the share that it waits for in a pool, and its name.
SETTLED = f"""
    SELECT settled_at, ARRAY[m.code, a.code, buyer, seller],
           CASE WHEN x.quantity > 0 AND leg_id IS NULL THEN i.isin END,
           concat_ws(' ', x.product, trade_date, x.settlement_date, account_id, i.symbol,
                     x.quantity, cash)
    FROM {OF_MEMBER.format("clearing_instruction")} JOIN market_instrument i ON i.id = instrument_id
    LEFT JOIN accounts_agent a ON a.id = agent_id
    LEFT JOIN clearing_leg l ON l.id = leg_id LEFT JOIN clearing_trade t ON t.id = l.trade_id
    WHERE settled_at IS NOT NULL
    UNION ALL
    SELECT paid_at, ARRAY[m.code, a.code], NULL, concat_ws(' ', 'payment', business_date, m.code, a.code)
    FROM clearing_payment LEFT JOIN accounts_member m ON m.id = member_id LEFT JOIN accounts_agent a ON a.id = agent_id
    WHERE paid_at IS NOT NULL
    UNION ALL
    SELECT paid_at, ARRAY[m.code], NULL, concat_ws(' ', 'daily settlement', business_date, m.code)
    FROM {OF_MEMBER.format("clearing_dailysettlement")} WHERE paid_at IS NOT NULL AND amount <> 0"""


@dataclass
class Touched:
    """What the faults reached, by day. A killed or frozen process excuses nobody."""

    late: set[tuple[date, str]] = field(default_factory=set)  # members with a mishandled instruction
    short_pools: set[tuple[date, str]] = field(default_factory=set)  # by ISIN, where that kept shares from buyers
    misstated: set[tuple[date, str]] = field(default_factory=set)  # members that were paid on a wrong price


class Settled(NamedTuple):
    at: datetime
    firms: list[str]
    pool: str | None


class Books(NamedTuple):
    tables: dict[str, Rows]
    settled: dict[str, Settled]

    def holds(self, table: str, *beginning: Any) -> bool:
        return any(row[: len(beginning)] == beginning for row in self.tables[table])


def read_books(url: str, at_the_depository: Counter[tuple[str, str]]) -> Books:
    with psycopg.connect(url, options="-c TimeZone=America/Bogota") as database:
        tables = {name: Counter(database.execute(sql)) for name, sql in (TABLES | DAILY_TABLES).items()}
        settled = {name: Settled(at, firms, pool) for at, firms, pool, name in database.execute(SETTLED)}
    tables["balances at the depository"] = Counter((*place, net) for place, net in at_the_depository.items() if net)
    return Books(tables, settled)


def differences(calm: Books, disturbed: Books, touched: Touched) -> list[str]:
    found = []
    for name in calm.tables:
        for run, ours, theirs in (("undisturbed", calm, disturbed), ("disturbed", disturbed, calm)):
            rows = list(ours.tables[name] - theirs.tables[name])
            if name in DAILY_TABLES:
                rows = [row for row in rows if row[:2] not in touched.misstated]
            if rows:
                shown = "; ".join(" ".join(map(str, row)) for row in sorted(rows, key=str)[:MOST_SHOWN])
                found.append(f"{name}: {len(rows)} only in the {run} run, such as {shown}")
    return found


def waits_of_the_untouched(calm: Books, disturbed: Books, touched: Touched) -> dict[str, timedelta]:
    """How much later than on the undisturbed run each of their obligations was met."""
    waits = {}
    for name, (due, firms, pool) in calm.settled.items():
        day = due.date()
        if (day, pool) in touched.short_pools or any((day, firm) in touched.late for firm in firms):
            continue
        waits[name] = disturbed.settled[name].at - due if name in disturbed.settled else timedelta.max
    return waits
