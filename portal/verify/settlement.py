"""What instructions, payments and the depository's answers say has moved, against the ledger."""

from portal.verify.comparison import Comparison


def entries_of(subject: str) -> str:
    """The entries whose key starts `subject:item:`, as `e`."""
    return f"""(SELECT split_part(key, ':', 2)::bigint AS item, * FROM core_entry WHERE key ~ '^{subject}:[0-9]+:') e"""


def paid_out_by(account: str) -> str:
    return f"e.amount * ((e.source = {account})::int - (e.target = {account})::int)"


# A daily settlement that a default closed is marked paid although nothing moved.
PAID_SETTLEMENTS = f"""
    SELECT * FROM clearing_dailysettlement s WHERE paid_at IS NOT NULL AND (
        amount = 0 OR id IN (SELECT item FROM {entries_of("daily")})
        OR NOT EXISTS (SELECT FROM clearing_default d WHERE d.member_id = s.member_id AND d.closed_at >= s.paid_at))"""
# A grouped client settles net with its omnibus account; everything else settles with the clearing house.
COUNTERPARTY = """CASE WHEN i.client_id IS NOT NULL AND i.leg_id IS NULL
                       THEN concat_ws(':', 'securities', m.code, a.code) ELSE 'house' END"""

INSTRUCTIONS = Comparison(
    "Instructions match their ledger entries",
    ("the quantity received", "the cash received"),
    stored="""SELECT i.id, i.quantity - i.pending * sign(i.quantity::numeric)::bigint,
                     CASE WHEN i.status = 'settled' AND l.status = 'settled' THEN i.cash ELSE 0 END
              FROM clearing_instruction i LEFT JOIN clearing_leg l ON l.id = i.leg_id""",
    rebuilt=f"""SELECT e.item, {paid_out_by(COUNTERPARTY)} * (e.asset = share.symbol)::int,
                       {paid_out_by("'house'")} * (e.asset = 'COP')::int
                FROM {entries_of("instruction")} JOIN clearing_instruction i ON i.id = e.item
                JOIN accounts_account a ON a.id = i.account_id JOIN accounts_member m ON m.id = i.member_id
                JOIN market_instrument share ON share.id = i.instrument_id""",
    label="'instruction ' || key",
)

PAYMENTS = Comparison(
    "Net payments match their instructions and the ledger",
    ("the net cash", "the cash received"),
    stored="SELECT id, amount, amount * (paid_at IS NOT NULL)::int FROM clearing_payment",
    rebuilt=f"""SELECT payment_id, cash, 0 FROM clearing_instruction WHERE payment_id IS NOT NULL AND client_id IS NULL
                UNION ALL SELECT item, 0, {paid_out_by("'house'")} FROM {entries_of("payment")}
                UNION ALL SELECT payment_id, 0, -amount - set_off FROM clearing_debt WHERE payment_id IS NOT NULL""",
    label="'payment ' || key",
)

DAILY_SETTLEMENTS = Comparison(
    "Daily settlements match their charges and the ledger",
    ("the net cash", "the cash received"),
    stored=f"""SELECT id, amount, 0 FROM clearing_dailysettlement
               UNION ALL SELECT id, 0, amount FROM ({PAID_SETTLEMENTS}) paid""",
    rebuilt=f"""SELECT settlement_id, amount, 0 FROM clearing_charge WHERE settlement_id IS NOT NULL
                UNION ALL SELECT item, 0, {paid_out_by("'house:daily'")} FROM {entries_of("daily")}""",
    label="'daily settlement ' || key",
)

CONFIRMATIONS = Comparison(
    "The ledger holds each confirmed transfer once",
    ("the amount",),
    stored="""SELECT concat_ws(' ', key, asset, 'from', source, 'to', target), amount FROM core_entry
              WHERE key ~ ':[0-9]+[.][0-9]+$'""",
    rebuilt="""SELECT format('%%s:%%s:%%s.%%s %%s from %%s to %%s', movement ->> 0, movement ->> 1, o.id, line,
                              movement ->> 2, movement ->> 3, movement ->> 4), moved::bigint
                FROM (SELECT o.id, o.body -> 'movements' AS movements, reply.body -> 'moved' AS amounts
                      FROM core_message o JOIN core_message reply ON reply.reference = o.reference || ':reply'
                      WHERE o.kind = 'transfer_order' AND reply.handled_at IS NOT NULL) o,
                     ROWS FROM (jsonb_array_elements(movements), jsonb_array_elements(amounts))
                         WITH ORDINALITY AS lines (movement, moved, line)""",
)

CHECKS = (INSTRUCTIONS, PAYMENTS, DAILY_SETTLEMENTS, CONFIRMATIONS)
