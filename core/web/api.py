"""What every API route shares: access, exact numbers and paging."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import NotFound, ParseError
from rest_framework.pagination import CursorPagination
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from core.access import allows, only_looks
from core.refusals import Forbidden


class StatedAccess(BasePermission):
    """A view's `access` is one rule, or a mapping by action, with `read` and `write` for actions it leaves out."""

    def has_permission(self, request: Request, view: Any) -> bool:
        rule = getattr(view, "access", None)
        if isinstance(rule, Mapping):
            rule = rule.get(getattr(view, "action", None)) or rule.get(
                "read" if request.method in SAFE_METHODS else "write"
            )
        if allows(rule, request.user) and not only_looks(rule, request):
            return True
        if request.user.is_authenticated:
            raise Forbidden
        return False


class ExactJSONParser(BaseParser):
    """Reads 2956.10 as that decimal, not as the nearest float."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return json.loads(stream.read(), parse_float=Decimal, parse_constant=str)
        except (ValueError, RecursionError, ArithmeticError) as error:
            raise ParseError(_("The body is not valid JSON: %(error)s") % {"error": error}) from error


class Cursor(CursorPagination):
    ordering = "id"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1_000

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not str(cursor.position).isdecimal():
            raise NotFound(self.invalid_cursor_message)
        return cursor
