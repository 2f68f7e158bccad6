"""A login for each role. These users cannot sign in outside a demo."""

from functools import cache

from django.contrib.auth.hashers import make_password
from django.utils.crypto import salted_hmac

from accounts.models import Agent, Member, User
from accounts.users.models import PROFILE_RIGHTS, Profile, Role
from accounts.users.tokens import PREFIX, issue_token
from core import clock

PASSWORD = "demo-crcc"
MOST_MEMBER_LOGINS = 12


@cache
def _hashed_password() -> str:
    return make_password(PASSWORD)


def ensure_logins() -> None:
    clock.require_simulation()
    members = list(Member.objects.all()[:MOST_MEMBER_LOGINS])
    for member in members:
        _ensure(member.code.lower(), role=Role.MEMBER, member=member, profiles=Profile.values)
        if member == members[0]:  # a second pair of eyes, and someone who can only look
            _ensure(f"{member.code.lower()}b", role=Role.MEMBER, member=member, profiles=Profile.values)
            _ensure("inquiry", role=Role.MEMBER, member=member, profiles=[Profile.INQUIRY])
    if agent := Agent.objects.first():
        _ensure("agent", role=Role.AGENT, agent=agent, profiles=list(PROFILE_RIGHTS[Role.AGENT]))
    _ensure("exchange", role=Role.EXCHANGE)
    _ensure("operator", role=Role.OPERATOR)
    _ensure("operator2", role=Role.OPERATOR)


def _ensure(username: str, **fields: object) -> None:
    if not User.objects.filter(username__iexact=username).exists():
        user = User.objects.create(
            username=username, email=f"{username}@demo.invalid", password=_hashed_password(), is_demo=True, **fields
        )
        issue_token(actor=user, name="demo", scopes=user.rights, secret=demo_token(user))


def demo_token(user: User) -> str:
    """Follows from the data folder's key, so it can be printed at every start without being stored."""
    return PREFIX + salted_hmac("demo token", user.username, algorithm="sha256").hexdigest()[:32]


def demo_users() -> list[User]:
    """Those that the demo made, not those that visitors invited."""
    made = User.objects.filter(is_demo=True, is_active=True, document="", email__endswith="@demo.invalid")
    return list(made.select_related("member", "agent").order_by("id"))
