"""Wrong states that packages, and repos accepted against their cash, could be left in."""

from portal.verify.comparison import Comparison

NOTHING = "SELECT 0::bigint, 0 WHERE false"
UNFINISHED_LEG = "SELECT FROM clearing_leg l WHERE l.trade_id = f.trade_id AND l.status IN ('scheduled', 'suspended')"
NOT_NETTED = """NOT f.is_gross AND f.settlement_date > (
    SELECT coalesce(max(business_date), '-infinity') FROM clearing_payment)"""

GRANTS = Comparison(
    "Agents are to settle only for accounts that are open to them",
    ("the quantity under an agent without its grant",),
    stored=f"""SELECT f.id, f.quantity * (NOT EXISTS (
                   SELECT FROM accounts_accountgrant g
                   WHERE g.group_id = agent.group_id AND g.content_object_id = f.account_id))::int
               FROM clearing_fraction f JOIN accounts_agent agent ON agent.id = f.agent_id
               WHERE f.closed_by_id IS NULL AND ({NOT_NETTED} OR EXISTS ({UNFINISHED_LEG}))
                 AND NOT EXISTS (SELECT FROM clearing_leg l WHERE l.trade_id = f.trade_id AND l.status = 'sent')""",
    rebuilt=NOTHING,
    label="""(SELECT format('trade %%s, account %%s/%%s', t.trade, m.code, a.code) FROM clearing_fraction f
              JOIN clearing_trade t ON t.id = f.trade_id JOIN accounts_account a ON a.id = f.account_id
              JOIN accounts_member m ON m.id = a.member_id WHERE f.id = key)""",
)

ESCROWS = Comparison(
    "What is collected ahead is held only for a trade that has yet to open",
    ("the amount held",),
    stored="""SELECT t.id, e.amount * (t.status <> 'waiting' AND NOT EXISTS (
                  SELECT FROM clearing_leg l WHERE l.trade_id = t.id AND l.kind = 'opening'
                    AND l.status IN ('scheduled', 'sent', 'failed')))::int
              FROM clearing_escrow e JOIN clearing_trade t ON t.id = e.trade_id WHERE e.status = 'held'""",
    rebuilt=NOTHING,
    label="(SELECT 'trade ' || trade FROM clearing_trade WHERE id = key)",
)

CHECKS = (GRANTS, ESCROWS)
