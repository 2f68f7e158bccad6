"""The final books, without the ids that a rolled-back transaction uses up."""

from collections import Counter
from typing import Any

import psycopg

Books = dict[str, Counter[tuple[Any, ...]]]

INSTRUCTION = "{0}.account_id, {0}.instrument_id, {0}.trade_date"
OF_TRADE = "clearing_{} x JOIN clearing_trade t ON t.id = x.trade_id"
TABLES = {
    "trades": "SELECT trade, status, reason, quantity, amount, settlement_date, received_at FROM clearing_trade",
    "fractions": """SELECT t.trade, side, a.code, f.quantity, a.id, f.amount, f.return_amount, closed_by_id IS NULL
                    FROM clearing_fraction f JOIN clearing_trade t ON t.id = f.trade_id
                    JOIN accounts_account a ON a.id = f.account_id""",
    "legs": f"SELECT t.trade, kind, due_on, x.status, attempts, sent_at FROM {OF_TRADE.format('leg')}",
    "escrows": f"SELECT t.trade, source, asset, x.amount, x.status FROM {OF_TRADE.format('escrow')}",
    "early settlements": f"SELECT t.trade, new_date, x.status, x.decided_at FROM {OF_TRADE.format('earlysettlement')}",
    "positions": """SELECT account_id, instrument_id, trade_date, trade_key < 0, bought, sold, buy_amount, sell_amount
                    FROM accounts_position""",
    "instructions": f"""SELECT {INSTRUCTION.format("i")}, quantity, cash, pending, late, status, settled_at
                        FROM clearing_instruction i""",
    "payments": "SELECT business_date, member_id, amount, paid_at FROM clearing_payment",
    "delays": f"""SELECT {INSTRUCTION.format("s")}, b.account_id, d.quantity, d.pending, refund, d.status
                  FROM clearing_delay d JOIN clearing_instruction s ON s.id = seller_id
                  JOIN clearing_instruction b ON b.id = buyer_id""",
    "charges": "SELECT computed_on, member_id, account_id, concept, amount FROM clearing_charge",
    "daily settlements": "SELECT business_date, member_id, amount, paid_at FROM clearing_dailysettlement",
    "collateral": "SELECT member_id, purpose, account_id, instrument_id, quantity FROM guarantees_holding",
    "collateral requests": """SELECT m.code, r.kind, quantity, r.created_at, r.status
                              FROM guarantees_collateralrequest r JOIN accounts_member m ON m.id = member_id""",
    "margins": "SELECT business_date, account_id, required, collateral FROM guarantees_accountclose",
    "ledger entries": "SELECT split_part(key, ':', 1), at, asset, source, target, amount FROM core_entry",
    "jobs": "SELECT business_date, job, state, finished_at, result::text FROM core_jobrun",
    "audited jobs": "SELECT at, action, subject FROM core_auditrecord WHERE action ~ '^job[.]'",
}
EFFECTS = {
    "jobs that were cut short and ran again": "SELECT count(*) FROM core_jobrun WHERE attempts > 1",
    "depository answers that overtook an earlier one": """
        SELECT count(*) FILTER (WHERE overtook) FROM (
            SELECT reply.id < lag(reply.id) OVER (ORDER BY o.id) AS overtook
            FROM core_message o JOIN core_message reply ON reply.reference = o.reference || ':reply') answers""",
}


def read_books(url: str) -> Books:
    with psycopg.connect(url) as database:
        return {name: Counter(database.execute(sql)) for name, sql in TABLES.items()}


def count_effects(url: str) -> dict[str, int]:
    """Evidence that the faults landed."""
    with psycopg.connect(url) as database:
        return {name: database.execute(sql).fetchall()[0][0] for name, sql in EFFECTS.items()}


def holds(books: Books, table: str, *beginning: Any) -> bool:
    return any(row[: len(beginning)] == beginning for row in books[table])


def differences(calm: Books, disturbed: Books) -> list[str]:
    return [
        f"{name}: {rows.total()} only in the {run} run, such as {next(iter(rows))}"
        for name in TABLES
        for run, rows in (("undisturbed", calm[name] - disturbed[name]), ("disturbed", disturbed[name] - calm[name]))
        if rows
    ]
