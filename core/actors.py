"""What the lower packages need to know about whoever acts. `None` in its place is the system itself."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from django.utils.translation import gettext as _

from core.access import Duty, Right
from core.refusals import Forbidden

_cleared: ContextVar[bool] = ContextVar("cleared_to_act", default=False)


class Actor(Protocol):
    def get_username(self) -> str: ...

    def may(self, right: Right) -> bool: ...


def require(actor: Actor | None, right: Right, duty: Duty = Duty.OPERATIONS) -> None:
    """An operator also needs `duty`, except inside an act under approval, which has asked for its own."""
    if actor is None:
        return
    if not actor.may(right):
        raise Forbidden
    if right == Right.OPERATE and not is_cleared():
        require_duty(actor, duty)


def require_duty(actor: object, duty: Duty) -> None:
    if duty not in getattr(actor, "duties", Duty):
        raise Forbidden(_("This is for operators with the profile “%(profile)s”.") % {"profile": duty.label})


def is_cleared() -> bool:
    return _cleared.get()


@contextmanager
def cleared_to_act() -> Iterator[None]:
    """While an act under approval is rehearsed or carried out."""
    token = _cleared.set(True)
    try:
        yield
    finally:
        _cleared.reset(token)
