"""How the search box's time grows with the trades. It exits with 1 if any search takes over twice as long.

python -m benchmarks.search [TRADES]
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil  # type: ignore[import-untyped]

from benchmarks import day
from portal import environment

FEW_TRADES = 20_000
ACCOUNTS = 2_000
TURNS = 5
MOST_GROWTH = 2
SEARCHES = {
    "a trade's id": "b260708-0000020",
    "the start of many ids": "b2607",
    "another firm's trade": "b260708-0000002",
    "a share": "s7",
    "a share and an id": "s7 b260708",
    "a share never traded": "quiet",
    "an account": "00042",
    "a name, which no trade has": "maria gomez",
}


def add_trades(first: int, last: int) -> None:
    """By SQL, with their fractions. One trade in ten is of M0."""
    from core.database import query

    sizes = {"members": day.MEMBERS, "shares": day.SHARES, "accounts": ACCOUNTS // day.MEMBERS}
    query(
        """WITH made AS (
               INSERT INTO clearing_trade (trade, date, time, product, symbol, quantity, price, buyer, buyer_account,
                   seller, seller_account, extras, amount, instrument_id, settlement_date, status, reason, received_at)
               SELECT 'B260708-' || lpad(n::text, 7, '0'), %(day)s, '10:00', 'cash', share.symbol, 100, 2000,
                   'M' || n %% %(members)s, code, 'M' || (n + 1) %% %(members)s, code, '', 200000, share.id, %(due)s,
                   'accepted', '', now()
               FROM generate_series(%(first)s::int, %(last)s::int) n,
                   LATERAL (SELECT lpad((n / 400 %% %(accounts)s)::text, 5, '0')) account (code),
                   market_instrument share
               WHERE share.symbol = 'S' || n / %(members)s %% %(shares)s
               ORDER BY n
               RETURNING *)
           INSERT INTO clearing_fraction (trade_id, side, account_id, quantity, amount, settlement_date)
           SELECT made.id, side, account.id, quantity, amount, settlement_date
           FROM made, LATERAL (VALUES ('buy', buyer, buyer_account), ('sell', seller, seller_account))
                   AS sides (side, firm, code)
               JOIN accounts_member member ON member.code = firm
               JOIN accounts_account account ON account.member_id = member.id AND account.code = sides.code""",
        {"first": first, "last": last, "day": day.TRADE_DATE, "due": day.SETTLEMENT_DATE, **sizes},
    )
    query("VACUUM ANALYZE")


def _processor_ms(act: Callable[[], object]) -> float:
    """Of Python and PostgreSQL together, a turn. Unlike the clock's time, it does not count other programs' load."""
    from core.database import query

    query("SET max_parallel_workers_per_gather = 0")  # their time would not be counted
    act()  # to warm the caches
    server = psutil.Process(query("SELECT pg_backend_pid()")[0][0])
    started = time.process_time() + sum(server.cpu_times()[:2])
    for _ in range(TURNS):
        act()
    return (time.process_time() + sum(server.cpu_times()[:2]) - started) * 1_000 / TURNS


def time_searches() -> dict[tuple[str, str], float]:
    """The whole page, by reader and search."""
    from django.test import Client

    from accounts.models import User

    def search(client: Client, text: str) -> None:
        assert client.get("/search/", {"q": text}).status_code == 200

    taken: dict[tuple[str, str], float] = {}
    for user in User.objects.order_by("id"):
        client = Client(headers={"Host": "localhost"})
        client.force_login(user)
        for name, text in SEARCHES.items():
            taken[user.username, name] = _processor_ms(partial(search, client, text))
    return taken


def open_market() -> None:
    from accounts.agents.grants import set_grant
    from accounts.members.services import admit_agent
    from accounts.models import Account, Agent, Member, User
    from market.models import Instrument

    day.open_market(0, ACCOUNTS)
    Instrument.objects.create(symbol="QUIET", isin="COC04PA00016")
    agent = admit_agent(actor=None, agent=Agent(code="A1", name="Made up"))
    for account in Account.objects.filter(code="00000"):  # one trade in a hundred
        set_grant(actor=None, account=account, agent=agent, is_active=True)
    User.objects.create_user("member", role="member", member=Member.objects.get(code="M0"), profiles=["inquiry"])
    User.objects.create_user("agent", role="agent", agent=agent, profiles=["inquiry"])
    User.objects.create_user("operator", role="operator")


def measure(count: int) -> float:
    """Prints the table, and returns the worst growth."""
    open_market()
    add_trades(1, FEW_TRADES)
    few = time_searches()
    add_trades(FEW_TRADES + 1, count)
    many = time_searches()
    print(f"{'milliseconds, by trades':<38}{FEW_TRADES:>10,}{count:>12,}{'growth':>8}")
    for key, taken in many.items():
        print(f"{': '.join(key):<38}{few[key]:10.0f}{taken:12.0f}{taken / few[key]:8.2f}")
    return max(many[key] / few[key] for key in many)


if __name__ == "__main__":
    os.environ["CRCC_MODE"] = "demo"
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder), broker=False, durable=False):
        environment.start_django(migrate=True)
        growth = measure(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
    sys.exit(growth > MOST_GROWTH)
