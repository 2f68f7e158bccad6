import re
from functools import cached_property
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.contrib.auth.validators import ASCIIUsernameValidator
from django.contrib.postgres.fields import ArrayField
from django.core.management.base import CommandError
from django.db import models, transaction
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from accounts.agents.models import Agent
from accounts.members.models import Member
from core import audit
from core.access import Duty, Right
from core.actors import require
from core.refusals import Forbidden


class Role(models.TextChoices):
    MEMBER = "member", _("Member")
    AGENT = "agent", _("Agent")
    EXCHANGE = "exchange", _("Exchange")
    OPERATOR = "operator", _("Clearing house operator")


class Profile(models.TextChoices):
    """What a member's or agent's administrator lets each of its users do (art. 1.2.5.4)."""

    ADMINISTRATOR = "administrator", _("Administrator")
    INQUIRY = "inquiry", _("Inquiry")
    OPERATIONS = "operations", _("Operations")
    ACCOUNTS = "accounts", _("Accounts")
    SIGNER = "signer", _("Authorised signer for guarantees")


READING = {Right.READ, Right.READ_BOOKS, Right.READ_FIRM}
ROLE_RIGHTS = {
    Role.EXCHANGE: {Right.READ, Right.SEND_TRADES, Right.ALLOCATE},
    Role.OPERATOR: {*READING, Right.SEND_TRADES, Right.ALLOCATE, Right.OPERATE},
}
MEMBER_READING = {*READING, Right.READ_PACKAGES}
AGENT_READING = {Right.READ, Right.READ_BOOKS, Right.READ_PACKAGES}
OPERATOR_READING = {*READING, Right.OPERATE}  # acting takes a `Duty` too
PROFILE_RIGHTS: dict[str, dict[str, set[Right]]] = {
    Role.MEMBER: {
        Profile.ADMINISTRATOR: {*MEMBER_READING, Right.MANAGE_USERS, Right.MANAGE_ACCOUNTS, Right.EXTEND},
        Profile.INQUIRY: MEMBER_READING,
        Profile.OPERATIONS: {*MEMBER_READING, Right.ALLOCATE, Right.PACKAGE, Right.MAINTAIN},
        Profile.ACCOUNTS: {*MEMBER_READING, Right.MANAGE_ACCOUNTS},
        Profile.SIGNER: {*MEMBER_READING, Right.SIGN, Right.EXTEND},
    },
    Role.AGENT: {
        Profile.ADMINISTRATOR: {*AGENT_READING, Right.MANAGE_USERS},
        Profile.INQUIRY: AGENT_READING,
        Profile.OPERATIONS: {*AGENT_READING, Right.PACKAGE},
    },
    Role.OPERATOR: {
        Duty.OPERATIONS: ROLE_RIGHTS[Role.OPERATOR],
        Duty.RISK: OPERATOR_READING,
        Duty.SECURITY: OPERATOR_READING,
        Profile.INQUIRY: OPERATOR_READING,
    },
}


