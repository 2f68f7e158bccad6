"""Who is in which segment, what each fund adds up to, and what those who left or defaulted still have."""

from accounts.segments import SEGMENTS
from portal.verify.comparison import Comparison

NOTHING = "SELECT '', {zeros} WHERE false"
BOOKS = ", ".join(f"('{book}', '{code}')" for code, segment in SEGMENTS.items() for book in segment.books)

IN_SEGMENTS = Comparison(
    "Members have accounts and positions only in their segments",
    ("the number of open accounts", "the number of positions"),
    stored=f"""SELECT m.code || ' outside ' || segment, (a.status <> 'closed')::int,
                      (SELECT count(*) FROM accounts_position p WHERE p.account_id = a.id)
               FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
               JOIN (VALUES {BOOKS}) books (book, segment) USING (book) WHERE segment <> ALL (m.segments)""",
    rebuilt=NOTHING.format(zeros="0, 0"),
)

LAST_SIZING = """SELECT DISTINCT ON (segment, member_id) * FROM guarantees_contribution
                 WHERE (segment, business_date) IN (
                     SELECT segment, max(business_date) FROM guarantees_contribution GROUP BY segment)
                 ORDER BY segment, member_id, id DESC"""
FUND_SIZE = Comparison(
    "Each fund's contributions add up to its size",
    ("the part of its size that is asked for",),
    stored=f"""SELECT segment, least(sum(required), min(greatest(two_largest, floor)))
               FROM ({LAST_SIZING}) sizing GROUP BY segment""",
    rebuilt=f"SELECT segment, min(greatest(two_largest, floor)) FROM ({LAST_SIZING}) sizing GROUP BY segment",
    label="'the fund of ' || key",
)

OPEN_CALLS = "(SELECT count(*) FROM guarantees_margincall WHERE member_id = m.id AND met_at IS NULL)"
WITHDRAWN = Comparison(
    "Members that have withdrawn have nothing pending",
    ("the number of holdings", "the guarantees to debit", "the unbilled fees", "the open calls", "the letters issued"),
    stored=f"""SELECT code,
                   (SELECT count(*) FROM guarantees_holding WHERE member_id = m.id AND quantity > leaving),
                   (SELECT coalesce(-sum(amount), 0) FROM clearing_charge WHERE member_id = m.id
                    AND settlement_id IS NULL AND NOT is_paid_apart AND concept ~ '_guarantee$'),
                   (SELECT coalesce(sum(amount), 0) FROM clearing_fee WHERE member_id = m.id AND NOT is_billed),
                   {OPEN_CALLS},
                   (SELECT count(*) FROM guarantees_standbyletter WHERE issuer_id = m.id AND ended_on IS NULL
                    AND expires_on >= (SELECT max(business_date) FROM core_jobrun) + 1)
               FROM accounts_member m WHERE status = 'withdrawn'""",
    rebuilt=NOTHING.format(zeros="0, 0, 0, 0, 0"),
)

DEFAULTERS = Comparison(
    "Defaulters cannot trade, and owe no margin call once closed out",
    ("being active", "the number of open calls"),
    stored=f"""SELECT code, (status = 'active')::int, CASE WHEN default_stage = 'closed_out' THEN {OPEN_CALLS} END
               FROM accounts_member m WHERE default_stage <> '' """,
    rebuilt=NOTHING.format(zeros="0, 0"),
)

CHECKS = (IN_SEGMENTS, FUND_SIZE, WITHDRAWN, DEFAULTERS)
