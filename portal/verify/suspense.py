"""What waits in suspense: deliveries that did not arrive, and movements that settled after their cut-off."""

from portal.verify.comparison import Comparison

_WAITING = """SELECT movement ->> 2 AS asset, movement ->> 3 AS source, movement ->> 4 AS target,
                     (movement ->> 5)::bigint * sign AS amount
              FROM (SELECT arrived AS movements, 1 AS sign FROM clearing_overdue
                    UNION ALL SELECT movements, -1 FROM clearing_undelivered) lists,
                   jsonb_array_elements(movements) movement"""


def _balances(entries: str) -> str:
    return f"""SELECT account || ' ' || asset, change
               FROM {entries}, LATERAL (VALUES (target, amount), (source, -amount)) AS ends (account, change)
               WHERE account ~ '^suspense:'"""


SUSPENSE = Comparison(
    "What is in suspense is a held delivery or a late answer",
    ("the balance",),
    stored=_balances("core_entry"),
    rebuilt=_balances(f"({_WAITING}) waiting"),
)

WRITTEN_OFF = Comparison(
    "No order was left unanswered, and asked for again, before orders had a cut-off",
    ("the count of such orders",),
    stored="""SELECT body ->> 'order', 1 FROM core_message
              WHERE kind = 'transfer_confirmation' AND body ? 'forgotten'
                AND created_at > now() - interval '30 days'""",
    rebuilt="SELECT '', 0 WHERE false",
)

CHECKS = (SUSPENSE, WRITTEN_OFF)
