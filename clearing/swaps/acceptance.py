"""Takes in swaps: any number of them with the same few queries."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, Swap, SwapSide, User
from accounts.segments import segment_of
from clearing.acceptance.intake import CONFLICT, REFUSED, Receipt, count_receipts, explain
from clearing.arrears.occasions import barred_on
from clearing.halts.models import Halt
from clearing.swaps.rules import SwapReport
from clearing.swaps.sides import Decided, end_swaps, store_swaps
from clearing.trades.models import Reason, reason_article
from clearing.trades.rules import Conditions, Listing, Report, first_objection
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.memory import collector_paused
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text
from guarantees.basis import Basis
from guarantees.swaps.limits import Proposal, SwapChecker
from guarantees.swaps.market import ARTICLE, market_of
from market import sessions
from market.curves.models import NAME
from market.curves.reading import read_fixings
from market.rates.compounding import MissingFixing
from market.rates.schedule import periods_of
from market.rates.swap import Terms, has_valid_term
from market.sessions import Session

BOOK = Account.Book.SWAPS
LISTING = Listing(known={NAME}, eligible={NAME})
OWN_WORDS: dict[str, Text] = {
    Reason.INVALID_TERM: gettext_lazy("A swap must end after its start and after today, within the longest term."),
    Reason.INVALID_ACCOUNT: gettext_lazy("Each side needs an active account of the swaps segment."),
    Reason.UNPRICED: gettext_lazy("It cannot be margined: the curve's history is too short, or a fixing is missing."),
}
ARTICLES: dict[str, str] = {
    Reason.INVALID_ACCOUNT: "5.3.1.1",
    Reason.UNPRICED: ARTICLE,
    Reason.LIMIT_EXCEEDED: ARTICLE,
    Reason.OUTSIDE_SEGMENT: reason_article(Reason.OUTSIDE_SEGMENT),
}


def explain_swap(trade: str, reason: str) -> Refusal:
    if reason == CONFLICT:
        return explain(trade, reason)
    return Refusal(reason, OWN_WORDS.get(reason) or Reason(reason).label, ARTICLES.get(reason, ""))


@transaction.atomic
def receive_swaps(*, actor: User | None, reports: Sequence[SwapReport]) -> list[Receipt]:
    """Decides each swap, in order. Sending one again changes nothing."""
    require(actor, Right.SEND_TRADES)
    locks.take(locks.Lock.BOOKS)
    stored = Swap.objects.filter(trade__in={report.trade for report in reports})
    known = {
        facts[0]: Decided(SwapReport(*facts), reason=reason)
        for *facts, reason in stored.values_list(*SwapReport._fields, "reason")
    }
    firsts: dict[str, SwapReport] = {}
    for report in reports:
        if report.trade not in known:
            firsts.setdefault(report.trade, report)
    with collector_paused():
        fresh = {each.report.trade: each for each in _decide(list(firsts.values()), clock.now())}
    receipts = []
    for report in reports:
        is_repeated = report.trade in known
        first = known.setdefault(report.trade, fresh.get(report.trade) or known[report.trade])
        if first.report == report:
            receipts.append(Receipt(report.trade, first.status, first.reason, is_repeated))
        else:
            receipts.append(Receipt(report.trade, REFUSED, CONFLICT))
    if receipts:
        audit.record(actor, "swaps.received", receipts[0].trade, counts=count_receipts(receipts))
    return receipts


def _decide(reports: Sequence[SwapReport], now: datetime) -> list[Decided]:
    if not reports:
        return []
    door = _Door(now, reports)
    decided = [door.examine(report) for report in reports]
    places = [place for place, each in enumerate(decided) if not each.reason]
    proposals = [Proposal(each.payer, each.receiver, each.report.terms) for each in decided if not each.reason]
    if proposals:
        checker = SwapChecker(proposals)
        for number, place in enumerate(places):
            if not checker.admit(number):
                decided[place] = decided[place]._replace(reason=Reason.LIMIT_EXCEEDED.value)
        checker.finish()
    store_swaps(decided)
    return decided


class Admissible:
    """Whether a swap with some terms can be cleared today, whoever holds it."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.fixings = read_fixings(basis.calendar, basis.day)
        self._can_value: dict[object, bool] = {}

    def objection_to(self, terms: Terms) -> str:
        if not has_valid_term(terms, int(self.basis.parameters["swaps_longest_months"]), self.basis.calendar):
            return Reason.INVALID_TERM.value
        key = terms.schedule if terms.start < self.basis.next_day else None
        if key not in self._can_value:
            self._can_value[key] = self._has_history() and self._has_fixings(terms)
        return "" if self._can_value[key] else Reason.UNPRICED.value

    def _has_history(self) -> bool:
        try:
            return bool(market_of(self.basis).moves)
        except Refusal:
            return False

    def _has_fixings(self, terms: Terms) -> bool:
        """Those of its running period, so that it cannot hold tonight's close back. Today's may still come."""
        day = self.basis.day
        running = next(period for period in periods_of(*terms.schedule, self.basis.calendar) if period.end > day)
        try:
            self.fixings.growth(running.start, day)
            if running.start <= day:
                market_of(self.basis).fixings.on(day)
        except MissingFixing:
            return False
        return True


