"""Trades, their fractions, and the positions and instructions that come of them."""

from clearing.trades.product import codes_where, netted_product
from portal.verify.comparison import Comparison

SIDES = ("bought", "sold", "amount bought", "amount sold")
FRACTIONS = """clearing_fraction f JOIN clearing_trade t
               ON t.id = f.trade_id AND t.status = 'accepted' AND f.closed_by_id IS NULL"""
# A key that starts with an account and an instrument, in words.
PLACE = """SELECT format('%%s/%%s %%s traded %%s due %%s', m.code, a.code, i.symbol, part[3], part[4])
           FROM string_to_array(key, ' ') part, accounts_account a, accounts_member m, market_instrument i
           WHERE a.id = part[1]::bigint AND m.id = a.member_id AND i.id = part[2]::bigint"""


def _by_side(is_buy: str, quantity: str, amount: str) -> str:
    return ", ".join(
        f"CASE WHEN {side} THEN {figure} ELSE 0 END"
        for figure in (quantity, amount)
        for side in (is_buy, f"NOT ({is_buy})")
    )


TRADES = Comparison(
    "Both sides of each trade add up",
    (*SIDES, "buyer's return amount", "seller's return amount"),
    stored=f"""SELECT t.trade, {_by_side("f.side = 'buy'", "f.quantity", "f.amount")},
                      f.return_amount * (f.side = 'buy')::int, f.return_amount * (f.side = 'sell')::int
               FROM clearing_fraction f JOIN clearing_trade t ON t.id = f.trade_id
               WHERE f.closed_by_id IS NULL AND t.status IN ('accepted', 'annulled')""",
    rebuilt="""SELECT trade, quantity * split_factor + odd_shares, quantity * split_factor + odd_shares,
                      amount, amount, return_amount, return_amount
               FROM clearing_trade WHERE status = 'accepted'""",
)

_REVERSED = ",".join(codes_where(lambda product: product.has_return_leg))  # their position is the return leg
IS_LONG = f"(f.side = 'buy') <> (t.product = ANY('{{{_REVERSED}}}'))"
# Fractions stay open for good. What ends a position is its expiry, its last leg, or its settlement session.
UNSETTLED_FRACTIONS = f"""
    SELECT concat_ws(' ', f.account_id, t.instrument_id, t.date, f.settlement_date, t.product,
                     coalesce(f.agent_id, 0), CASE WHEN f.is_gross THEN t.id ELSE 0 END),
           {_by_side(IS_LONG, "f.quantity", "coalesce(f.return_amount, f.amount)")}
    FROM {FRACTIONS}
    LEFT JOIN (SELECT coalesce(client_id, account_id) AS holder, instrument_id, trade_date, settlement_date,
                      coalesce(agent_id, 0) AS agent
               FROM clearing_instruction WHERE leg_id IS NULL
               GROUP BY 1, 2, 3, 4, 5 HAVING bool_and(status IN ('settled', 'delayed', 'closed'))) ended
        ON NOT f.is_gross AND (holder, ended.instrument_id, trade_date, ended.settlement_date, agent)
                            = (f.account_id, t.instrument_id, t.date, f.settlement_date, coalesce(f.agent_id, 0))
    WHERE holder IS NULL
      AND NOT EXISTS (SELECT FROM clearing_record r WHERE r.trade_id = t.id AND r.type = 'V')
      AND NOT EXISTS (SELECT FROM clearing_leg l WHERE l.trade_id = t.id AND l.kind <> 'opening'
                      AND l.status IN ('settled', 'cancelled', 'closed'))"""
OPEN_DELAYS = f"""
    SELECT concat_ws(' ', i.account_id, i.instrument_id, i.trade_date, i.settlement_date, i.product, 0, -d.id),
           {_by_side("i.id = d.buyer_id", "d.pending", "d.refund")}
    FROM clearing_delay d JOIN clearing_instruction i ON i.id IN (d.seller_id, d.buyer_id)
    WHERE d.status = 'open' AND i.leg_id IS NULL"""

POSITIONS = Comparison(
    "Open positions follow from fractions, legs and delays",
    SIDES,
    stored="""SELECT concat_ws(' ', account_id, instrument_id, trade_date, settlement_date, product, agent_key,
                               trade_key), bought, sold, buy_amount, sell_amount FROM accounts_position""",
    rebuilt=f"{UNSETTLED_FRACTIONS} UNION ALL {OPEN_DELAYS}",
    label=PLACE,
)

# Payers settle one by one, so a pool is lopsided while its session runs.
AT_REST = """accounts_position p WHERE NOT EXISTS (
                 SELECT FROM clearing_instruction i
                 WHERE i.leg_id IS NULL AND i.status IN ('sent', 'delivered') AND p.trade_key = 0
                   AND (i.instrument_id, i.trade_date, i.settlement_date)
                     = (p.instrument_id, p.trade_date, p.settlement_date))"""

LONGS_AND_SHORTS = Comparison(
    "Longs equal shorts in each instrument",
    ("the quantity bought", "the amount bought"),
    stored=f"SELECT instrument_id, bought, buy_amount FROM {AT_REST}",
    rebuilt=f"SELECT instrument_id, sold, sell_amount FROM {AT_REST}",
    label="SELECT symbol FROM market_instrument WHERE id = key",
)

NETTING = Comparison(
    "Net instructions follow from fractions",
    SIDES,
    stored="""SELECT concat_ws(' ', account_id, instrument_id, trade_date, settlement_date, agent_id),
                     bought, sold, buy_amount, sell_amount
              FROM clearing_instruction WHERE leg_id IS NULL AND client_id IS NULL""",
    rebuilt=f"""SELECT concat_ws(' ', coalesce(a.omnibus_id, a.id), t.instrument_id, t.date, f.settlement_date,
                                 f.agent_id), {_by_side("f.side = 'buy'", "f.quantity", "f.amount")}
                FROM {FRACTIONS} JOIN accounts_account a ON a.id = f.account_id
                WHERE t.product = '{netted_product().code}' AND NOT f.is_gross AND f.settlement_date
                      <= (SELECT max(business_date) FROM core_jobrun WHERE job = 'netting' AND state = 'done')""",
    label=PLACE,
)

CHECKS = (TRADES, POSITIONS, LONGS_AND_SHORTS, NETTING)