def profile_choices() -> list[tuple[str, Any]]:
    return list((dict(Profile.choices) | dict(Duty.choices)).items())


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)

    def visible_to(self, user: "User") -> models.QuerySet["User"]:
        return self.filter(role=user.role, member=user.member, agent=user.agent) if user.firm else self.none()

    def create_user(self, username: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(username=username, **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> "User":
        """For `createsuperuser`. Outside production the user is a demo's, so the folder can still hold one."""
        check_house_lacks_operators()
        with transaction.atomic():
            user = self.create_user(username, password, **{"role": Role.OPERATOR, "is_demo": settings.DEMO, **fields})
            audit.record(None, "user.invited", user, email=user.email)
        return user


class User(AbstractBaseUser, PermissionsMixin):
    username = models.CharField(_("user name"), max_length=150, unique=True, validators=[ASCIIUsernameValidator()])
    name = models.CharField(_("full name"), max_length=200, blank=True)
    email = models.EmailField(_("email"), blank=True)
    role = models.CharField(_("role"), max_length=10, choices=Role)
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="users", verbose_name=_("member")
    )
    agent = models.ForeignKey(
        Agent, models.PROTECT, null=True, blank=True, related_name="users", verbose_name=_("agent")
    )
    profiles = ArrayField(
        models.CharField(max_length=15, choices=profile_choices), verbose_name=_("profiles"), default=list, blank=True
    )
    document = models.CharField(_("type and number of identity document"), max_length=40, blank=True)
    language = models.CharField(_("language of mail"), max_length=5, choices=settings.LANGUAGES, default="es")
    is_active = models.BooleanField(_("active"), default=True)
    is_demo = models.BooleanField(_("demo user"), default=False, editable=False)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["email"]

    # Set for the length of a request that came with an API token.
    token_scopes: frozenset[str] | None = None

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="user_names_ignore_case", violation_error_message=_("This user name is taken.")
            ),
            models.CheckConstraint(
                condition=models.Q(role="member") ^ models.Q(member=None),
                name="only_member_users_have_a_member",
                violation_error_message=_("A member's user names its member; other users name none."),
            ),
            models.CheckConstraint(
                condition=models.Q(role="agent") ^ models.Q(agent=None),
                name="only_agent_users_have_an_agent",
                violation_error_message=_("An agent's user names its agent; other users name none."),
            ),
        ]

    def __str__(self) -> str:
        return self.username

    @property
    def is_staff(self) -> bool:
        return self.role == Role.OPERATOR

    @property
    def can_sign_in(self) -> bool:
        withdrawn = self.firm is not None and self.firm.status == Member.Status.WITHDRAWN
        return self.is_active and not withdrawn and (settings.DEMO or not self.is_demo)

    @property
    def sees_every_member(self) -> bool:
        return self.role in (Role.OPERATOR, Role.EXCHANGE)

    @cached_property
    def visible_member_codes(self) -> frozenset[str]:
        """For an agent, the members that granted it an account; that alone shows it nothing else of theirs."""
        granting = Member.objects.filter(accounts__accountgrant__group__agent=self.agent)
        return frozenset((granting if self.agent else Member.objects.visible_to(self)).values_list("code", flat=True))

    @property
    def firm(self) -> Member | Agent | None:
        return self.member or self.agent

    @property
    def firm_code(self) -> str:
        return self.firm.code if self.firm else ""

    @property
    def capacity(self) -> str:
        """In what capacity the user acts, as the header says it."""
        if self.profiles == [Profile.INQUIRY]:
            return str(Profile.INQUIRY.label)
        return str(self.member.get_kind_display() if self.member else self.get_role_display())

    @property
    def profile_names(self) -> str:
        labels = dict(profile_choices())
        return ", ".join(str(labels[profile]) for profile in self.profiles)

    @property
    def duties(self) -> set[Duty]:
        """An operator that was given no profile has them all."""
        if self.role != Role.OPERATOR:
            return set()
        return {duty for duty in Duty if not self.profiles or duty in self.profiles}

    def is_same_person(self, other: "User") -> bool:
        """Two user names are one person if they share a mailbox or the number of a document."""
        return self == other or bool(self._identities() & other._identities())

    def _identities(self) -> set[str]:
        mailbox = re.sub(r"\+.*@", "@", self.email.lower())
        number = re.sub(r"\D", "", self.document).lstrip("0")
        return {mailbox, number} - {""}

    @property
    def rights(self) -> set[Right]:
        if not self.can_sign_in:
            return set()
        by_profile = PROFILE_RIGHTS.get(self.role, {})
        by_role = set() if by_profile and self.profiles else ROLE_RIGHTS.get(Role(self.role), set())
        rights = by_role.union(*(by_profile.get(each, ()) for each in self.profiles))
        return {right for right in rights if self.token_scopes is None or right in self.token_scopes}

    def may(self, right: Right) -> bool:
        return right in self.rights

    def acts_for(self, member_id: int) -> bool:
        """A general clearing member sees its non-clearing members, but does not act in their name."""
        return self.sees_every_member or self.member_id == member_id


def security_operators() -> list[User]:
    """Those who can sign in and approve a change to a user."""
    operators = User.objects.filter(role=Role.OPERATOR)
    return [
        each for each in operators if each.can_sign_in and each.has_usable_password() and Duty.SECURITY in each.duties
    ]


def check_house_lacks_operators() -> None:
    """The command line gives a house its first two operators; after that, two of them must agree."""
    if not settings.DEMO and len(security_operators()) >= 2:
        raise CommandError("Two operators can already sign in. They invite the next one, in the admin.")


def require_for(actor: User | None, right: Right, member_id: int) -> None:
    if actor is not None and not (actor.may(right) and actor.acts_for(member_id)):
        raise Forbidden


def require_in_charge(actor: User | None, user: User) -> None:
    if actor and not (actor.may(Right.MANAGE_USERS) and actor.firm == user.firm):
        require(actor, Right.OPERATE, Duty.SECURITY)


class ApiToken(models.Model):
    """Only a hash of the secret is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    hint = models.CharField(_("starts with"), max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    scopes = ArrayField(models.CharField(max_length=30), verbose_name=_("scopes"))
    created_at = models.DateTimeField(_("created"))
    last_used_on = models.DateField(_("last used"), null=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True)
    awaits_approval = models.BooleanField(default=False, db_default=False)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name


class RecoveryCode(models.Model):
    """The hash of a code that replaces the authenticator app once."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.user} {self.pk}"
