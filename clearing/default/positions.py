"""The portfolio of a segment whose open business is positions: everything but swaps."""

from collections import Counter, defaultdict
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
from clearing.default import merging, splitting
from clearing.default.porting import check_no_delays, check_no_settlement_running
from clearing.default.resources import unit_value
from clearing.packages.models import PackageItem
from clearing.trades.models import Fraction, Reason, Trade
from clearing.trades.portfolios import Hedge, Piece, Portfolio, Prices, Taker
from clearing.trades.product import PRODUCTS
from clearing.trades.rules import Report, first_objection
from clearing.trades.unsettled import unsettled
from core import clock, formats
from core.money import round_pesos
from core.refusals import Refusal
from guarantees.basis import Basis
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.limits.checker import LimitChecker
from guarantees.margin.rules import floored
from guarantees.models import PaidToDate
from guarantees.segments import book_kinds
from market.models import Instrument

PLEDGED = "pledged"  # in place of a product: a repo's pledged shares, which go with the repo
# The lines of a margin that are a gain or a loss so far, and not the risk of one to come.
RESULT_LINES = ("adjustment", "repo_value", "loan", "unsettled", "floor")

_Place = tuple[int, Instrument, str, date | None]  # account, instrument, product and settlement date


def _key(account: int, instrument: int, product: str, due: date | None) -> str:
    return f"{account}:{instrument}:{product}:{due or ''}"


def _instruments_by_account(pieces: Sequence[Piece]) -> dict[int, set[int]]:
    instruments = defaultdict(set)
    for piece in pieces:
        instruments[piece.account].add(int(piece.key.split(":")[1]))
    return instruments


class Positions(Portfolio):
    """A family is a share or a bond, or a group of contracts, so that what offsets within it stays together."""

    def __init__(self, *, has_hedges: bool = False) -> None:
        self.hedge_terms = ("symbol",) if has_hedges else ()

    def pieces(self, accounts: QuerySet[Account], prices: Prices) -> list[Piece]:
        quantities: Counter[_Place] = Counter()
        cash: Counter[_Place] = Counter()  # that its holder will receive
        values: Counter[_Place] = Counter()
        for each in Position.objects.filter(account__in=accounts).select_related("instrument"):
            place = (each.account_id, each.instrument, each.product, each.settlement_date)
            net = each.bought - each.sold
            due = (each.sell_amount - each.buy_amount) * PRODUCTS[each.product].seller_cash_sign
            quantities[place] += net
            cash[place] += due
            values[place] += round_pesos(self.worth(each.instrument, net, prices) + due)
        contracts = {place[:2]: place for place in quantities}
        for paid in PaidToDate.objects.filter(account__in=accounts).select_related("instrument"):
            given_up = (paid.account_id, paid.instrument, "", paid.instrument.expiry)
            settled = contracts.get((paid.account_id, paid.instrument), given_up)
            cash[settled] -= paid.amount
            values[settled] -= paid.amount
        for holding in HOLDINGS.filter(account__in=accounts, purpose=Purpose.REPO, quantity__gt=0):
            assert holding.account_id and holding.instrument
            pledged = (holding.account_id, holding.instrument, PLEDGED, None)
            quantities[pledged] = holding.quantity - holding.leaving
            values[pledged] = int(quantities[pledged] * unit_value(holding.instrument, prices))
        return sorted(self._piece(place, quantities[place], cash[place], value) for place, value in values.items())

    def _piece(self, place: _Place, quantity: int, cash: int, value: int) -> Piece:
        account, instrument, product, due = place
        terms = (instrument.symbol, product, str(due or ""), str(cash))
        family = instrument.group or instrument.symbol
        return Piece(_key(account, instrument.pk, product, due), account, family, terms, quantity, value)

    def worth(self, instrument: Instrument, quantity: int, prices: Prices) -> Decimal:
        return quantity * instrument.size * unit_value(instrument, prices)

    def describe(self, terms: Sequence[str]) -> str:
        symbol, product, due, cash = terms
        if product == PLEDGED:
            label = _("Pledged for its repos")
            return f"{symbol} · {label}"
        dated = _("ends on %(day)s, against %(cash)s") % {
            "day": formats.day(date.fromisoformat(due)),
            "cash": formats.pesos(int(cash)),
        }
        return f"{symbol} · {PRODUCTS[product].label} · {dated}" if product else f"{symbol} · {dated}"

    def holders(self, accounts: QuerySet[Account]) -> set[int]:
        """With those that have only a derivative's result to date."""
        rows = (model.objects.filter(account__in=accounts) for model in (Position, PaidToDate))
        return {account for each in rows for account in each.values_list("account", flat=True)}

    def has_dealt(self, accounts: QuerySet[Account], since: date) -> bool:
        return Fraction.objects.filter(account__in=accounts, settlement_date__gte=since).exists()

    def risk(self, basis: Basis, pieces: Sequence[Piece]) -> int:
        """Books are read from positions, so the pieces are copied to an account that does not exist, and undone."""
        keys = {piece.key for piece in pieces}
        held = Position.objects.filter(account__in={piece.account for piece in pieces}).select_related("account")
        by_book: dict[str, list[Position]] = defaultdict(list)
        for each in held:
            if _key(each.account_id, each.instrument_id, each.product, each.settlement_date) in keys:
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

    def transfer(self, actor: User | None, pieces: Sequence[Piece], takers: Sequence[Taker]) -> None:
        """An account's pieces in one instrument are of one family, and so always go together."""
        dealer, today = splitting.Dealer(actor, takers), clock.today()
        instruments = _instruments_by_account(pieces)
        for account in Account.objects.filter(pk__in=instruments).select_related("member").order_by("id"):
            check_no_settlement_running(today, segment_of(account.book))
            check_no_delays(account)
            held = instruments[account.pk]
            for taker in takers:
                _check_can_deliver(Position.objects.filter(account=account, instrument__in=held), taker.account)
            fractions = list(_open_fractions(Q(account=account, trade__instrument__in=held)))
            dealer.share_out(account, held, fractions)
            _leave_packages(account.pk, fractions)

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


def _check_can_deliver(positions: QuerySet[Position], target: Account) -> None:
    if target.cash_account is None and positions.filter(instrument__is_deliverable=True).exists():
        message = _("Deliverable share futures need a linked cash account of the same holder. Create that one first.")
        raise Refusal("cash_account_missing", message, "2.3.1.1")
