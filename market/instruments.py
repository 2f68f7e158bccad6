"""What is traded, and its closing prices."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import prod

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from stdnum import isin

from core import bounds
from core.database import append_only, never_deleted, query
from core.money import PESO, round_pesos
from core.recall import until_changed
from core.refusals import Text
from market.bonds.rules import Bond, maturity_in
from market.calendar import Calendar
from market.rates import ois
from market.rates.schedule import modified_following

ABOVE_ZERO = MinValueValidator(Decimal("0.000001"))
MOST_COUPON = Decimal("0.5")
DAYS_TO_DELIVER = 2  # from a deliverable future's last trading day to its expiry (art. 2.7.2.8)
# `Instrument.is_by_rate`, for a query.
BY_RATE = models.Q(kind__in=ois.KINDS, group__regex=f"^({'|'.join(ois.GROUPS)})", keeps_price_terms=False)


def validate_isin(value: str) -> None:
    if not isin.is_valid(value) or isin.compact(value) != value:
        raise ValidationError(_("This is not an ISIN: check its twelve capitals and digits, and its check digit."))


class Instrument(models.Model):
    class Kind(models.TextChoices):
        SHARE = "share", _("Share")
        TES = "tes", _("Government bond (TES)")
        INDEX = "index", _("Index")
        FUTURE = "future", _("Future")
        FORWARD = "forward", _("Forward, settled at expiry")
        CALL = "call", _("Call option")
        PUT = "put", _("Put option")

    symbol = models.CharField(
        _("symbol"),
        max_length=30,
        unique=True,
        validators=[RegexValidator(r"^[A-Z0-9][A-Z0-9._:-]*\Z", _("Use capitals, digits, dots and dashes only."))],
    )
    name = models.CharField(_("name"), max_length=120, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SHARE)
    isin = models.CharField("ISIN", max_length=12, blank=True, validators=[validate_isin])
    is_eligible = models.BooleanField(_("eligible for clearing"), default=True)
    is_repo_eligible = models.BooleanField(
        _("eligible for repos"),
        default=True,
        help_text=_("Another share counts as collateral only against a sale of itself (art. 4.8.1.3)."),
    )
    group = models.CharField(_("group"), max_length=50, blank=True, help_text="USD, COLCAP, TES-H3:TES2029…")
    multiplier = models.DecimalField(
        _("multiplier"), max_digits=18, decimal_places=6, null=True, blank=True, validators=[ABOVE_ZERO]
    )
    expiry = models.DateField(_("expiry"), null=True, blank=True)
    strike = models.DecimalField(
        _("strike"), max_digits=16, decimal_places=6, null=True, blank=True, validators=[ABOVE_ZERO]
    )
    is_deliverable = models.BooleanField(_("ends in a delivery of shares"), default=False)
    coupon = models.DecimalField(
        _("a bond's coupon (fraction)"),
        max_digits=8,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(MOST_COUPON)],
    )
    maturity = models.DateField(
        _("a bond's maturity"), null=True, blank=True, help_text=_("Left empty, it is read from the symbol.")
    )
    keeps_price_terms = models.BooleanField(
        default=False, db_default=False, editable=False, help_text="An OIS traded when its price was not yet a rate."
    )

    class Meta:
        verbose_name = _("instrument")
        verbose_name_plural = _("instruments")
        ordering = ["symbol"]
        triggers = [never_deleted()]
        constraints = [
            models.UniqueConstraint(
                fields=["isin"],
                condition=~models.Q(isin=""),
                name="one_instrument_per_isin",
                violation_error_message=_("Another instrument has this ISIN."),
            ),
            models.CheckConstraint(
                condition=~models.Q(kind="share", isin=""),
                name="shares_have_an_isin",
                violation_error_message=_("A share needs an ISIN."),
            ),
            models.CheckConstraint(
                condition=~models.Q(symbol=PESO),
                name="symbol_is_not_the_peso",
                violation_error_message=_("COP names the peso on the ledger."),
            ),
        ]

    def __str__(self) -> str:
        return self.symbol

    @property
    def is_option(self) -> bool:
        return self.kind in (self.Kind.CALL, self.Kind.PUT)

    @property
    def size(self) -> Decimal:
        return self.multiplier or Decimal(1)

    @property
    def is_non_standard(self) -> bool:
        """Forwards, and the options that are sized by the unit (art. 2.5.1.4)."""
        return self.kind == self.Kind.FORWARD or (self.is_option and self.size == 1)

    @property
    def bond(self) -> Bond | None:
        """A TES that is listed without its terms serves only as collateral, at its close."""
        return Bond(self.coupon, self.maturity) if self.coupon is not None and self.maturity else None

    @property
    def is_by_rate(self) -> bool:
        """Then its prices are rates in percent, and its multiplier is its nominal."""
        return ois.trades_by_rate(self.kind, self.group) and not self.keeps_price_terms

    def nominal_of(self, contracts: int) -> int:
        return round_pesos(contracts * self.size)

    def fixed_interest(self, contracts: int, rate: Decimal, traded: date, calendar: Calendar) -> int:
        """The amount of a trade by rate."""
        period = ois.period_of(traded, self.expiry or traded, calendar)
        return ois.fixed_interest(self.nominal_of(contracts), rate, period)

    def last_day(self, calendar: Calendar) -> date:
        """A contract's last trading day, at whose close its positions end."""
        expiry = self.expiry or date.max
        if self.is_by_rate:  # so that it pays on its end
            return calendar.add(modified_following(expiry, calendar), -1)
        return calendar.add(calendar.on_or_after(expiry), -DAYS_TO_DELIVER) if self.is_deliverable else expiry

    def clean(self) -> None:
        bond_errors = self._complete_bond()
        is_contract = self.is_option or self.kind in (self.Kind.FUTURE, self.Kind.FORWARD)
        needed = dict.fromkeys(("group", "multiplier", "expiry"), is_contract) | {"strike": self.is_option}
        errors: dict[str, Text] = {
            name: _("A value is required.") if is_needed else _("This does not apply to this kind of instrument.")
            for name, is_needed in needed.items()
            if bool(getattr(self, name)) != is_needed
        }
        if self.bond:
            errors.pop("group", None)  # it replaces the duration bucket
        errors |= bond_errors
        if self.is_deliverable and (self.kind != self.Kind.FUTURE or self.is_by_rate):
            errors["is_deliverable"] = _("This does not apply to this kind of instrument.")
        for name, below in (("multiplier", bounds.MULTIPLIER), ("strike", bounds.PRICE)):
            if (value := getattr(self, name)) and (message := bounds.objection(value, below)):
                errors[name] = message
        if errors:
            raise ValidationError(errors)

    def _complete_bond(self) -> dict[str, Text]:
        """Reads a missing maturity from the ticker, and says what is wrong with a bond's terms."""
        given = [name for name in ("coupon", "maturity") if getattr(self, name) is not None]
        if self.kind != self.Kind.TES or not given:
            return dict.fromkeys(given, _("This does not apply to this kind of instrument."))
        in_ticker = maturity_in(self.symbol)
        self.maturity = self.maturity or in_ticker
        if in_ticker and self.maturity != in_ticker:
            return {"maturity": _("The symbol ends in another maturity: %(day)s.") % {"day": in_ticker}}
        return {name: _("A value is required.") for name in ("coupon", "maturity") if getattr(self, name) is None}


