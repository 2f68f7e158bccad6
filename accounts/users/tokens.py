"""API tokens: scoped, revocable, and stored as hashes."""

import hashlib
import secrets
from collections.abc import Collection, Iterator
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from accounts.security.addresses import require_allowed_address
from accounts.users.models import READING, ApiToken, User, require_in_charge
from core import audit, clock
from core.access import Duty, Right
from core.actors import require
from core.approvals.by_hand import by_hand
from core.approvals.services import ask_operators, four_eyes
from core.refusals import Conflict, Refusal, Text

PREFIX = "crcc_"
APPROVAL = "user.token"


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue_token(*, actor: User, name: str, scopes: Collection[str], secret: str = "") -> str:
    """Return the secret, which cannot be read again.

    With a token an operator does alone what by hand takes two, so one that can write works only once it is approved.
    """
    if not scopes or not set(scopes) <= actor.rights:
        raise Refusal("invalid_scopes", _("Choose at least one scope, among your own rights."), field="scopes")
    secret = secret or PREFIX + secrets.token_urlsafe(32)
    can_write = bool(actor.duties and set(scopes) - READING)
    token = ApiToken.objects.create(
        user=actor,
        name=name,
        hint=secret[:10],
        digest=digest_of(secret),
        scopes=sorted(scopes),
        created_at=clock.now(),
        awaits_approval=by_hand(actor=actor) and can_write,
    )
    audit.record(actor, "token.issued", name, actor.firm_code, scopes=sorted(scopes))
    if token.awaits_approval:
        ask_operators(actor, APPROVAL, token=token)
    return secret


def _scopes_in_words(*, token: ApiToken) -> Iterator[tuple[Text, str]]:
    yield _("Starts with"), f"{token.hint}…"
    yield _("Scopes"), " · ".join(str(Right(scope).label) for scope in token.scopes)
    yield _("Result"), _("With it, its user can send, allocate and annul trades, and record bids and measures, alone.")


@four_eyes(APPROVAL, gettext_lazy("Approve an operator's API token"), Right.OPERATE, effect=_scopes_in_words)
@transaction.atomic
def approve_token(*, actor: User | None, token: ApiToken) -> None:
    require(actor, Right.OPERATE, Duty.SECURITY)
    if not ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(awaits_approval=False):
        raise Conflict("already_changed", _("The token is revoked."))


@transaction.atomic
def revoke_token(*, actor: User, token: ApiToken) -> None:
    if token.user_id != actor.pk:
        require_in_charge(actor, token.user)
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now()):
        audit.record(actor, "token.revoked", token, token.user.firm_code, user=token.user.username)


@transaction.atomic
def revoke_own_tokens(*, actor: User) -> int:
    live = list(actor.tokens.filter(revoked_at=None))
    for token in live:
        revoke_token(actor=actor, token=token)
    return len(live)


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = ApiToken.objects.filter(digest=digest_of(secret.strip()), revoked_at=None)
        token = tokens.select_related("user__member", "user__agent").first()
        if token is None or not token.user.can_sign_in:
            raise AuthenticationFailed(_("This token is unknown or revoked."))
        if token.awaits_approval:
            raise AuthenticationFailed(_("This token works only once a second operator has approved it."))
        require_allowed_address(token.user, request)
        if token.last_used_on != (today := clock.today()):
            tokens.update(last_used_on=today)
        token.user.token_scopes = frozenset(token.scopes)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
