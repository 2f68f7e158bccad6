from datetime import date
from typing import Self, cast

import pgtrigger
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from guardian.models import GroupObjectPermissionBase
from guardian.shortcuts import get_objects_for_group

from accounts.agents.models import Agent
from accounts.members.models import Member
from accounts.sas.holder import Holder
from accounts.users.models import User
from core.database import never_deleted

digits = RegexValidator(r"^[0-9]+\Z", _("Use digits only."))
VIEW_ACCOUNT = "accounts.view_account"


class AccountQuerySet(models.QuerySet["Account"]):
    def visible_to(self, user: User) -> Self:
        if user.agent:
            return cast(Self, get_objects_for_group(user.agent.group, VIEW_ACCOUNT, self, accept_global_perms=False))
        return self.filter(member__in=Member.objects.visible_to(user))

    def taking_trades(self, book: str, day: date, *, or_unknown_foreign: bool = False) -> Self:
        """The final accounts in which a trade of `book` may be recorded on `day` (art. 4.3.1.3)."""
        holds_it = (
            models.Q(book=book) | models.Q(is_unknown_foreign=True) if or_unknown_foreign else models.Q(book=book)
        )
        return self.filter(
            models.Q(omnibus=None) | models.Q(omnibus__status=Account.Status.ACTIVE),
            holds_it,
            status=Account.Status.ACTIVE,
            active_from__lte=day,
        ).exclude(kind__in=[Account.Kind.DAILY, Account.Kind.RESIDUAL])


