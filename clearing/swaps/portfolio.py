"""What the swaps segment offers to a close-out and to an auction (arts. 5.8.3.3–5)."""

from collections.abc import Sequence
from datetime import date, time
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Swap, SwapSide, User
from accounts.positions.book import mark_changed
from accounts.swaps.reading import Held, open_sides
from clearing.acceptance.intake import CONFLICT
from clearing.swaps.acceptance import Admissible, explain_swap
from clearing.swaps.rules import SwapReport
from clearing.swaps.sides import Decided, Part, move_sides, store_swaps
from clearing.trades.portfolios import Hedge, Piece, Portfolio, Prices, Taker
from core import audit, bounds, clock, formats
from core.database import in_array
from core.money import share_out
from core.refusals import Conflict, Refusal, Text
from guarantees.basis import Basis
from guarantees.swaps import rules
from guarantees.swaps.book import Revaluation
from guarantees.swaps.flows import Stake
from guarantees.swaps.market import market_of
from market import sessions
from market.curves.models import NAME, Curve
from market.curves.reading import no_curve, read_fixings
from market.rates.schedule import LONGEST_SINGLE_PERIOD, QUARTER, SPOT_DAYS, add_months
from market.rates.swap import MOST_NOTIONAL, RATE_DECIMALS, Closing

FAMILIES = {2: "0-2", 5: "2-5", 10: "5-10"}  # by the most years left
LONGEST_FAMILY = "10+"


def family_of(end: date, today: date) -> str:
    return next((name for years, name in FAMILIES.items() if end <= add_months(today, 12 * years)), LONGEST_FAMILY)


class _Unsettled:
    """What a swap has gained since its last close, on the latest curve."""

    def __init__(self, today: date) -> None:
        curve = Curve.objects.latest_known(today)
        if curve is None:
            raise no_curve(today)
        self.curve = curve
        self.fixings = read_fixings(sessions.calendar(), today, carries=True)
        self._closings: dict[date, Closing] = {}

    def of(self, side: Held) -> int:
        terms = side.terms
        day = max(self.curve.day, terms.date, terms.ends_on or date.min)
        if day not in self._closings:
            self._closings[day] = Closing(self.curve.seen_from(day), self.fixings)
        return side.holding.share(self._closings[day].mark(terms, side.last).result)


class SwapPortfolio(Portfolio):
    hedge_terms = ("end_date",)

    def pieces(self, accounts: QuerySet[Account], prices: Prices) -> list[Piece]:
        sides, today = open_sides(accounts.values_list("pk", flat=True)), clock.today()
        if not sides:
            return []
        unsettled = _Unsettled(today)
        return [
            Piece(
                key=str(side.side),
                account=side.account,
                family=family_of(side.terms.end, today),
                terms=_in_figures(side),
                quantity=side.holding.sign * side.holding.notional,
                value=unsettled.of(side),
            )
            for side in sides
        ]

    def risk(self, basis: Basis, pieces: Sequence[Piece]) -> int:
        if not pieces:
            return 0
        sides, market = _sides_of(pieces), market_of(basis)
        stakes = [Stake(0, piece.quantity, sides[int(piece.key)].swap.terms) for piece in pieces]
        return rules.value_at_risk(Revaluation(market, stakes, owners=1).losses[0], market.rank)

    def transfer(self, actor: User | None, pieces: Sequence[Piece], takers: Sequence[Taker]) -> None:
        sides = _sides_of(pieces)
        if any(side.closed_at for side in sides.values()):
            raise Conflict("not_open", _("This side of the swap has been transferred, or the swap ends or has ended."))
        accounts, units = [taker.account.pk for taker in takers], [taker.units for taker in takers]
        move_sides({pk: map(Part, accounts, share_out(side.notional, units)) for pk, side in sides.items()})
        firms = {taker.account.member.code for taker in takers} | {side.account.member.code for side in sides.values()}
        audit.record_all(actor, "swaps.moved", ((NAME, firm, {"count": len(sides)}) for firm in sorted(firms)))

    def hedge(self, actor: User | None, name: str, account: Account, counterparty: Account, hedge: Hedge) -> str:
        bounds.check(hedge.quantity, MOST_NOTIONAL, "quantity")
        bounds.check(hedge.price, 100, "price", allow_zero=True)
        if hedge.end_date is None:
            raise Refusal("invalid", _("A value is required."), field="end_date")
        now, basis = clock.now(), Basis(clock.today())
        start = basis.calendar.add(basis.day, SPOT_DAYS)
        payer, receiver = (account, counterparty) if hedge.is_buy else (counterparty, account)
        report = SwapReport(
            trade=name,
            date=basis.day,
            time=now.time(),
            payer=payer.member.code,
            payer_account=payer.code,
            receiver=receiver.member.code,
            receiver_account=receiver.code,
            notional=hedge.quantity,
            fixed_rate=round(hedge.price / 100, RATE_DECIMALS),
            start=start,
            end=hedge.end_date,
            months=QUARTER if hedge.end_date > add_months(start, LONGEST_SINGLE_PERIOD) else None,
        )
        if reason := Admissible(basis).objection_to(report.terms):
            refusal = explain_swap(name, reason)
            refusal.field = "end_date"
            raise refusal
        if Swap.objects.filter(trade=name).exists():
            raise explain_swap(name, CONFLICT)
        store_swaps([Decided(report, payer.pk, receiver.pk)])
        mark_changed([payer.pk, receiver.pk])
        return Swap.objects.get(trade=name).path

    def holders(self, accounts: QuerySet[Account]) -> set[int]:
        return set(SwapSide.objects.open().filter(account__in=accounts).values_list("account", flat=True))

    def has_dealt(self, accounts: QuerySet[Account], since: date) -> bool:
        closed = SwapSide.objects.filter(account__in=accounts, closed_at__gte=clock.at(since, time()))
        return closed.exclude(swap__status=Swap.Status.ANNULLED).exists()

    def successor_of(self, account: Account) -> Account | None:
        last = SwapSide.objects.filter(account=account).order_by("closed_at", "id").last()  # an open one sorts last
        if last is None or last.closed_at is None:
            return None
        heirs = last.swap.sides.filter(role=last.role, offset=last.offset, pk__gt=last.pk).order_by("id")
        heir = heirs.exclude(account__member=account.member).first()
        return heir.account if heir else None

    def describe(self, terms: Sequence[str]) -> str:
        start, end, rate, months = terms
        periods = _("every %(months)s months") % {"months": months} if months else _("one period")
        return f"OIS {NAME} · {start} → {end} · {formats.percent(Decimal(rate))} · {periods}"

    def name_of_family(self, family: str) -> Text:
        return _("%(years)s years") % {"years": family.replace("-", "–")}


def _sides_of(pieces: Sequence[Piece]) -> dict[int, SwapSide]:
    sides = SwapSide.objects.filter(pk__in=in_array(int(piece.key) for piece in pieces))
    return sides.select_related("swap", "account__member").in_bulk()


def _in_figures(side: Held) -> tuple[str, ...]:
    terms = side.terms
    return str(terms.start), str(terms.end), f"{terms.fixed_rate.normalize():f}", str(terms.months or "")
