from datetime import date
from typing import TYPE_CHECKING, Self

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.members.models import Member
from core.database import never_deleted

if TYPE_CHECKING:
    from accounts.users.models import User


class AccountQuerySet(models.QuerySet["Account"]):
    def visible_to(self, user: "User") -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))

    def taking_trades(self, book: str, day: date) -> Self:
        """The final accounts in which a trade of `book` may be recorded on `day` (art. 4.3.1.3)."""
        return self.filter(
            models.Q(omnibus=None) | models.Q(omnibus__status=Account.Status.ACTIVE),
            book=book,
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
    active_from = models.DateField(_("active from"), default=date.min)

    objects = AccountQuerySet.as_manager()

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        triggers = [never_deleted()]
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


DAILY_CODE = "D0000"
RESIDUAL_CODE = "R0000"
STANDARD_ACCOUNTS = {
    "P1401": (Account.Kind.OWN, Account.Book.CASH),
    "P1301": (Account.Kind.OWN, Account.Book.FINANCING),
    "P0101": (Account.Kind.OWN, Account.Book.DERIVATIVES),
    DAILY_CODE: (Account.Kind.DAILY, Account.Book.CASH),
    RESIDUAL_CODE: (Account.Kind.RESIDUAL, Account.Book.CASH),
}
