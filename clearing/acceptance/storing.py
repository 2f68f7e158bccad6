"""Writes a batch of decided trades, with their fractions and positions.

Rows are made while the database takes in those before them, so the two work at once.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from accounts.positions.book import Deal, add_deals
from clearing.trades.models import Fraction, Trade
from clearing.trades.product import codes_where
from clearing.trades.reference import Reference
from clearing.trades.rules import Report
from core.database import copy_rows, reserve_ids

TRADE_COLUMNS = (*Report._fields, "id", "amount", "instrument_id", "settlement_date", "status", "reason", "received_at")
FRACTION_COLUMNS = (
    *("trade_id", "side", "account_id", "settlement_date", "quantity", "amount"),
    *("marked_agent_id", "reference"),
)


def status_of(reason: str, deal: Deal | None) -> str:
    return "rejected" if reason else "accepted" if deal else "waiting"


def store_trades(
    reports: Sequence[Report],
    reasons: Sequence[str],
    deals: Sequence[Deal | None],
    reference: Reference,
    now: datetime,
    *,
    is_bounded: bool,
) -> None:
    """Each report comes with the reason for which it was rejected, or its deal if it was accepted."""
    ids = reserve_ids(Trade, len(reports))
    copy_rows(Trade, TRADE_COLUMNS, _trades(zip(ids, reports, reasons, deals, strict=True), reference, now))
    open_deals(ids, reports, deals, reference, is_bounded=is_bounded)


def open_deals(
    ids: Sequence[int],
    reports: Sequence[Report],
    deals: Sequence[Deal | None],
    reference: Reference,
    *,
    is_bounded: bool,
) -> None:
    """The fractions and positions of the stored trades that have a deal."""
    alike = defaultdict[tuple[str, date, date], list[Deal]](list)
    copy_rows(Fraction, FRACTION_COLUMNS, _fractions(zip(ids, reports, deals, strict=True), reference))
    for report, deal in zip(reports, deals, strict=True):
        if deal:
            alike[report.product, report.date, deal.due].append(deal)
    for terms, some in alike.items():
        add_deals(*terms, some, is_bounded=is_bounded)


def _trades(
    decided: Iterable[tuple[int, Report, str, Deal | None]], reference: Reference, now: datetime
) -> Iterator[tuple[Any, ...]]:
    received_at = now.isoformat()
    for pk, report, reason, deal in decided:
        if deal:
            yield (*report, pk, deal.amount, deal.instrument, deal.due, "accepted", "", received_at)
        else:
            amount, instrument = reference.terms_of(report).amount, reference.instrument_ids.get(report.symbol)
            yield (*report, pk, amount, instrument, None, status_of(reason, deal), reason, received_at)


def _fractions(decided: Iterable[tuple[int, Report, Deal | None]], reference: Reference) -> Iterator[tuple[Any, ...]]:
    with_agents = codes_where(lambda product: product.sessions.agents)
    for pk, report, deal in decided:
        if not deal:
            continue
        buyer, seller, _instrument, due, quantity, amount = deal
        options = json.loads(report.extras) if report.extras and report.product in with_agents else None
        for side, party, account in (("buy", "buyer", buyer), ("sell", "seller", seller)):
            agent, package = reference.usual_agents.get(account), ""
            if options:
                agent = reference.agent_ids.get(options.get(f"{party}_agent", ""), agent)
                package = options.get(f"{party}_reference", "")
            yield pk, side, account, due, quantity, amount, agent, package
