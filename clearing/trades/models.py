import json
from collections.abc import Collection, Iterable
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Member, Position, User
from accounts.products import product_choices
from clearing.trades.product import PRODUCTS, Product, netted_product
from core.database import BULK_KEY, append_only, only_changes
from core.refusals import Refusal, Text
from core.tallies import tallied
from market.models import Instrument


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Reason(models.TextChoices):
    UNKNOWN_MEMBER = "unknown_member", _("The buyer or the seller is not a member.")
    INACTIVE_MEMBER = "inactive_member", _("The buyer or the seller, or its clearing member, is not active.")
    OUTSIDE_SEGMENT = "outside_segment", _("The buyer or the seller is not a member of this product's segment.")
    UNKNOWN_INSTRUMENT = "unknown_instrument", _("The clearing house knows no such instrument for this product.")
    INELIGIBLE_INSTRUMENT = "ineligible_instrument", _("The instrument is not eligible for clearing.")
    OUTSIDE_SESSION = "outside_session", _("The trade was made or received outside the acceptance session.")
    WRONG_DATE = "wrong_date", _("The trade is not dated on the day it was received.")
    LIMIT_EXCEEDED = (
        "limit_exceeded",
        _("It would take a clearing member above its intraday limit (LRI), or add risk that can only be reduced."),
    )
    UNPRICED = "unpriced_contract", _("The contract has no price, volatility or group, so it cannot be margined.")
    INVALID_ACCOUNT = (
        "invalid_account",
        (_("This product needs an active final account on each side, enabled for the contract.")),
    )
    TRADING_ENDED = "trading_ended", _("The contract's last trading day has passed.")
    OUT_OF_RANGE = "out_of_range", _("At the last close, this quantity is worth more than any trade can be.")
    HALTED = "market_halted", _("The trade was made or received while the clearing house had halted the market.")
    NOT_YET_MADE = "not_yet_made", _("The trade's date and time have not come yet.")
    BEYOND_RECOVERY = (
        "beyond_recovery",
        _("Its netting, expiry or return date has passed, or its shares have been split since."),
    )
    INVALID_AGENT = "invalid_agent", _("The agent named is not an active agent.")
    INVALID_TERM = (
        "invalid_term",
        (_("The return date must be a business day within the product's term, and before its bond matures.")),
    )
    UNPRICED_BOND = "unpriced_bond", _("The bond has no close, or the UVR has no value, so it cannot be margined.")
    PRICE_OUT_OF_PROPORTION = (
        "price_out_of_proportion",
        _("The price is out of all proportion to the close. It is the dirty price, per 100."),
    )
    AMOUNT_OUT_OF_PROPORTION = (
        "amount_out_of_proportion",
        _("The final amount is out of all proportion to the initial amount and the term."),
    )
    AWAITING_PRIOR_GUARANTEE = "prior_guarantee", _("The buyer or the seller has not posted its prior guarantee.")
    AWAITING_CASH = "cash_not_confirmed", _("It exceeds the MMO or the MIML, and its cash is not confirmed.")
    AWAITING_SHARES = "insufficient_shares", _("The lender's shares are not confirmed.")
    AWAITING_COLLATERAL = "insufficient_collateral", _("The borrower's account has too little free collateral.")
    AWAITING_AGENT = "not_admitted", _("Its agent has not admitted it.")


def reason_choices() -> list[tuple[str, Text]]:
    return list(Reason.choices)


def reason_article(reason: str, product: str = "") -> str:
    if reason in (Reason.OUTSIDE_SESSION, Reason.WRONG_DATE):
        return "4.7.1.1"
    if reason == Reason.OUTSIDE_SEGMENT:
        return "1.1.2.1"
    return PRODUCTS.get(product, netted_product()).articles.acceptance


def of_members(codes: Collection[str]) -> Q:
    """Trades that the exchange reported with any of them on a side."""
    return Q(buyer__in=codes) | Q(seller__in=codes)


