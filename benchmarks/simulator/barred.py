"""Nothing new enters an account that is suspended or closed, or a defaulter's (arts. 4.2.1.1, 1.7.2.2)."""

from benchmarks.simulator.history import Violation
from core.database import query

# A future's delivery is no new business, a member answers for its defaulting client, and what is left unallocated
# must go somewhere. A hedge is the clearing house's own act.
HELD = """
    SELECT m.code || '/' || a.code, ARRAY(
               SELECT t.trade FROM clearing_fraction f JOIN clearing_trade t ON t.id = f.trade_id
               WHERE f.account_id = a.id AND f.closed_by_id IS NULL AND t.status = 'accepted'
                 AND t.trade NOT IN (SELECT name FROM clearing_defaulthedge)
                 AND NOT EXISTS (SELECT FROM clearing_record WHERE trade_id = t.id
                                 AND (type = 'L' OR (type = 'Z' AND a.kind = 'own'))))
    FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
    WHERE a.kind <> 'residual' AND (a.status <> 'active' OR m.id IN (
        SELECT member_id FROM clearing_default WHERE closed_at IS NULL))"""


class BarredAccounts:
    def __init__(self) -> None:
        self.trades: dict[str, set[str]] = {}

    def check(self) -> None:
        before, self.trades = self.trades, {account: set(trades) for account, trades in query(HELD)}
        for account in sorted(before.keys() & self.trades.keys()):
            if new := sorted(self.trades[account] - before[account]):
                raise Violation("Nothing enters a barred account", f"{account} took {', '.join(new)}")
