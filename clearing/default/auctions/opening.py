"""Divides a defaulter's portfolio into lots, and invites the other members to bid (arts. 5.8.3.4, 5.8.3.5(1–2))."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from clearing.default import plan, resources
from clearing.default.auctions import rules
from clearing.default.auctions.models import Auction, Lot
from clearing.default.models import Default
from clearing.default.porting import check_no_delays, check_not_ended
from clearing.trades.portfolios import SEGMENTS, Piece
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal, Text
from guarantees.basis import Basis
from market import sessions
from market.sessions import Session

ARTICLE = "5.8.3.5"
MOST_LOTS, MOST_UNITS = 20, 1_000
LONGEST_DRILL = timedelta(days=30)
LATELY = timedelta(days=183)  # the six months of art. 5.8.3.1(4)


class Family(NamedTuple):
    code: str
    name: Text
    pieces: int
    value: int


class Holdings:
    """What a clearing member answers for in one segment, at the last closes."""

    def __init__(self, member: Member, segment: str) -> None:
        if segment not in member.segments:
            message = _("The clearing member %(member)s is not in the segment “%(segment)s”.")
            label = SEGMENTS[segment].label if segment in SEGMENTS else segment
            facts = {"member": member.code, "segment": label}
            raise Refusal("outside_segment", message % facts, "1.1.2.1", field="segment")
        self.member, self.segment, self.portfolio = member, SEGMENTS[segment], SEGMENTS[segment].portfolio
        self.accounts = resources.accounts_of(member).filter(book__in=self.segment.books)

    @cached_property
    def pieces(self) -> list[Piece]:
        return self.portfolio.pieces(self.accounts, resources.Closes())

    def of(self, families: Sequence[str]) -> list[Piece]:
        return [piece for piece in self.pieces if piece.family in families]

    def risk(self, basis: Basis, families: Sequence[str]) -> int:
        pieces = self.of(families)
        return self.portfolio.risk(basis, pieces) if pieces else 0

    def families(self) -> list[Family]:
        values = defaultdict(list)
        for piece in self.pieces:
            values[piece.family].append(piece.value)
        name_of = self.portfolio.name_of_family
        return [Family(code, name_of(code), len(each), sum(each)) for code, each in sorted(values.items())]

    def must_bid(self, declared_on: date) -> bool:
        own = self.accounts.filter(member=self.member, kind=Account.Kind.OWN)
        return bool(self.pieces) or self.portfolio.has_dealt(own, declared_on - LATELY)


def able_to_take(defaulter: Member, segment: str) -> QuerySet[Member]:
    active = plan.sound_clearers(defaulter).filter(status=Member.Status.ACTIVE, leaves_on=None)
    return active.filter(segments__contains=[segment]).order_by("code")


def _lapses_at(now: datetime) -> datetime:
    if sessions.is_open(Session.CLOSE, now):
        raise Refusal("close_running", _("An auction does not open during the close."), ARTICLE)
    return sessions.next_opening(Session.CLOSE, now)


def _check_terms(auction: Auction) -> None:
    if not 1 <= auction.units <= MOST_UNITS:
        message = _("A lot has from 1 to %(most)s units.") % {"most": formats.number(MOST_UNITS)}
        raise Refusal("invalid", message, ARTICLE, field="units")
    if not rules.LEAST_COEFFICIENT <= auction.coefficient <= rules.MOST_COEFFICIENT:
        raise Refusal("invalid", _("The coefficient is from 1.2 to 3."), ARTICLE, field="coefficient")
    latest = auction.lapses_at or auction.opened_at + LONGEST_DRILL
    if not auction.opened_at < auction.deadline < latest:
        message = _("The deadline must be later than now, and before %(latest)s.")
        raise Refusal("invalid_deadline", message % {"latest": formats.moment(latest)}, ARTICLE, field="hour")
    if not auction.invited:
        raise Refusal("no_bidders", _("No other active clearing member is in this segment."), "5.8.3.1")


def _check_lots(auction: Auction, holdings: Holdings, lots: Sequence[Sequence[str]]) -> None:
    if not (1 <= len(lots) <= MOST_LOTS and all(lots)):
        message = _("An auction has from 1 to %(most)s lots, and none is empty.") % {"most": MOST_LOTS}
        raise Refusal("invalid_lots", message, "5.8.3.4", field="lots")
    named = Counter(family for lot in lots for family in lot)
    if unknown := sorted(named.keys() - {piece.family for piece in holdings.pieces}):
        message = _("The member has nothing open in %(families)s.") % {"families": ", ".join(unknown)}
        raise Refusal("invalid_lots", message, "5.8.3.4", field="lots")
    if auction.default:
        running = Lot.objects.undecided().filter(auction__default=auction.default, auction__segment=auction.segment)
        named.update(family for lot in running for family in lot.families if family in named)
        for account in Account.objects.filter(pk__in={piece.account for piece in holdings.of(list(named))}):
            check_no_delays(account)
    if twice := sorted(family for family, times in named.items() if times > 1):
        message = _("%(families)s is already in another lot.") % {"families": ", ".join(twice)}
        raise Refusal("already_in_lot", message, "5.8.3.4", field="lots")


def draft(
    member: Member,
    segment: str,
    lots: Sequence[Sequence[str]],
    day: date,
    hour: time,
    units: int = 1,
    coefficient: Decimal = rules.LEAST_COEFFICIENT,
    committee: str = "",
    default: Default | None = None,
) -> tuple[Auction, list[Lot]]:
    """Checked, and unsaved."""
    now, holdings = clock.now(), Holdings(Member.objects.get(pk=member.pk), segment)
    if default:
        check_not_ended(default)
    auction = Auction(default=default, member=member, segment=segment, units=units, coefficient=coefficient)
    auction.committee, auction.opened_at, auction.deadline = committee, now, clock.at(day, hour)
    auction.lapses_at = _lapses_at(now) if default else None
    auction.invited = list(able_to_take(member, segment).values_list("code", flat=True))
    _check_terms(auction)
    _check_lots(auction, holdings, lots)
    basis = Basis(now.date())
    sound = plan.sound_clearers(member).filter(segments__contains=[segment]).order_by("code")
    others = {each.code: Holdings(each, segment) for each in sound}
    declared_on = default.declared_at.astimezone(clock.BOGOTA).date() if default else now.date()
    bound = [code for code in auction.invited if others[code].must_bid(declared_on)]
    drafted = []
    for number, families in enumerate(lots, 1):
        lot = Lot(auction=auction, number=number, families=sorted(families), held=holdings.of(families))
        lot.risk = holdings.risk(basis, families)
        lot.alike = {code: each.risk(basis, families) for code, each in others.items()}
        lot.minimums = rules.minimum_units(units, coefficient, {code: lot.alike[code] for code in bound})
        drafted.append(lot)
    _assign_resources(auction, drafted, basis)
    return auction, drafted


def _assign_resources(auction: Auction, lots: Sequence[Lot], basis: Basis) -> None:
    """The default's earlier lots in the segment take their part too."""
    earlier: list[Lot] = []
    if auction.default:
        others = Lot.objects.filter(auction__default=auction.default, auction__segment=auction.segment)
        earlier = [*others.filter(status=Lot.Status.SOLD), *others.undecided()]
    levels = plan.levels_behind(auction.member, auction.segment, basis)
    for lot, assigned in zip(lots, rules.assign(levels, [each.risks for each in (*lots, *earlier)]), strict=False):
        lot.levels = assigned._asdict()