def trades_taken_over(member_codes: Iterable[str]) -> models.QuerySet:
    return Record.objects.filter(type__in=["Z", "G"], note__in=member_codes).values("trade")


class TradeQuerySet(models.QuerySet["Trade"]):
    def visible_to(self, user: User) -> Self:
        if user.sees_every_member:
            return self.all()
        if user.agent:
            return self.filter(pk__in=Fraction.objects.visible_to(user).open().values("trade"))
        codes = user.visible_member_codes
        own = of_members(codes)
        taken_over = trades_taken_over(codes)
        return self.filter(own | Q(pk__in=taken_over) if taken_over.exists() else own)

    def with_fractions(self, user: User) -> Self:
        """Adds `open_fractions`: the present ones, on the sides that `user` may see."""
        position = Position.objects.filter(
            account=OuterRef("account"),
            instrument=OuterRef("trade__instrument"),
            trade_date=OuterRef("trade__date"),
            settlement_date=OuterRef("settlement_date"),
            agent_key=Coalesce(OuterRef("agent"), 0, output_field=models.BigIntegerField()),
            trade_key__in=[0, OuterRef("trade")],
        )
        fractions = (
            Fraction.objects.visible_to(user)
            .open()
            .select_related("account__member", "agent", "marked_agent")
            .order_by("id")
        )
        delayed = Position.objects.filter(
            Q(account=OuterRef("account")) | Q(account=OuterRef("account__omnibus")),
            instrument=OuterRef("trade__instrument"),
            trade_date=OuterRef("trade__date"),
            trade_key__lt=0,
        )
        fractions = fractions.annotate(settled=~Exists(position), delayed=Exists(delayed))
        return self.prefetch_related(Prefetch("fractions", fractions, to_attr="open_fractions"))


