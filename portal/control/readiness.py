"""Each missing or stale price, rate and parameter that tonight's positions need, in time to enter it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Max, Min
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account, Position
from clearing.derivatives.expiry import exercised_against
from clearing.models import DailySettlement, Debt, Delay
from clearing.segments.base import SEGMENTS
from core import clock
from core.access import Right
from core.incidents.models import Incident
from core.incidents.services import close_others, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.notifications import notify, users_with
from core.refusals import Refusal, Text
from guarantees.basis import Basis, stamp_of
from guarantees.segments import book_kinds
from market import sessions
from market.curves.models import NAME
from market.curves.reading import FIXING, read_fixings
from market.definitions import DEFINITIONS
from market.missing import enter_parameter, enter_price
from market.models import Instrument, Parameter, Price
from market.rates.schedule import SPOT_DAYS
from market.shipped import ALWAYS
from portal.control.needs import Held, ends_by, held_by, priced_by

SCOPE = "market_data"
PATH = "/readiness/"
MISSING, STALE = "missing", "stale"
MOST_NAMED = 8


class Gap(NamedTuple):
    item: str  # a symbol, or a parameter's name
    state: str
    cause: Text
    remedy: Remedy
    last_day: date | None = None  # of the value that would be used in its place


def tonight() -> date:
    return sessions.calendar().on_or_after(clock.today())


def gaps(day: date) -> list[Gap]:
    """What would stop some work comes first."""
    held = held_by()
    basis = Basis(day, closing=True)
    every = (basis.instruments[pk] for pk in sorted({each.instrument for each in held}))
    # One that should have ended before waits for its own day's price, as its incident says.
    instruments = [each for each in every if not each.expiry or each.last_day(basis.calendar) > basis.previous_day]
    found = [
        *_prices(basis, instruments),
        *_volatilities(basis, instruments),
        *_terms(basis, held),
        *_rates(basis, held),
        *_fixings(basis, [each for each in instruments if each.is_by_rate]),
        *_of_segments(day),
    ]
    return sorted({gap.item: gap for gap in found}.values(), key=lambda gap: (gap.state, gap.item))


def _of_segments(day: date) -> Iterator[Gap]:
    for segment in SEGMENTS.values():
        for item, lack in segment.gaps(day):
            assert lack.remedy
            yield Gap(item, MISSING, lack.message, lack.remedy)


def _prices(basis: Basis, held: Sequence[Instrument]) -> Iterator[Gap]:
    needed = {pk for each in held for pk in priced_by(basis, each)}
    final = {pk for each in held if ends_by(basis, each) for pk in priced_by(basis, each)}
    for pk in needed:
        instrument, close = basis.instruments[pk], basis.closes.get(pk)
        if close and close.day == basis.day:
            continue
        if pk in final:
            state, text = MISSING, gettext_noop("An expiry needs the closing price of %(symbol)s for %(day)s.")
        elif close:
            state, text = STALE, gettext_noop("%(symbol)s has no close for %(day)s. Its last one is of %(last)s.")
        else:
            state, text = MISSING, gettext_noop("%(symbol)s has no closing price for %(day)s.")
        last = close.day if close else None
        cause = words(text, symbol=instrument.symbol, day=basis.day, last=last)
        yield Gap(instrument.symbol, state, cause, enter_price(instrument, basis.day), last)


def _volatilities(basis: Basis, held: Sequence[Instrument]) -> Iterator[Gap]:
    options = [each for each in held if each.is_option and not ends_by(basis, each)]
    quoted = Price.objects.filter(instrument__in=options, day__lte=basis.day, volatility__isnull=False)
    latest = dict(quoted.values_list("instrument").annotate(Max("day")))
    for option in options:
        if (last := latest.get(option.pk)) != basis.day:
            cause = words(
                gettext_noop("%(symbol)s has no volatility for %(day)s."), symbol=option.symbol, day=basis.day
            )
            yield Gap(option.symbol, STALE if last else MISSING, cause, enter_price(option, basis.day), last)


def _terms(basis: Basis, held: Sequence[Held]) -> Iterator[Gap]:
    by_product = set().union(*basis.product_fluctuations.values())
    for pk, book in {(each.instrument, each.book) for each in held if each.book}:
        instrument = basis.instruments[pk]
        if instrument.expiry:
            yield from _contract_terms(basis, instrument)
        elif pk not in basis.fluctuations and not (book == Account.Book.FINANCING and pk in by_product):
            text = gettext_noop("%(symbol)s has no fluctuation, so it is margined as if it could lose all its value.")
            remedy = enter_parameter("fluctuation", basis.day, instrument)
            yield Gap(f"{instrument} fluctuation", MISSING, words(text, symbol=instrument.symbol), remedy)


def _contract_terms(basis: Basis, contract: Instrument) -> Iterator[Gap]:
    if contract.group not in basis.derivatives.groups:
        cause = words(gettext_noop("The group of %(symbol)s has no parameters."), symbol=contract.symbol)
        remedy = Remedy(_("Check the instrument"), f"/admin/market/instrument/{contract.pk}/change/")
        yield Gap(f"{contract} {contract.group}", MISSING, cause, remedy)
    elif contract.is_option:
        try:
            exercised_against(basis, contract)
        except Refusal:
            cause = words(gettext_noop("The underlying of %(symbol)s is not listed."), symbol=contract.symbol)
            remedy = Remedy(_("List the underlying"), "/admin/market/instrument/add/")
            yield Gap(f"{contract} {contract.group}", MISSING, cause, remedy)


def _rates(basis: Basis, held: Sequence[Held]) -> Iterator[Gap]:
    """A rate that was entered as in force from the beginning of time is meant to stand, and is never stale."""
    oldest = _rates_needed(basis, held)
    in_force = Parameter.objects.filter(name__in=oldest, effective_from__lte=basis.day)
    latest = dict(in_force.values_list("name").annotate(Max("effective_from")))
    for name, fresh_from in oldest.items():
        last = latest.get(name)
        if last is None:
            state, text = MISSING, gettext_noop("The parameter “%(name)s” has no value on %(day)s.")
        elif ALWAYS < last < fresh_from:
            state, text = STALE, gettext_noop("The parameter “%(name)s” has not been renewed since %(last)s.")
        else:
            continue
        cause = words(text, name=DEFINITIONS[name].label, day=basis.day, last=last)
        yield Gap(name, state, cause, enter_parameter(name, basis.day), last)


def _fixings(basis: Basis, held: Sequence[Instrument]) -> Iterator[Gap]:
    """Every day's IBR since the first trade by rate started: its coupon will need them all."""
    first = held and Position.objects.filter(instrument__in=held).aggregate(first=Min("trade_date"))["first"]
    if not first:
        return
    known, day = read_fixings(basis.calendar, basis.day).rates, basis.calendar.add(first, SPOT_DAYS)
    state = MISSING if any(ends_by(basis, each) for each in held) else STALE
    while day <= basis.day:
        if day not in known:
            cause = words(gettext_noop("The overnight IBR of %(day)s is missing."), day=day)
            yield Gap(f"{NAME} {day}", state, cause, enter_parameter(FIXING, day))
        day = basis.calendar.add(day, 1)


