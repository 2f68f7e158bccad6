"""A trade's certificate: its terms, and each allocation, give-up or annulment that the reader may see."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.blotter.history import history_of
from clearing.netting.certificate import certificate
from clearing.trades.models import Fraction, Trade, reason_article
from core import formats


def trade_certificate(trade: Trade, user: User) -> HttpResponse:
    """`trade` comes with the user's `open_fractions`."""
    articles = trade.product_type.articles
    is_annulled = trade.status == Trade.Status.ANNULLED
    return certificate(
        f"trade-{trade.trade}",
        title=f"{_('Trade')} {trade.trade}",
        status=trade.progress[1],
        article=articles.annulment if is_annulled else reason_article(trade.reason, trade.product),
        facts=list(_facts(trade, user)),
    )


def _facts(trade: Trade, user: User) -> Iterator[tuple[str, Any]]:
    yield _("Product"), trade.get_product_display()
    yield _("Trade date"), formats.day(trade.date)
    yield _("Quantity"), f"{formats.number(trade.quantity)} {trade.symbol}"
    if trade.price:
        yield _("Price"), formats.price(trade.price)
        yield _("Amount"), formats.pesos(trade.amount)
    yield from _settlement(trade)
    if trade.reason:
        yield _("Reason"), trade.get_reason_display()
    history = history_of(trade, user)
    if history.first_fractions:
        yield formats.moment(trade.received_at), " · ".join(map(_held, history.first_fractions))
    for record, title, opened in history.records:
        parts = [str(title), *map(_held, opened), record.note]
        yield formats.moment(record.at), " · ".join(filter(None, parts))


def _settlement(trade: Trade) -> Iterator[tuple[str, Any]]:
    product = trade.product_type
    if trade.settlement_date:
        yield _("Return date") if product.has_return_leg else _("Settlement date"), formats.day(trade.settlement_date)
    if product.has_return_leg and trade.return_amount is not None:
        yield str(product.return_label), formats.pesos(trade.return_amount)


def _held(fraction: Fraction) -> str:
    return f"{fraction.account}: {fraction.trade.role_on(fraction.side)} {formats.number(fraction.quantity)}"
