from typing import Any

from django.contrib import admin
from django.http import HttpRequest


class OperatorSite(admin.AdminSite):
    index_template = "admin/control_room.html"

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        from portal.control.room import control_room  # the site is made before the models are loaded

        user: Any = request.user
        return super().index(request, {**control_room(user), **(extra_context or {})})
