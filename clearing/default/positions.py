"""The portfolio of a segment whose open business is positions: everything but swaps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Position, User
from accounts.positions.book import PositionChanges, PositionKey
from accounts.segments import segment_of
from clearing.acceptance.intake import explain, register_accepted
from clearing.acceptance.reference import read_reference
from clearing.default import merging, splitting, valuing
from clearing.default.porting import check_no_delays, check_no_settlement_running
from clearing.packages.models import PackageItem
from clearing.packages.payers import follow_payers
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Reason, Record, Trade
from clearing.trades.portfolios import Hedge, Piece, Portfolio, Prices, Taker
from clearing.trades.product import PRODUCTS
from clearing.trades.rules import Report, first_objection
from clearing.trades.unsettled import unsettled
from core import clock
from core.refusals import Refusal
from guarantees.basis import Basis
from guarantees.limits.checker import LimitChecker
from guarantees.margin.rules import floored
from guarantees.models import PaidToDate
from guarantees.segments import book_kinds

# The lines of a margin that are a gain or a loss so far, and not the risk of one to come.
RESULT_LINES = ("adjustment", "repo_value", "loan", "unsettled", "interest", "floor", "bond_value", "bond_floor")


class Positions(Portfolio):
    """A family is a share or a bond, or a group of contracts, so that what offsets within it stays together."""

    def __init__(self, *, has_hedges: bool = False) -> None:
        self.hedge_terms = ("symbol",) if has_hedges else ()

    def pieces(self, accounts: QuerySet[Account], prices: Prices) -> list[Piece]:
        return sorted(valuing.Valuation(accounts, prices).pieces())

    def describe(self, terms: Sequence[str]) -> str:
        return valuing.in_words(terms)

    def holders(self, accounts: QuerySet[Account]) -> set[int]:
        """With those that have only a derivative's result to date."""
        rows = (model.objects.filter(account__in=accounts) for model in (Position, PaidToDate))
        return {account for each in rows for account in each.values_list("account", flat=True)}

    def has_dealt(self, accounts: QuerySet[Account], since: date) -> bool:
        return Fraction.objects.filter(account__in=accounts, settlement_date__gte=since).exists()

    def successor_of(self, account: Account) -> Account | None:
        held = Fraction.objects.filter(account=account)
        last = held.filter(closed_by__type=Record.Type.PORTING).order_by("closed_by").last()
        if last is None or held.filter(pk__gt=last.pk, closed_by=None).exists():
            return None
        successor = Fraction.objects.filter(opened_by=last.closed_by).exclude(account__member=account.member).first()
        return successor.account if successor else None

    def risk(self, basis: Basis, pieces: Sequence[Piece]) -> int:
        """Books are read from positions, so the pieces are copied to an account that does not exist, and undone."""
        keys = {piece.key for piece in pieces}
        held = Position.objects.filter(account__in={piece.account for piece in pieces})
        held = held.select_related("account", "instrument")
        by_book: dict[str, list[Position]] = defaultdict(list)
        for each in held:
            if valuing.place_of(each).key in keys:
                by_book[each.account.book].append(each)
        return sum(_risk_in(basis, book, positions) for book, positions in by_book.items())

    def move_account(self, actor: User | None, account: Account, target: Account) -> None:
        _check_can_deliver(Position.objects.filter(account=account), target)
        fractions = list(_open_fractions(Q(account=account)))
        merging.move_into(target, fractions, actor)
        _leave_packages(account.pk, fractions)
        for paid in PaidToDate.objects.filter(account=account):
            merging.add_paid(target, paid.instrument_id, paid.amount)
            paid.delete()
        merging.move_pledges(account, target)
        _ask_the_new_payers(fractions)

    def transfer(self, actor: User | None, pieces: Sequence[Piece], takers: Sequence[Taker]) -> None:
        """An account's pieces in one instrument are of one family, and so always go together."""
        instruments = defaultdict(set)
        for piece in pieces:
            instruments[piece.account].add(valuing.instrument_of(piece))
        dealer, moved = splitting.Dealer(actor, takers), []
        for account in Account.objects.filter(pk__in=instruments).select_related("member").order_by("id"):
            check_no_settlement_running(clock.today(), segment_of(account.book))
            check_no_delays(account)
            held = instruments[account.pk]
            for taker in takers:
                _check_can_deliver(Position.objects.filter(account=account, instrument__in=held), taker.account)
            fractions = list(_open_fractions(Q(account=account, trade__instrument__in=held)))
            dealer.share_out(account, held, fractions)
            _leave_packages(account.pk, fractions)
            moved += fractions
        _ask_the_new_payers(moved)

    def hedge(self, actor: User | None, name: str, account: Account, counterparty: Account, hedge: Hedge) -> str:
        """It is checked as any trade is, but for its parties' standing and limits."""
        product = next(each for each in PRODUCTS.values() if each.book == account.book and not each.waits)
        buyer, seller = (account, counterparty) if hedge.is_buy else (counterparty, account)
        parties = (buyer.member.code, buyer.code, seller.member.code, seller.code)
        now = clock.now()
        report = Report(name, now.date(), now.time(), product.code, hedge.symbol, hedge.quantity, hedge.price, *parties)
        if reason := next(filter(None, _objections(report, [account, counterparty])), ""):
            raise explain(name, reason)
        register_accepted([report], [account, counterparty])
        return Trade.objects.get(trade=name).path