def _rates_needed(basis: Basis, held: Sequence[Held]) -> dict[str, date]:
    """Each with the oldest date that is still fresh: the IBR is daily, usury monthly and the wage yearly."""
    books = {each.book for each in held if each.book}
    is_financed = any(kind.discounts_at_ibr for book, kind in book_kinds().items() if book in books)
    has_options = any(basis.instruments[each.instrument].is_option for each in held)
    is_delayed = Delay.objects.open().exists()
    is_owed = any(owed.objects.filter(paid_at=None).exists() for owed in (Debt, DailySettlement))
    oldest = {}
    if is_financed or has_options or is_delayed:
        oldest["ibr_overnight"] = basis.previous_day
    if is_financed or is_delayed or is_owed:
        oldest["usury"] = basis.day.replace(day=1)
        oldest["smmlv"] = basis.day.replace(month=1, day=1)
    if any(each.instrument in basis.bonds.in_uvr for each in held):
        oldest["uvr"] = basis.day
    return oldest


def warn_operators(day: date) -> dict[str, int]:
    """Each gap is an incident until it is filled, and one notice names them."""
    found = note_gaps(day)
    if found:
        tell_operators(day, found)
    return {"gaps": len(found)}


def note_gaps(day: date) -> list[Gap]:
    found = gaps(day)
    memo = {"stamp": stamp_of(day)} if found else {}
    for gap in found:
        open_incident(SCOPE, gap.item, Setback(gap.state, gap.cause, remedy=gap.remedy), day=day, memo=memo, tell=False)
    close_others(SCOPE, (gap.item for gap in found))
    return found


def tell_operators(day: date, found: Sequence[Gap]) -> None:
    items = ", ".join(gap.item for gap in found[:MOST_NAMED]) + ("…" if len(found) > MOST_NAMED else "")
    hour = sessions.windows(day)[sessions.Session.CLOSE].opens
    text = gettext_noop("The close of %(day)s, at %(hour)s, lacks prices, rates or parameters: %(items)s")
    notify(users_with(Right.OPERATE, None), text, PATH, day=str(day), hour=f"{hour:%H:%M}", items=items)


def look_again(day: date) -> None:
    """Only once something has been entered. A later day's value also ends the wait for an earlier one's."""
    incidents, stamp = Incident.objects.open().filter(scope=SCOPE), stamp_of(day)
    if incidents.exclude(memo__stamp=stamp).exists():
        still = {gap.item for gap in gaps(day)}
        if tonight() > day:
            still &= {gap.item for gap in gaps(tonight())}
        close_others(SCOPE, still)
        incidents.update(memo={"stamp": stamp})
