from datetime import datetime
from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from accounts.segments import segment_choices
from accounts.users.models import Role
from clearing.default.auctions.rules import LotRisk
from clearing.default.models import Default
from clearing.trades.portfolios import SEGMENTS, Piece, Portfolio
from core import clock
from core.database import append_only, only_changes
from core.refusals import Text


class AuctionQuerySet(models.QuerySet["Auction"]):
    def visible_to(self, user: User) -> Self:
        """The operators, and the clearing members that were invited; not those that they clear for."""
        if user.role == Role.OPERATOR:
            return self.all()
        return self.filter(invited__contains=[user.firm_code]) if user.member_id else self.none()


class Auction(models.Model):
    """One round of sealed bids for some lots of one segment (art. 5.8.3.5). With no `default`, it is a drill."""

    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="auctions")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    segment = models.CharField(_("segment"), max_length=12, choices=segment_choices)
    units = models.PositiveIntegerField(_("units in each lot"), help_text="With one, a lot has one winner.")
    coefficient = models.DecimalField(_("coefficient for the minimum units"), max_digits=3, decimal_places=2)
    committee = models.CharField(_("advice of the default management committee"), max_length=300, blank=True)
    invited = ArrayField(models.CharField(max_length=10))
    opened_at = models.DateTimeField(_("opened"))
    deadline = models.DateTimeField(_("deadline"))
    lapses_at = models.DateTimeField(null=True, help_text="The next close, which changes what the bids were for.")
    report = models.JSONField(null=True, help_text="A drill's close-out, with the lots sold so far.")

    objects = AuctionQuerySet.as_manager()

    class Meta:
        verbose_name = _("auction")
        triggers = only_changes("report")

    def __str__(self) -> str:
        name = gettext("Auction drill %(number)s") if self.is_drill else gettext("Auction %(number)s")
        return name % {"number": self.pk}

    @property
    def path(self) -> str:
        return f"/auctions/{self.pk}/"

    @property
    def is_drill(self) -> bool:
        return self.default_id is None

    @property
    def portfolio(self) -> Portfolio:
        return SEGMENTS[self.segment].portfolio


class LotQuerySet(models.QuerySet["Lot"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(auction__in=Auction.objects.visible_to(user))

    def undecided(self) -> Self:
        return self.filter(status=Lot.Status.OPEN).exclude(auction__lapses_at__lte=clock.now())

    def sold_in_default_of(self, member: Member) -> Self:
        """While that default is open, and so their results are still to be borne."""
        in_default = self.filter(auction__default__member=member, auction__default__closed_at=None)
        return in_default.filter(status=Lot.Status.SOLD).select_related("auction").order_by("id")


class Lot(models.Model):
    """A *portafolio a subastar* (art. 5.8.3.4). Its mappings are by member's code, but for `losses`."""

    class Status(models.TextChoices):
        OPEN = "open", _("Taking bids")
        SOLD = "sold", _("Awarded")
        UNSOLD = "unsold", _("Too few bids")
        CANCELLED = "cancelled", _("Cancelled")

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="lots")
    number = models.PositiveSmallIntegerField()
    families = ArrayField(models.CharField(max_length=60))
    held = models.JSONField(help_text="Its pieces, as they were offered.")
    risk = models.BigIntegerField()
    alike = models.JSONField(help_text="Each member's risk in the same families.")
    minimums = models.JSONField(help_text="The units for which each member must bid, if it must.")
    levels = models.JSONField(help_text="The resources of each level that were announced for it.")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    ended_at = models.DateTimeField(null=True)
    reason = models.CharField(_("reason"), max_length=300, blank=True, help_text="For rejecting bids, or cancelling.")
    rejected = ArrayField(models.CharField(max_length=10), default=list)
    price = models.BigIntegerField(null=True, help_text="What its winners paid in all; negative if they were paid.")
    losses = models.JSONField(default=list, help_text="Each account, its loss, and the value of its part.")

    objects = LotQuerySet.as_manager()

    class Meta:
        verbose_name = _("lot")
        triggers = only_changes("status", "ended_at", "reason", "rejected", "price", "losses")
        constraints = [models.UniqueConstraint(fields=["auction", "number"], name="one_lot_per_number")]

    def __str__(self) -> str:
        return gettext("%(auction)s, lot %(number)s") % {"auction": self.auction, "number": self.number}

    @property
    def name(self) -> str:
        """The same in every language, for notices and the audit trail."""
        return f"{self.auction_id}-{self.number}"

    @property
    def pieces(self) -> list[Piece]:
        return [piece._replace(terms=tuple(piece.terms)) for piece in map(Piece._make, self.held)]

    @property
    def value(self) -> int:
        return sum(piece.value for piece in self.pieces)

    @property
    def risks(self) -> LotRisk:
        return LotRisk(self.risk, self.alike)

    def stage(self, now: datetime) -> tuple[str, Text]:
        """The status, told further from the hour."""
        auction = self.auction
        if self.status == Lot.Status.OPEN and auction.lapses_at and now >= auction.lapses_at:
            return "lapsed", _("Lapsed")
        if self.status == Lot.Status.OPEN and now >= auction.deadline:
            return "closed", _("To be awarded")
        return self.status, self.get_status_display()

    def is_unsealed(self, now: datetime) -> bool:
        """Cancelling early would otherwise be a way to read the bids before a second round."""
        return (self.ended_at or now) >= self.auction.deadline


class SealedBid(models.Model):
    """A member's later bid for a lot replaces its earlier one. Only `reading.py` shows them to anyone."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="bids")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    price = models.BigIntegerField(_("price of a unit"), help_text="Negative when the clearing house pays.")
    units = models.PositiveIntegerField(_("units"))
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.lot)


class Award(models.Model):
    bid = models.OneToOneField(SealedBid, models.PROTECT, related_name="award")
    units = models.PositiveIntegerField()
    rounding = models.BigIntegerField(help_text="Paid for the value that whole quantities gave it beyond its units.")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.bid)

    @property
    def received(self) -> int:
        return -self.units * self.bid.price - self.rounding


class DefaultHedge(models.Model):
    """A trade made for a defaulter to lessen its risk (art. 5.8.3.3). It then goes into a lot like any other."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="hedges")
    segment = models.CharField(_("segment"), max_length=12, choices=segment_choices)
    counterparty = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("counterparty"))
    name = models.CharField(_("trade"), max_length=40, unique=True)
    path = models.CharField(max_length=100)
    at = models.DateTimeField(_("time"))
    risk_before = models.BigIntegerField()
    risk_after = models.BigIntegerField()
    value = models.BigIntegerField(help_text="For the defaulter, at the last closes.")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.name
