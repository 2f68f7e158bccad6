"""Released names that took or listed products by their code. Each now asks the product."""

from decimal import Decimal

from django.db.models import Q

from clearing.trades.answers import PenaltyRates
from clearing.trades.product import PRODUCTS, codes_where
from clearing.trades.rules import Conditions, Report, first_objection
from market.sessions import Session

ACCEPTANCE = {code: each.sessions.acceptance for code, each in PRODUCTS.items() if each.early}
AGENTS = {code: each.sessions.agents for code, each in PRODUCTS.items() if each.waits}
BOOKS = {code: each.book for code, each in PRODUCTS.items() if not each.waits}
OPENS_WITH = {code: each.sessions.legs_open for code, each in PRODUCTS.items() if each.early}
ENDS_WITH = {code: each.sessions.legs_end for code, each in PRODUCTS.items() if each.early}
NOT_REPOS = Q(seller__product__in=codes_where(lambda each: each.delay_ends_in_cash))
ANNULMENT_ARTICLES = {code: each.articles.annulment for code, each in PRODUCTS.items() if each.waits}
EARLY_ARTICLES = {code: each.early.article for code, each in PRODUCTS.items() if each.early}
EARLY_SESSIONS = {code: each.early.session for code, each in PRODUCTS.items() if each.early}
PACKAGE_SESSIONS = {code: each.sessions.agents for code, each in PRODUCTS.items() if each.sessions.agents}


def rejection_reason(report: Report, conditions: Conditions) -> str:
    return first_objection(report, conditions, PRODUCTS[report.product].listing(conditions))


def repriced(product: str, initial: int, final: int, old_days: int, new_days: int) -> int:
    return PRODUCTS[product].repriced(initial, final, old_days, new_days)


def is_recall(product: str, by_seller: bool, has_recall: bool) -> bool:
    return PRODUCTS[product].imposes_repricing(by_seller=by_seller, has_recall=has_recall)


def is_automatic(product: str, by_seller: bool, same_member: bool, reprices: bool, has_recall: bool) -> bool:
    asked = PRODUCTS[product].is_early_unilateral(by_seller=by_seller, reprices=reprices, has_recall=has_recall)
    return same_member or asked


def penalty_rate(product: str, ibr: Decimal, spread: Decimal, usury: Decimal) -> Decimal:
    return PRODUCTS[product].penalty_rate(PenaltyRates(ibr, spread, usury))


def session_of(product: str, is_due_today: bool) -> Session:
    return PRODUCTS[product].agents_session(is_due_today=is_due_today)
