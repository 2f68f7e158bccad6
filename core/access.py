"""Who may open a route. Every view states its `access`; one that states none is closed to all."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import Any, TypeVar, cast

from django.db import models
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

View = TypeVar("View", bound=Callable[..., Any])


class Right(models.TextChoices):
    """What a user may do. An API token carries some of its user's rights as its scopes."""

    READ = "read", _("Read trades and reference data")
    READ_BOOKS = "read_books", _("Read accounts, positions and instructions")
    READ_FIRM = "read_firm", _("Read the member's payments, holders, guarantees and statements")
    SEND_TRADES = "send_trades", _("Send and annul trades")
    ALLOCATE = "allocate", _("Allocate trades")
    MANAGE_ACCOUNTS = "manage_accounts", _("Create holders and accounts")
    MANAGE_USERS = "manage_users", _("Manage the firm's users and security")
    READ_PACKAGES = "read_packages", _("Read the firm's packages")
    PACKAGE = "package", _("Act on packages")
    MAINTAIN = "maintain", _("Ask for early settlement, and exclude return legs")
    EXTEND = "extend", _("Ask for extended hours")
    SIGN = "sign", _("Sign requests about guarantees")
    OPERATE = "operate", _("Operate the clearing house")


class Duty(models.TextChoices):
    """The profiles of the clearing house's operators. Each reads everything; an act needs its own duty."""

    OPERATIONS = "operations", _("Operations")
    RISK = "risk", _("Risk")
    SECURITY = "security", _("Security")


class Open(Enum):
    TO_ALL = "all"
    TO_USERS = "users"


@dataclass(frozen=True)
class Whoever:
    """For a route that no single right describes."""

    passes: Callable[[Any], bool]


Access = Right | Open | Whoever


def access(rule: Access) -> Callable[[View], View]:
    """State the access of a function view; a class-based view has an `access` attribute."""

    def state(view: View) -> View:
        cast(Any, view).access = rule
        return view

    return state


def stated_access(view: Callable[..., Any], namespace: str) -> Any:
    if namespace == "admin":
        return Right.OPERATE
    owner = getattr(view, "cls", None) or getattr(view, "view_class", None)
    return getattr(view, "access", None) or getattr(owner, "access", None)


def allows(rule: Access | None, user: Any) -> bool:
    if rule is Open.TO_ALL:
        return True
    if isinstance(rule, Whoever):
        return user.is_authenticated and rule.passes(user)
    return rule is not None and user.is_authenticated and (rule is Open.TO_USERS or user.may(rule))


def only_looks(rule: Access | None, request: Any) -> bool:
    """An operator with no duty opens the operators' routes, and sends nothing to them."""
    is_write = request.method not in ("GET", "HEAD", "OPTIONS") and not request.path.endswith("/logout/")
    return rule == Right.OPERATE and is_write and not request.user.duties


@cache
def _door(route: str) -> tuple[str, Any]:
    """Every page asks for each entry of its menu, and resolving walks all the routes."""
    url = reverse(route)
    match = resolve(url)
    return url, stated_access(match.func, match.namespace)


def url_if_allowed(route: str, user: Any) -> str:
    url, rule = _door(route)
    return url if allows(rule, user) else ""
