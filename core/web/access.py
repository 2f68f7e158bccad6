from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.views import APIView

from core.access import allows, only_looks, stated_access


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_args: Any) -> HttpResponse | None:
        assert request.resolver_match
        if issubclass(getattr(view, "cls", object), APIView):
            return None  # the API knows its user only after reading the token; `core.web.api` checks there
        rule = stated_access(view, request.resolver_match.namespace)
        if allows(rule, request.user) and not only_looks(rule, request):
            return None
        if request.user.is_authenticated:
            raise PermissionDenied
        if request.headers.get("HX-Request"):  # or the sign-in page would be swapped into a corner of the old one
            return HttpResponse(status=401, headers={"HX-Refresh": "true"})
        return redirect_to_login(request.get_full_path())
