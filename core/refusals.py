"""How a service says no. Pages, the API and file reports all show the same refusal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise as Text
else:
    Text = str

__all__ = ["Conflict", "Forbidden", "Refusal", "Text", "Unavailable"]


class Refusal(Exception):
    """A stable code, a message in the user's language, and the article of the Circular behind it."""

    status = 422

    def __init__(
        self, code: str, message: Text, article: str = "", *, field: str = "", details: Sequence[dict[str, Any]] = ()
    ) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.article = article
        self.field = field
        self.details = list(details)

    def __str__(self) -> str:
        return f"{self.message} (art. {self.article})" if self.article else str(self.message)

    def as_dict(self) -> dict[str, Any]:
        details = [{"field": self.field, "message": str(self.message)}] if self.field else self.details
        return {"code": self.code, "message": str(self.message), "article": self.article, "details": details}


class Forbidden(Refusal):
    status = 403

    def __init__(self, message: Text = "") -> None:
        super().__init__("forbidden", message or _("Your user is not allowed to do this."))


class Conflict(Refusal):
    status = 409


class Unavailable(Refusal):
    status = 503