class Price(models.Model):
    """A later row for the same date corrects the earlier one."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, verbose_name=_("instrument"), db_index=False)
    day = models.DateField(_("date"))
    close = models.DecimalField(
        _("closing price"), max_digits=16, decimal_places=6, validators=[MinValueValidator(Decimal(0))]
    )
    volatility = models.DecimalField(
        _("an option's volatility (fraction)"),
        max_digits=8,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[ABOVE_ZERO],
    )

    class Meta:
        verbose_name = _("price")
        verbose_name_plural = _("prices")
        triggers = append_only()
        indexes = [models.Index(fields=["instrument", "-day", "-id"])]

    def __str__(self) -> str:
        return f"{self.instrument} {self.day}"

    def clean(self) -> None:
        """Only an option can be worth nothing."""
        if self.instrument_id is None or self.close is None:
            return
        if message := bounds.objection(self.close, bounds.PRICE, allow_zero=self.instrument.is_option):
            raise ValidationError({"close": message})
        if self.volatility and (message := bounds.objection(self.volatility, bounds.VOLATILITY)):
            raise ValidationError({"volatility": message})


@dataclass(frozen=True)
class Close:
    day: date
    price: Decimal


@until_changed
def latest_closes(day: date, in_shares_of: date | None = None) -> dict[int, Close]:
    """Each instrument's latest close on or before `day`; one that never had a price is left out.

    A close from before a split is given in the new shares.
    """
    rows = query(
        """SELECT i.id, p.day, p.close, (SELECT array_agg(ARRAY[new_shares, old_shares]) FROM market_split s
                                         WHERE s.instrument_id = i.id AND s.day > p.day AND s.day <= %s)
           FROM market_instrument i, LATERAL (
               SELECT day, close FROM market_price WHERE instrument_id = i.id AND day <= %s
               ORDER BY day DESC, id DESC LIMIT 1) p""",
        [in_shares_of or day, day],
    )
    return {instrument: Close(priced, _after(splits, close)) for instrument, priced, close, splits in rows}


def _after(splits: list[list[int]] | None, close: Decimal) -> Decimal:
    if not splits:
        return close
    new_shares, old_shares = (prod(each) for each in zip(*splits, strict=True))
    return round(close * old_shares / new_shares, 6)
