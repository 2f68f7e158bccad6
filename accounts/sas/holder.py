from functools import cache
from typing import Any, Self

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django_countries import countries

from accounts.members.models import Member
from core.database import never_deleted


def country_choices() -> list[tuple[str, str]]:
    return _countries_in(get_language())


@cache
def _countries_in(_language: str) -> list[tuple[str, str]]:
    return [(country.code, country.name) for country in countries]


class HolderQuerySet(models.QuerySet["Holder"]):
    def visible_to(self, user: Any) -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))


class Holder(models.Model):
    """A member's client ("tercero"), with the information of art. 1.4.1.2."""

    class DocumentType(models.TextChoices):
        CITIZEN = "CC", _("Citizenship card (cédula)")
        NIT = "NIT", _("Tax number (NIT)")
        FOREIGNER = "CE", _("Foreigner's card")
        PASSPORT = "PA", _("Passport")
        MINOR = "TI", _("Minor's identity card")
        BIRTH = "RC", _("Birth certificate")
        FOREIGN_ENTITY = "EX", _("Foreign entity's number")
        PROTECTION_PERMIT = "PPT", _("Temporary protection permit (PPT)")
        STAY_PERMIT = "PEP", _("Special stay permit (PEP)")

    class TaxStatus(models.TextChoices):
        TAXPAYER = "taxpayer", _("Taxpayer")
        LARGE = "large_taxpayer", _("Large taxpayer")
        SELF_WITHHOLDING = "self_withholding", _("Self-withholding")
        SPECIAL = "special_regime", _("Special regime")
        EXEMPT = "non_taxpayer", _("Not a taxpayer")

    class Residence(models.TextChoices):
        RESIDENT = "resident", _("National or resident foreigner")
        NON_RESIDENT = "non_resident", _("Non-resident foreigner")
        OTHER = "other", _("Other")

    class PersonType(models.TextChoices):
        CLIENT = "client", _("Identified client")
        FUND = "fund", _("Collective investment fund")

    class Nature(models.TextChoices):
        NATURAL = "natural", _("Natural person")
        LEGAL = "legal", _("Legal person")

    class Class(models.TextChoices):
        PERSON = "person", _("Natural person")
        COMPANY = "company", _("Companies")
        MANAGED = "managed_funds", _("Management of third parties' funds")

    class Screening(models.TextChoices):
        UNSCREENED = "unscreened", _("Not screened: no list is loaded")
        CLEAR = "clear", _("No match in the lists loaded")
        REVIEW = "review", _("Under the clearing house's review")
        UNCONFIRMED = "unconfirmed", _("On a preventive list: to confirm")
        CONFIRMED = "confirmed", _("Listed; the member continues")
        DECLINED = "declined", _("Declined by the member")
        BLOCKED = "blocked", _("Blocked: on a restrictive list")

    member = models.ForeignKey(Member, models.PROTECT, related_name="holders", verbose_name=_("member"))
    document_type = models.CharField(_("document type"), max_length=3, choices=DocumentType, default="CC")
    document_number = models.CharField(_("document number"), max_length=30)
    name = models.CharField(_("full name or company name"), max_length=200)
    country = models.CharField(_("country"), max_length=2, choices=country_choices, default="CO")
    ciiu = models.CharField(
        _("CIIU code"),
        max_length=4,
        validators=[RegexValidator(r"^[0-9]{4}\Z", _("A CIIU code has four digits."))],
        help_text=_("The economic activity, such as 0010 for an employee."),
    )
    tax_status = models.CharField(_("tax status"), max_length=20, choices=TaxStatus, default=TaxStatus.TAXPAYER)
    residence = models.CharField(_("type of holder"), max_length=15, choices=Residence, default=Residence.RESIDENT)
    person_type = models.CharField(_("type of person"), max_length=10, choices=PersonType, default=PersonType.CLIENT)
    fund_code = models.CharField(
        _("fund's code"),
        max_length=20,
        blank=True,
        help_text=_("Tells apart the funds that share their manager's NIT."),
    )
    nature = models.CharField(
        _("natural or legal person"),
        max_length=10,
        choices=Nature,
        blank=True,
        help_text=_("Left empty, it follows from the document."),
    )
    holder_class = models.CharField(
        _("class"), max_length=15, choices=Class, blank=True, help_text=_("Left empty, it follows from the document.")
    )
    category = models.CharField(_("category of client"), max_length=60, blank=True)
    screening = models.CharField(_("screening"), max_length=12, choices=Screening, default=Screening.UNSCREENED)
    screened_at = models.DateTimeField(_("screened"), null=True, blank=True)

    objects = HolderQuerySet.as_manager()

    class Meta:
        verbose_name = _("holder")
        verbose_name_plural = _("holders")
        triggers = [never_deleted()]
        constraints = [
            models.UniqueConstraint(
                fields=["member", "document_number", "document_type", "fund_code"], name="one_holder_per_document"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.document_type} {self.document_number})"

    @property
    def identity(self) -> tuple[str, str, str]:
        return self.document_type, self.document_number, self.fund_code

    @property
    def may_open_accounts(self) -> bool:
        return self.screening in (self.Screening.UNSCREENED, self.Screening.CLEAR, self.Screening.CONFIRMED)


HOLDER_FIELDS = (
    *("document_type", "document_number", "name", "country", "ciiu", "tax_status", "residence"),
    *("person_type", "fund_code", "nature", "holder_class", "category"),
)