class _Door:
    """What a batch is checked against."""

    def __init__(self, now: datetime, reports: Sequence[SwapReport]) -> None:
        basis = Basis(now.date())
        self.admissible = Admissible(basis)
        self.conditions = _conditions(now, basis)
        members = {code for each in reports for code in (each.payer, each.receiver)}
        usable = Account.objects.taking_trades(BOOK, basis.day).filter(member__code__in=members)
        self.accounts = {(member, code): pk for member, code, pk in usable.values_list("member__code", "code", "pk")}

    def examine(self, swap: SwapReport) -> Decided:
        parties = (swap.payer, swap.payer_account, swap.receiver, swap.receiver_account)
        as_trade = Report(swap.trade, swap.date, swap.time, BOOK, NAME, swap.notional, swap.fixed_rate, *parties)
        if reason := first_objection(as_trade, self.conditions, LISTING):
            return Decided(swap, reason=reason)
        payer = self.accounts.get((swap.payer, swap.payer_account))
        receiver = self.accounts.get((swap.receiver, swap.receiver_account))
        if payer is None or receiver is None:
            return Decided(swap, reason=Reason.INVALID_ACCOUNT.value)
        return Decided(swap, payer, receiver, self.admissible.objection_to(swap.terms))


def _conditions(now: datetime, basis: Basis) -> Conditions:
    today, segment = basis.day, segment_of(BOOK).code
    window, barred = sessions.windows(today)[Session.SWAPS], barred_on(today)
    members = Member.objects.select_related("clearing_member")
    return Conditions(
        today=today,
        now=now.time(),
        hours={BOOK: (window.opens, window.closes)} if basis.calendar.is_business_day(today) else {},
        halts={BOOK: [each.hours for each in Halt.objects.filter(day=today, segment__in=["", segment])]},
        member_can_trade={each.code: each.can_trade and each.clearer.pk not in barred for each in members},
        outsiders={BOOK: {each.code for each in members if segment not in each.segments}},
        shares=set(),
        eligible=set(),
        repo_eligible=set(),
        contracts={},
    )


def check_annullable(swap: Swap) -> None:
    if swap.status != Swap.Status.ACCEPTED:
        raise Conflict("not_open", _("The swap is not open."))
    closes_at = clock.at(swap.date, sessions.windows(swap.date)[Session.CLOSE].opens)
    if clock.now() >= closes_at:
        raise Refusal("too_late", _("A trade can be annulled only on its own day, before the close."))
    if swap.sides.exclude(closed_at=None).exists():
        raise Refusal("transferred", _("The swap has been transferred. Its holders can agree to end it."))


@four_eyes("swap.annul", gettext_lazy("Annul a swap"), Right.SEND_TRADES, for_operators=lambda **_arguments: True)
@transaction.atomic
def annul_swap(*, actor: User | None, swap: Swap, reason: str) -> None:
    """For one that was reported by mistake. Nothing has been paid on it yet, and no fee is."""
    require(actor, Right.SEND_TRADES)
    locks.take(locks.Lock.BOOKS)
    swap.refresh_from_db()
    check_annullable(swap)
    end_swaps([swap.pk], Swap.Status.ANNULLED)
    for member in Member.objects.filter(pk__in=SwapSide.objects.filter(swap=swap).values("account__member")):
        audit.record(actor, "swap.annulled", swap, member.code, reason=reason)
        text = gettext_noop("The swap %(trade)s has been annulled: %(reason)s")
        notify(users_with(Right.MAINTAIN, member), text, swap.path, trade=swap.trade, reason=reason)
