"""Late shares, occasions of delay, dividends and splits: what an earlier version may have left wrong."""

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

CHECKS = (UNPAID_LATE_SHARES, OCCASIONS)