def terms_in_words(**terms: Any) -> list[tuple[Text, str]]:
    """For whoever opens it, and whoever approves."""
    if "default" in terms:
        terms["member"] = terms["default"].member
    auction, lots = draft(**terms)
    rows: list[tuple[Text, str]] = [(_("Deadline"), formats.moment(auction.deadline))]
    for lot in lots:
        name = _("Lot %(number)s") % {"number": lot.number}
        minimums = ", ".join(f"{code}: {units}" for code, units in lot.minimums.items())
        rows += [
            (name, ", ".join(str(auction.portfolio.name_of_family(each)) for each in lot.families)),
            (f"{name} · {_('Value at the last closes')}", formats.pesos(lot.value)),
            (f"{name} · {_('Risk (initial margin)')}", formats.pesos(lot.risk)),
            (f"{name} · {_('Minimum units')}", minimums or "\N{EM DASH}"),
        ]
    return rows


def _open(actor: User | None, **terms: Any) -> Auction:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    auction, lots = draft(**terms)
    auction.save()
    Lot.objects.bulk_create(lots)
    audit.record(actor, "auction.drill_opened" if auction.is_drill else "auction.opened", auction.pk, count=len(lots))
    text = gettext_noop("Auction %(number)s of a defaulter's portfolio takes your sealed bids until %(deadline)s.")
    if auction.is_drill:
        text = gettext_noop("Auction drill %(number)s takes your sealed bids until %(deadline)s. Nothing will move.")
    tell_invited(auction, text, number=str(auction.pk), deadline=f"{auction.deadline:%Y-%m-%d %H:%M}")
    return auction


def tell_invited(auction: Auction, text: str, **facts: str | int) -> None:
    for member in Member.objects.filter(code__in=auction.invited):
        notify(users_with(Right.SIGN, member), text, auction.path, **facts)


@four_eyes("default.auction", gettext_lazy("Open an auction"), Right.OPERATE, Auction, effect=terms_in_words)
@transaction.atomic
def open_auction(*, actor: User | None, default: Default, **terms: Any) -> Auction:
    """`terms` are those of `draft`. `lots` lists each lot's families; what is in none waits for another round."""
    return _open(actor, default=default, member=default.member, **terms)


@four_eyes("default.drill", gettext_lazy("Open an auction drill"), Right.OPERATE, Auction, effect=terms_in_words)
@transaction.atomic
def open_drill(*, actor: User | None, member: Member, **terms: Any) -> Auction:
    """The others bid for a sound member's portfolio without being told whose it is, and nothing moves."""
    if member.clearing_member_id:
        raise Refusal("clearing_members_only", _("Choose a clearing member."), ARTICLE, field="member")
    return _open(actor, member=member, **terms)