class Account(models.Model):
    class Kind(models.TextChoices):
        OWN = "own", _("Own")
        DAILY = "daily", _("Daily")
        RESIDUAL = "residual", _("Residual")
        ISA = "isa", _("Client (ISA)")
        ISA_GROSS = "isa_gross", _("Client, gross (MILA)")
        OSA = "osa", _("Omnibus (OSA)")
        OSA_CLIENT = "osa_client", _("Client in an omnibus account")

    class Book(models.TextChoices):
        CASH = "cash", _("Cash equities")
        FINANCING = "financing", _("Repos and securities loans")
        DERIVATIVES = "derivatives", _("Derivatives")
        FIXED_INCOME = "fixed_income", _("Fixed income")
        SWAPS = "swaps", _("Swaps")

    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        SUSPENDED = "suspended", _("Suspended")
        CLOSED = "closed", _("Closed")

    member = models.ForeignKey(Member, models.PROTECT, related_name="accounts", verbose_name=_("member"))
    code = models.CharField(
        _("code"),
        max_length=5,
        validators=[RegexValidator(r"^[A-Z0-9]{5}\Z", _("An account code is five capitals or digits."))],
    )
    name = models.CharField(_("name"), max_length=200, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    book = models.CharField(_("segment"), max_length=12, choices=Book, default=Book.CASH)
    omnibus = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="clients", verbose_name=_("omnibus account")
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)
    is_held = models.BooleanField(_("suspended by the clearing house"), default=False, db_default=False, editable=False)
    active_from = models.DateField(_("active from"), default=date.min)
    holder = models.ForeignKey(
        Holder, models.PROTECT, null=True, blank=True, related_name="accounts", verbose_name=_("holder")
    )
    is_unknown_foreign = models.BooleanField(_("for unknown foreign clients"), default=False)
    deceval_number = models.CharField(_("Deceval investor number"), max_length=15, blank=True, validators=[digits])
    is_joint = models.BooleanField(_("the Deceval account is a joint one"), default=False)
    dcv_contract = models.CharField(_("DCV contract number"), max_length=15, blank=True, validators=[digits])
    dcv_check_digit = models.CharField(_("DCV check digit"), max_length=1, blank=True, validators=[digits])
    dcv_portfolio = models.CharField(_("DCV entity or portfolio"), max_length=20, blank=True)
    is_direct_depositor = models.BooleanField(_("the holder is a direct depositor"), default=False)
    custodian = models.ForeignKey(
        Agent, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("custodian agent")
    )
    payment_agent = models.ForeignKey(
        Agent, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("payment agent")
    )
    takes_deliverable_futures = models.BooleanField(_("will hold deliverable share futures"), default=False)
    cash_account = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("linked cash account")
    )
    equity_derivatives_only = models.BooleanField(_("only for share and index derivatives"), default=False)
    takes_non_standard = models.BooleanField(_("will hold non-standardised derivatives"), default=False)
    venues = models.CharField(_("trading or registration systems"), max_length=200, blank=True)

    objects = AccountQuerySet.as_manager()

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        triggers = [never_deleted(), pgtrigger.ReadOnly(name="fixed_member", fields=["member"])]
        constraints = [
            models.UniqueConstraint(
                fields=["member", "code"],
                name="one_account_per_code",
                violation_error_message=_("The member already has an account with this code."),
            ),
            models.CheckConstraint(
                condition=models.Q(kind="osa_client") ^ models.Q(omnibus=None),
                name="only_grouped_clients_have_an_omnibus",
                violation_error_message=_("A grouped client names its omnibus account; other accounts name none."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.member.code}/{self.code}"

    @property
    def title(self) -> str:
        return f"{self.code} · {self.name or self.get_kind_display()}"

    @property
    def cud_account(self) -> str:
        """Cash moves through the payment agent's account at the central bank, if there is one (art. 1.4.1.2)."""
        return (self.payment_agent or self.member).cud_account


class AccountGrant(GroupObjectPermissionBase):
    """django-guardian's permission of an agent's group on an account, with a direct foreign key."""

    content_object = models.ForeignKey(Account, models.CASCADE)


class Onboarding(models.Model):
    """An uploaded file of clients, kept between its preview and its confirmation."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    rows = models.JSONField()
    preview = models.JSONField()
    results = models.JSONField(null=True)
    reading = models.JSONField(null=True)

    class Meta:
        verbose_name = _("file of clients")

    def __str__(self) -> str:
        return f"{self.name} ({len(self.rows)})"


# What may change after an account is opened; the rest says what the account is.
SETTLEMENT_FIELDS = (
    *("deceval_number", "is_joint", "dcv_contract", "dcv_check_digit", "dcv_portfolio", "is_direct_depositor"),
    *("custodian", "payment_agent"),
)
DERIVATIVES_FIELDS = (
    "takes_deliverable_futures",
    "cash_account",
    "equity_derivatives_only",
    "takes_non_standard",
    "venues",
)
OPENING_FIELDS = ("book", "kind", "omnibus", "is_unknown_foreign", "code", *SETTLEMENT_FIELDS, *DERIVATIVES_FIELDS)

HOUSE_KINDS = (Account.Kind.OWN, Account.Kind.DAILY, Account.Kind.RESIDUAL)  # a member's own, not its clients'

DAILY_CODE = "D0000"
RESIDUAL_CODE = "R0000"
DAILY_CODES: dict[str, str] = {Account.Book.CASH: DAILY_CODE, Account.Book.DERIVATIVES: "D0100"}
STANDARD_ACCOUNTS = {
    "P1401": (Account.Kind.OWN, Account.Book.CASH),
    "P1301": (Account.Kind.OWN, Account.Book.FINANCING),
    "P0101": (Account.Kind.OWN, Account.Book.DERIVATIVES),
    "P0301": (Account.Kind.OWN, Account.Book.FIXED_INCOME),
    "P0501": (Account.Kind.OWN, Account.Book.SWAPS),
    DAILY_CODE: (Account.Kind.DAILY, Account.Book.CASH),
    RESIDUAL_CODE: (Account.Kind.RESIDUAL, Account.Book.CASH),
    "D0100": (Account.Kind.DAILY, Account.Book.DERIVATIVES),
    "R0100": (Account.Kind.RESIDUAL, Account.Book.DERIVATIVES),
}
