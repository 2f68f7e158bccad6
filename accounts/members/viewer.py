from typing import Protocol


class Viewer(Protocol):
    """What decides which members a user sees. Users belong to members, so members cannot import them."""

    @property
    def sees_every_member(self) -> bool: ...

    @property
    def member_id(self) -> int | None: ...