def _objections(report: Report, accounts: Sequence[Account]) -> Iterator[str]:
    """Each is asked only if those before it found nothing."""
    product, reference = PRODUCTS[report.product], read_reference(clock.now(), [report])
    reference.account_ids.update({(each.member.code, each.code, each.book): each.pk for each in accounts})
    conditions = replace(reference.conditions, member_can_trade={report.buyer: True, report.seller: True})
    yield first_objection(report, conditions, product.listing(conditions))
    deal = reference.deal_of(report)
    yield product.objection_to(report, deal, reference, LimitChecker(deals=[deal]))
    yield Reason.OUT_OF_RANGE.value if reference.is_out_of_range(report) else ""


def _risk_in(basis: Basis, account_book: str, positions: Sequence[Position]) -> int:
    nobody = -(uuid4().int % 2**62) - 1
    copies = PositionChanges()
    for each in positions:
        dates = (each.trade_date, each.settlement_date)
        key = PositionKey(nobody, each.instrument_id, *dates, each.product, trade_key=each.trade_key)
        copies.add(key, is_buy=True, quantity=each.bought, amount=each.buy_amount)
        copies.add(key, is_buy=False, quantity=each.sold, amount=each.sell_amount)
    kind = book_kinds()[account_book]
    book = kind.new(Account.Kind.OWN, {})
    with transaction.atomic():
        copies.apply()
        kind.load(basis, {nobody: book})
        transaction.set_rollback(True)
    return floored(sum((line.amount for line in book.lines(basis.terms) if line.kind not in RESULT_LINES), Decimal(0)))


def _open_fractions(which: Q) -> QuerySet[Fraction]:
    fractions = Fraction.objects.open().filter(unsettled(clock.today()), which, trade__status=Trade.Status.ACCEPTED)
    return fractions.select_related("trade").order_by("id")


def _leave_packages(account: int, fractions: Sequence[Fraction]) -> None:
    PackageItem.objects.filter(account=account, trade__in=[each.trade_id for each in fractions]).update(is_active=False)


def _ask_the_new_payers(moved: Sequence[Fraction]) -> None:
    """Of an opening leg that has not settled. What was collected ahead for it goes back to whoever gave it."""
    gross = {each.trade_id for each in moved if each.is_gross}
    for leg in Leg.objects.unfinished().filter(kind=Leg.Kind.OPENING, trade__in=gross).order_by("id"):
        follow_payers(leg.trade)


def _check_can_deliver(positions: QuerySet[Position], target: Account) -> None:
    if target.cash_account is None and positions.filter(instrument__is_deliverable=True).exists():
        message = _("Deliverable share futures need a linked cash account of the same holder. Create that one first.")
        raise Refusal("cash_account_missing", message, "2.3.1.1")
