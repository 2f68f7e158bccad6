"""What the lower packages need to know about whoever acts. `None` in its place is the system itself."""

from typing import Protocol

from core.access import Right
from core.refusals import Forbidden


class Actor(Protocol):
    def get_username(self) -> str: ...

    def may(self, right: Right) -> bool: ...


def require(actor: Actor | None, right: Right) -> None:
    if actor is not None and not actor.may(right):
        raise Forbidden
