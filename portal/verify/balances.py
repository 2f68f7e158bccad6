"""The ledger's balances: members' collateral, and the clearing house's own accounts."""

from portal.verify.comparison import Comparison
from portal.verify.settlement import PAID_SETTLEMENTS


def _balances(accounts: str, entries: str = "core_entry") -> str:
    return f"""SELECT account || ' ' || asset, change
               FROM {entries}, LATERAL (VALUES (target, amount), (source, -amount)) AS ends (account, change)
               WHERE account ~ '{accounts}'"""


HOLDING = "concat_ws(':', 'collateral', m.code, h.purpose, a.code) || ' ' || coalesce(i.symbol, 'COP')"
HOLDINGS = """guarantees_holding h JOIN accounts_member m ON m.id = h.member_id
              LEFT JOIN accounts_account a ON a.id = h.account_id
              LEFT JOIN market_instrument i ON i.id = h.instrument_id"""

COLLATERAL = Comparison(
    "Collateral follows from the ledger and the requests",
    ("the quantity", "the part reserved", "the part being released"),
    stored=f"SELECT {HOLDING}, h.quantity, h.reserved, h.leaving FROM {HOLDINGS}",
    rebuilt=f"""SELECT *, 0, 0 FROM ({_balances("^collateral:")}) ledger
                UNION ALL
                SELECT {HOLDING}, 0, r.quantity * (r.status <> 'sent')::int, r.quantity * (r.status = 'sent')::int
                FROM {HOLDINGS} JOIN guarantees_collateralrequest r ON r.holding_id = h.id
                WHERE r.kind = 'release' AND r.status IN ('pending', 'scheduled', 'sent')""",
)

# Ordered, with no booked answer. The amount is negated: it is what the balance still lacks.
IN_FLIGHT = """(SELECT o.body ->> 'purpose' AS purpose, movement ->> 2 AS asset, movement ->> 3 AS source,
                       movement ->> 4 AS target, -(movement ->> 5)::bigint AS amount
                FROM core_message o, jsonb_array_elements(o.body -> 'movements') movement
                WHERE o.kind = 'transfer_order' AND NOT EXISTS (
                    SELECT FROM core_message WHERE reference = o.reference || ':reply' AND handled_at IS NOT NULL)
               ) in_flight"""
IN_SESSION = """NOT EXISTS (SELECT FROM core_jobrun j
                            WHERE j.business_date = p.business_date AND job = 'settlement_end' AND state = 'done')"""
HELD_DAYS = "(SELECT business_date FROM core_incident WHERE scope = 'cash_settlement' AND closed_at IS NULL)"
IN_A_HELD_POOL = f"""(i.instrument_id, i.trade_date, i.settlement_date) IN (
    SELECT instrument_id, trade_date, settlement_date FROM clearing_instruction
    WHERE status = 'sent' AND pending > 0 AND client_id IS NULL
      AND payment_id IN (SELECT id FROM clearing_payment WHERE business_date IN {HELD_DAYS}))"""

# Every reason for which one of the clearing house's accounts may hold, or owe, anything.
EXPLANATIONS = (
    # What a running settlement session has taken in and not yet given out.
    f"""SELECT 'house ' || share.symbol, i.pending * sign(i.quantity::numeric)::bigint - i.quantity
        FROM clearing_instruction i JOIN clearing_payment p ON p.id = i.payment_id
        JOIN market_instrument share ON share.id = i.instrument_id
        WHERE i.client_id IS NULL AND ({IN_SESSION} OR {IN_A_HELD_POOL})""",
    f"""SELECT 'house COP', -amount FROM clearing_payment p
        WHERE paid_at IS NOT NULL AND ({IN_SESSION} OR p.business_date IN {HELD_DAYS})""",
    _balances("^house(:credit)?$") + " AND key ~ '^bridge:'",
    # Shares and cash that only pass through, and are on their way.
    _balances("^house$", IN_FLIGHT) + " AND purpose = 'late_delivery' AND source = 'house'",
    _balances("^house:(delays|retained)$", IN_FLIGHT),
    # Late shares, while their buyer is asked for their price.
    """SELECT 'house ' || (body #>> '{context,symbol}'), (body #>> '{context,quantity}')::bigint FROM core_message o
       WHERE kind = 'transfer_order' AND body ->> 'purpose' = 'late_payment' AND NOT EXISTS (
           SELECT FROM core_message WHERE reference = o.reference || ':reply' AND handled_at IS NOT NULL)""",
    # Late cash that was advanced, and the shares held back for it.
    "SELECT 'house:credit COP', -amount FROM clearing_debt WHERE paid_at IS NULL",
    """SELECT 'house:retained ' || (held ->> 0), (held ->> 2)::bigint
       FROM clearing_debt, jsonb_array_elements(retained) held WHERE paid_at IS NULL""",
    "SELECT 'house:escrow ' || asset, amount FROM clearing_escrow WHERE status IN ('held', 'returning')",
    # Fees, interest, and whatever one member has paid before another. Guarantees go on to collateral.
    f"""SELECT 'house:daily COP', -c.amount FROM clearing_charge c JOIN ({PAID_SETTLEMENTS}) s ON s.id = c.settlement_id
        WHERE concept !~ '_guarantee$'""",
    # What the lots of an open default have cost, or fetched.
    """SELECT 'house:auctions COP', l.price FROM clearing_lot l JOIN clearing_auction a ON a.id = l.auction_id
       JOIN clearing_default d ON d.id = a.default_id WHERE l.status = 'sold' AND d.closed_at IS NULL""",
    _balances("^house:(daily|capital)$") + " AND key ~ '^(default|leaving|coupon):'",
)

HOUSE = Comparison(
    "The clearing house's accounts are flat or explained",
    ("the balance",),
    stored=_balances("^house(:|$)"),
    rebuilt=" UNION ALL ".join(EXPLANATIONS),
)

CHECKS = (COLLATERAL, HOUSE)
