"""API tokens: scoped, revocable, and stored as hashes."""

import hashlib
import secrets
from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from accounts.security.addresses import require_allowed_address
from accounts.users.models import ApiToken, User, require_in_charge
from core import audit, clock
from core.refusals import Refusal

PREFIX = "crcc_"


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue_token(*, actor: User, name: str, scopes: Collection[str], secret: str = "") -> str:
    """Return the secret, which cannot be read again."""
    if not scopes or not set(scopes) <= actor.rights:
        raise Refusal("invalid_scopes", _("Choose at least one scope, among your own rights."), field="scopes")
    secret = secret or PREFIX + secrets.token_urlsafe(32)
    ApiToken.objects.create(
        user=actor, name=name, hint=secret[:10], digest=digest_of(secret), scopes=sorted(scopes), created_at=clock.now()
    )
    audit.record(actor, "token.issued", name, actor.firm_code, scopes=sorted(scopes))
    return secret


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