class Trade(models.Model):
    """The exchange's report, word for word, and our decision on it."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        ACCEPTED = "accepted", _("Accepted")
        REJECTED = "rejected", _("Rejected")
        ANNULLED = "annulled", _("Annulled")

    trade = models.CharField(_("trade"), max_length=40, db_collation="C")
    date = models.DateField(_("trade date"))
    time = models.TimeField(_("time"))
    product = models.CharField(_("product"), max_length=10, choices=product_choices)
    symbol = models.CharField(_("instrument"), max_length=40)
    quantity = models.BigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), max_digits=16, decimal_places=6, null=True)
    buyer = models.CharField(_("buyer"), max_length=40)
    buyer_account = models.CharField(_("buyer's account, as reported"), max_length=40, blank=True)
    seller = models.CharField(_("seller"), max_length=40)
    seller_account = models.CharField(_("seller's account, as reported"), max_length=40, blank=True)
    end_date = models.DateField(_("return date"), null=True)
    end_amount = models.BigIntegerField(_("final amount or premium"), null=True)
    extras = models.TextField(blank=True, help_text="The report's optional terms, as canonical JSON.")

    amount = models.BigIntegerField(_("amount"))
    instrument = models.ForeignKey(Instrument, null=True, verbose_name=_("instrument"), **BULK_KEY)
    settlement_date = models.DateField(_("settlement date"), null=True)
    return_amount = models.BigIntegerField(_("final amount or premium"), null=True, help_text="As it now stands.")
    status = models.CharField(_("status"), max_length=10, choices=Status)
    reason = models.CharField(_("reason"), max_length=30, choices=reason_choices, blank=True)
    split_factor = models.BigIntegerField(db_default=1, default=1, help_text="Shares now, for each one traded.")
    odd_shares = models.BigIntegerField(
        db_default=0, default=0, help_text="What splits have left it beyond that whole multiple; it may be negative."
    )
    received_at = models.DateTimeField(_("received"))

    objects = TradeQuerySet.as_manager()
    open_fractions: list[Any]  # fractions, each with `settled`

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        triggers = [
            *only_changes("status", "reason", "settlement_date", "return_amount", "split_factor", "odd_shares"),
            *tallied(
                "clearing_tradetally",
                {name: f"r.{name}" for name in ("date", "buyer", "seller", "status")},
                {"trades": "1", "amount": "r.amount"},
                on=("insert", "update"),
            ),
        ]
        constraints = [models.UniqueConstraint(fields=["trade"], name="one_trade_per_id")]
        indexes = [
            models.Index(fields=["date", "id"]),
            models.Index(fields=["id"], condition=Q(status="waiting"), name="waiting_trades"),
        ]

    def __str__(self) -> str:
        return self.trade

    @property
    def progress(self) -> tuple[str, Text]:
        """The status, told further from `open_fractions`."""
        if self.status == Trade.Status.ACCEPTED and self.open_fractions:
            if any(fraction.account.kind == Account.Kind.DAILY for fraction in self.open_fractions):
                return "unallocated", _("To allocate")
            if any(fraction.delayed for fraction in self.open_fractions):
                return "delayed", _("In delay")
            if all(fraction.settled for fraction in self.open_fractions):
                return "settled", _("Settled")
        return self.status, self.get_status_display()

    @property
    def shares_now(self) -> int:
        return self.quantity * self.split_factor + self.odd_shares

    @property
    def options(self) -> dict[str, Any]:
        return json.loads(self.extras or "{}")

    @property
    def product_type(self) -> Product:
        return PRODUCTS[self.product]

    @property
    def is_financing(self) -> bool:
        return self.product_type.has_return_leg

    @property
    def path(self) -> str:
        return f"/trades/{self.trade}/"

    @property
    def facts(self) -> list[tuple[Text, str]]:
        return list(self.product_type.facts_of(self))

    def role_on(self, side: str) -> Text:
        roles = self.product_type.roles
        return roles.buyer if side == Side.BUY else roles.seller

    def check_not_fixed(self, article: str) -> None:
        if self.product_type.is_fixed_once_accepted and self.status == Trade.Status.ACCEPTED:
            message = gettext("A loan can be annulled or corrected only before it is accepted.")
            raise Refusal("already_accepted", message, article)

    def member_on(self, side: str) -> str:
        return self.buyer if side == Side.BUY else self.seller

    def sides_seen_by(self, user: User) -> list[Side]:
        """The clearing house stands between the parties, so a member is not told who was on the other side."""
        if user.agent:
            return [side for side in Side if any(fraction.side == side for fraction in self.open_fractions)]
        held = {fraction.side for fraction in getattr(self, "open_fractions", ())}
        codes = user.visible_member_codes
        return [side for side in Side if user.sees_every_member or side in held or self.member_on(side) in codes]


class Record(models.Model):
    """A change to a trade or an instruction, under the type that the Circular gives it."""

    class Type(models.TextChoices):
        ALLOCATION = "D", _("Allocation")
        TRANSFER = "T", _("Correction of the allocation")
        EARLY = "F", _("Early settlement or ending")
        GIVE_UP = "G", _("Give-up")
        EXPIRY = "V", _("Expiry")
        CHANGE_OF_SEGMENT = "L", _("Change of segment")
        PORTING = "Z", _("Transfer of the position")
        DIVIDEND = "C", _("Dividend")
        SPLIT = "A", _("Adjustment for a split")
        ANNULMENT = "X", _("Annulment")
        CLIENT_INSTRUCTION = "3", _("Client instruction")
        NETTING = "N", _("Closed by netting")
        SETTLEMENT = "B", _("Settled")

    type = models.CharField(_("type"), max_length=1, choices=Type)
    at = models.DateTimeField(_("time"))
    actor = models.CharField(_("user"), max_length=150)
    trade = models.ForeignKey(Trade, null=True, related_name="records", verbose_name=_("trade"), **BULK_KEY)
    side = models.CharField(_("side"), max_length=4, choices=Side, blank=True)
    instruction = models.ForeignKey(
        "clearing.Instruction", null=True, related_name="records", verbose_name=_("instruction"), **BULK_KEY
    )
    note = models.CharField(_("note"), max_length=300, blank=True, db_default="")

    class Meta:
        verbose_name = _("record")
        verbose_name_plural = _("records")
        triggers = append_only()
        indexes = [
            models.Index(fields=["trade"], condition=Q(trade__isnull=False), name="records_of_trades"),
            models.Index(fields=["note"], condition=Q(type__in=["Z", "G"]), name="records_of_porting"),
            models.Index(
                fields=["instruction"], condition=Q(instruction__isnull=False), name="records_of_instructions"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.type} {self.pk}"


class FractionQuerySet(models.QuerySet["Fraction"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))

    def open(self) -> Self:
        return self.filter(closed_by=None)

    def unallocated(self, members: models.QuerySet[Member]) -> Self:
        return self.open().filter(account__in=Account.objects.filter(member__in=members, kind=Account.Kind.DAILY))


class Fraction(models.Model):
    """Part of one side of a trade, in one account. Its terms never change: a record closes it and opens others."""

    trade = models.ForeignKey(Trade, related_name="fractions", verbose_name=_("trade"), **BULK_KEY)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    account = models.ForeignKey(Account, verbose_name=_("account"), **BULK_KEY)
    settlement_date = models.DateField(_("settlement date"))
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.BigIntegerField(_("amount"))
    return_amount = models.BigIntegerField(
        null=True, help_text="Its share of a repo's final amount or a loan's premium."
    )
    is_gross = models.BooleanField(db_default=False, default=False)
    agent = models.ForeignKey(Agent, null=True, related_name="+", help_text="Who admitted it.", **BULK_KEY)
    marked_agent = models.ForeignKey(Agent, null=True, related_name="+", help_text="Who should admit it.", **BULK_KEY)
    reference = models.CharField(_("package reference"), max_length=3, blank=True, db_default="", default="")
    opened_by = models.ForeignKey(Record, null=True, related_name="+", **BULK_KEY)
    closed_by = models.ForeignKey(Record, null=True, related_name="+", **BULK_KEY)

    objects = FractionQuerySet.as_manager()

    class Meta:
        verbose_name = _("fraction")
        verbose_name_plural = _("fractions")
        triggers = only_changes("closed_by", "marked_agent", "reference")
        indexes = [models.Index(fields=["trade"]), models.Index(fields=["account", "settlement_date"])]

    def __str__(self) -> str:
        return str(self.trade)

    def successor(self, **changes: Any) -> "Fraction":
        kept = ("trade", "side", "account", "settlement_date", "quantity", "amount", "return_amount", "is_gross")
        facts = {name: getattr(self, name) for name in (*kept, "agent_id", "marked_agent_id", "reference")}
        return Fraction(**facts | changes)

    @property
    def awaits_agent(self) -> bool:
        return self.marked_agent_id is not None and self.agent_id is None

    @property
    def shares_received(self) -> int:
        return self.quantity if self.side == Side.BUY else -self.quantity

    @property
    def cash_received(self) -> int:
        return -self.amount if self.side == Side.BUY else self.amount


class Upload(models.Model):
    """What came of one file of trades."""

    name = models.CharField(_("file"), max_length=255)
    at = models.DateTimeField(_("time"))
    sender = models.CharField(_("user"), max_length=150)
    counts = models.JSONField(_("result"))
    exceptions = models.JSONField(help_text="The first rows that were rejected or refused.")
    reading = models.JSONField(null=True, help_text="What was understood of the file, and passed over.")

    class Meta:
        verbose_name = _("trade file")
        verbose_name_plural = _("trade files")
        triggers = append_only()

    def __str__(self) -> str:
        return self.name
