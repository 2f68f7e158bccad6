"""At the close: each swap's variation, price alignment and coupon, and its end (art. 5.4.3.2)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from functools import partial

from django.db.models import Exists, OuterRef

from accounts.models import Account, Swap, SwapMark, SwapSide
from accounts.positions.book import mark_changed
from accounts.swaps.reading import open_sides
from clearing.charges.models import Charge
from clearing.swaps.models import SwapRequest
from clearing.swaps.sides import end_swaps, lapse
from core import clock, locks
from core.database import copy_rows, in_array
from core.incidents.setbacks import Setback
from core.incidents.units import Units
from core.lookout import Lookout
from core.workings import working
from market import sessions
from market.curves.models import NAME, Curve
from market.curves.reading import no_curve, no_fixing, read_fixings
from market.rates.compounding import MissingFixing
from market.rates.swap import Closing, Holding, LastMark, Mark, Terms

JOB = "swaps"
# Each is also the name of a mark's figure.
CONCEPTS = (Charge.Concept.VARIATION, Charge.Concept.COUPON, Charge.Concept.PRICE_ALIGNMENT)
OPEN = Lookout({JOB: Swap.objects.open()})


def settle_swaps(day: date) -> dict[str, int]:
    """All swaps stand on one curve and one fixing, so they are one unit. A later close catches up with a missed one."""
    counts: Counter[str] = Counter()
    with Units(JOB, day) as units:
        if OPEN.sighted():
            locks.take(locks.Lock.BOOKS)
            lapse(SwapRequest.objects.filter(requested_at__lte=clock.at(day, time.max)))
            units.do(NAME, partial(_settle, day, counts))
    return dict(counts)


def gaps(day: date) -> Iterator[tuple[str, Setback]]:
    """What the close of `day` would lack, each with its name."""
    if not OPEN.sighted():
        return
    if not Curve.objects.closes().filter(day=day).exists():
        yield NAME, no_curve(day)
    calendar = sessions.calendar()
    last = SwapMark.objects.filter(business_date__lt=day).order_by("-business_date").first()
    since = last.business_date if last and last.swap.status == Swap.Status.ACCEPTED else day
    known = read_fixings(calendar, day).rates
    yield from ((f"{NAME} {each}", no_fixing(each)) for each in calendar.business_days(since, day) if each not in known)


class _Close:
    """One day's curve and fixings, and the sums that come of them."""

    def __init__(self, day: date) -> None:
        curve = Curve.objects.closes().filter(day=day).first()
        if curve is None:
            raise no_curve(day)
        self.day, self.curve = day, curve
        self.closing = Closing(curve.seen_from(day), read_fixings(sessions.calendar(), day))
        if day not in self.closing.fixings.rates:
            raise no_fixing(day)
        self.gains: Counter[tuple[int, str]] = Counter()
        self.losses: Counter[tuple[int, str]] = Counter()

    def mark(self, terms: Terms, last: LastMark | None) -> Mark:
        try:
            return self.closing.mark(terms, last)
        except MissingFixing as missing:
            raise no_fixing(missing.day) from missing

    def count(self, account: int, concept: str, amount: int) -> None:
        (self.gains if amount > 0 else self.losses)[account, concept] += abs(amount)

    def store(self, marks: Mapping[int, Mark], charged_on: date) -> int:
        """Says how many charges it makes."""
        rows = ((swap, self.day, self.curve.pk, *mark) for swap, mark in marks.items())
        copy_rows(SwapMark, ("swap_id", "business_date", "curve_id", *Mark._fields), rows)
        keys = sorted({*self.gains, *self.losses})
        held = Account.objects.filter(pk__in=in_array({account for account, _concept in keys}))
        accounts = held.select_related("member").in_bulk()
        charges = [self._charge(accounts[account], concept, charged_on) for account, concept in keys]
        mark_changed(accounts)
        return len(Charge.objects.bulk_create((each for each in charges if each.amount), batch_size=5_000))

    def _charge(self, account: Account, concept: str, charged_on: date) -> Charge:
        gains, losses = self.gains[account.pk, concept], self.losses[account.pk, concept]
        path = f"/swaps/results/?business_date={self.day}&member={account.member.code}&account={account.code}"
        facts = working(f"OIS {NAME} {self.day}: {{:$}} − {{:$}}", gains, losses) | {"path": path, JOB: str(self.day)}
        place = {"computed_on": charged_on, "member": account.member, "account": account}
        return Charge(concept=concept, amount=gains - losses, facts=facts, **place)


def _settle(day: date, counts: Counter[str]) -> None:
    if not Swap.objects.open().filter(date__lte=day).exists():
        return
    close = _Close(day)
    sides = [side for side in open_sides() if side.terms.date <= day and (not side.last or side.last.day < day)]
    marks: dict[int, Mark] = {}
    for side in sides:
        if side.swap not in marks:
            marks[side.swap] = close.mark(side.terms, side.last)
        for concept in CONCEPTS:
            close.count(side.account, concept, side.holding.share(getattr(marks[side.swap], concept)))
    charges = close.store(marks, day)
    terms = {side.swap: side.terms for side in sides}
    terminated = {pk for pk, each in terms.items() if close.closing.is_terminated(each)}
    matured = [pk for pk, each in terms.items() if pk not in terminated and close.closing.has_matured(each)]
    end_swaps(sorted(terminated), Swap.Status.TERMINATED)
    end_swaps(matured, Swap.Status.MATURED)
    counts.update(swaps=len(marks), charges=charges, closed=len(terminated) + len(matured))


def correct_swaps(day: date, on: date) -> None:
    """Charges on `on` what a corrected curve or fixing changes in the close of `day`, to whoever held each swap then.

    A later close has already put the value right, so then only the coupon and the price alignment can change.
    """
    later = SwapMark.objects.filter(swap=OuterRef("swap"), business_date__gt=day, is_replaced=False)
    standing = SwapMark.objects.standing().filter(business_date=day)
    stored = list(standing.select_related("swap").annotate(is_overtaken=Exists(later)))
    if not stored:
        return
    close = _Close(day)
    wrong, right = {}, {}
    for each in stored:
        was = Mark(*(getattr(each, name) for name in Mark._fields))
        mark = close.mark(each.swap.terms, _mark_before(each))
        if each.is_overtaken:
            mark = mark._replace(value=was.value, variation=was.variation)
        if mark != was:
            wrong[each.swap_id], right[each.swap_id] = was, mark
    for side in SwapSide.objects.at_close(day).filter(swap__in=in_array(right)).select_related("swap"):
        _count_differences(close, side.account_id, side.holding, wrong[side.swap_id], right[side.swap_id])
    standing.filter(swap__in=in_array(right)).update(is_replaced=True)
    close.store(right, on)


def _mark_before(mark: SwapMark) -> LastMark | None:
    if not mark.days:
        return None
    return LastMark(mark.business_date - timedelta(days=mark.days), mark.previous_value, mark.first_period)


def _count_differences(close: _Close, account: int, holding: Holding, wrong: Mark, right: Mark) -> None:
    for concept in CONCEPTS:
        close.count(account, concept, holding.share(getattr(right, concept)) - holding.share(getattr(wrong, concept)))
