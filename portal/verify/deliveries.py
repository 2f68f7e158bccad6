"""Late shares, occasions of delay, dividends and splits: what an earlier version may have left wrong."""

from clearing.trades.product import codes_where
from portal.verify.comparison import Comparison

NOTHING = "SELECT '', 0 WHERE false"


def _day(moment: str) -> str:
    return f"({moment} AT TIME ZONE 'America/Bogota')::date"


UNPAID_LATE_SHARES = Comparison(
    "Late shares were paid for, or are held",
    ("the cash owed for shares that were handed over",),
    stored="""SELECT format('delay %%s, debt %%s of %%s', split_part(o.reference, ':', 2), d.id, m.code), d.amount
              FROM clearing_debt d JOIN accounts_member m ON m.id = d.member_id
              JOIN core_message o ON o.reference ~ '^delay:[0-9]+:[0-9]+:buyer$' AND o.body ->> 'purpose' = 'passing'
                   AND (o.body #>> '{movements,0,1}', o.body #>> '{movements,0,5}') = (m.id::text, d.amount::text)
              JOIN core_message reply ON reply.reference = o.reference || ':reply' AND reply.body -> 'moved' = '[0]'
              WHERE d.paid_at IS NULL AND d.payment_id IS NULL
                AND abs(extract(epoch FROM reply.handled_at - d.since)) < 60""",
    rebuilt=NOTHING,
)

# A delay that does not say what its seller awaited was opened without regard to that same day's failures.
STANDINGS = """
    SELECT d.began_on, i.instrument_id, i.member_id,
           coalesce(sum(d.quantity) FILTER (WHERE i.id = d.seller_id AND NOT d.is_knock_on), 0) AS owed,
           coalesce(sum(d.quantity) FILTER (WHERE i.id = d.buyer_id AND d.status <> 'terminated'), 0) AS awaited
    FROM clearing_delay d JOIN clearing_instruction i ON i.id IN (d.seller_id, d.buyer_id)
    WHERE d.awaited IS NULL GROUP BY 1, 2, 3"""
OCCASIONS = Comparison(
    "No occasion of delay comes only from another member's failure",
    ("the count of occasions",),
    stored=f"""
        SELECT format('%%s on %%s', clearer.code, o.day), 1
        FROM (SELECT *, sum(owed) FILTER (WHERE owed > awaited) OVER (PARTITION BY began_on, instrument_id) AS at_fault
              FROM ({STANDINGS}) standings) s
        JOIN accounts_member m ON m.id = s.member_id AND s.owed > 0
        JOIN accounts_member clearer ON clearer.id = coalesce(m.clearing_member_id, m.id)
        JOIN clearing_occasion o ON (o.member_id, o.day) = (clearer.id, began_on)
        WHERE o.id NOT IN (SELECT occasion_id FROM clearing_waiver) AND NOT EXISTS (
            SELECT FROM core_auditrecord a WHERE a.action = 'cash.late' AND a.firm = clearer.code
                                             AND {_day("a.at")} = o.day)
        GROUP BY clearer.code, o.day HAVING bool_and(owed <= least(awaited, coalesce(at_fault, 0)))""",
    rebuilt=NOTHING,
)

_LATE_PAYERS = codes_where(lambda product: product.delay_passes_dividends)
APPLIED = """(SELECT a.*, i.symbol FROM clearing_corporateaction a JOIN market_instrument i ON i.id = a.instrument_id
              WHERE is_applied AND a.id NOT IN (SELECT action_id FROM clearing_withdrawal)) a"""
# A delay that began once the dividend had been paid is claimed that evening, so it is left out until it has ended.
LATE_PAST_EX_DATE = f"""
    SELECT a.id, a.symbol, a.due_on, d.id AS delay, coalesce((
               SELECT min(CASE what WHEN 'delivery' THEN (working #>> '{{terms,1}}')::bigint ELSE 0 END)
               FROM clearing_delaystep WHERE delay_id = d.id AND what IN ('delivery', 'buy_in', 'cash_settlement')
                                         AND {_day("at")} < a.ex_date), d.quantity) AS quantity
    FROM {APPLIED} JOIN clearing_instruction s ON s.instrument_id = a.instrument_id AND s.trade_date < a.ex_date
    JOIN clearing_delay d ON d.seller_id = s.id
    WHERE a.kind <> 'split' AND s.product = ANY(ARRAY{_LATE_PAYERS}::text[])
      AND (d.began_on < a.due_on OR d.status <> 'open')"""
DIVIDENDS = Comparison(
    "Shares that came without their dividend were claimed",
    ("the quantity claimed",),
    stored=f"""SELECT format('%%s %%s on delay %%s', symbol, due_on, delay), e.quantity
               FROM ({LATE_PAST_EX_DATE}) late
               JOIN clearing_entitlement e ON (e.action_id, e.delay_id) = (late.id, delay)""",
    rebuilt=f"SELECT format('%%s %%s on delay %%s', symbol, due_on, delay), quantity FROM ({LATE_PAST_EX_DATE}) late",
)

# A loan is the trade with a return leg and no amount. A repo's dividend was not always claimed, so it is left out.
LENT_DIVIDENDS = Comparison(
    "Loans that ran over an ex-date passed the dividend on",
    ("the count of loans not claimed",),
    stored=f"""SELECT DISTINCT format('%%s %%s on loan %%s', a.symbol, a.due_on, t.trade), 1
               FROM {APPLIED} JOIN clearing_instruction i ON i.instrument_id = a.instrument_id
               JOIN clearing_leg l ON l.id = i.leg_id AND l.kind = 'return'
               JOIN clearing_trade t ON t.id = l.trade_id AND t.amount = 0 AND t.date < a.ex_date
               WHERE a.kind <> 'split' AND {_day("i.settled_at")} >= a.ex_date
                 AND (t.buyer, t.buyer_account) <> (t.seller, t.seller_account)
                 AND NOT EXISTS (SELECT FROM clearing_entitlement e JOIN clearing_fraction f ON f.id = e.payer_id
                                 WHERE e.action_id = a.id AND f.trade_id = t.id)""",
    rebuilt=NOTHING,
)

CONTRACTS = Comparison(
    "Open futures and options were adjusted for their share's splits",
    ("the count of splits missed",),
    stored=f"""SELECT format('%%s, split of %%s', c.symbol, a.due_on), 1
               FROM {APPLIED} JOIN market_instrument c ON c."group" IN (
                   SELECT code FROM guarantees_groupparameters WHERE underlying = a.symbol)
               WHERE a.kind = 'split'
                 AND c.id IN (SELECT instrument_id FROM accounts_position WHERE trade_date < a.due_on)
                 AND c.id NOT IN (SELECT item FROM clearing_adjustment
                                  WHERE action_id = a.id AND kind = 'multiplier')""",
    rebuilt=NOTHING,
)

CHECKS = (UNPAID_LATE_SHARES, OCCASIONS, DIVIDENDS, LENT_DIVIDENDS, CONTRACTS)
