"""What a signed-in browser must pass on every request: idle time, IP address and the second factor."""

import time
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from accounts.security import second_factor
from accounts.security.addresses import require_allowed_address
from core.refusals import Forbidden
from core.web.errors import refusal_response

LAST_SEEN = "last_seen"
NOTE_ACTIVITY_EVERY_SECONDS = 10
ALWAYS_OPEN = ("login", "logout", "set_language")


class SessionGateMiddleware(MiddlewareMixin):
    def process_view(self, request: Any, *_view: Any) -> HttpResponse | None:
        if not request.user.is_authenticated or self._timed_out(request):
            return None
        try:
            require_allowed_address(request.user, request)
        except Forbidden as refusal:
            auth.logout(request)
            return refusal_response(request, refusal)
        step = self._missing_step(request)
        request.second_factor_pending = bool(step)
        if not step or request.resolver_match.view_name in (step, *ALWAYS_OPEN):
            return None
        if request.path.startswith("/api/v1/"):
            return refusal_response(request, Forbidden(_("Finish signing in with your second factor.")))
        return redirect_to_login(request.get_full_path(), step)

    def _timed_out(self, request: Any) -> bool:
        """By the wall clock, even in a demo. A page that refreshes itself does not count as activity."""
        now = time.time()
        idle = now - request.session.setdefault(LAST_SEEN, now)
        if idle > settings.IDLE_MINUTES * 60:
            auth.logout(request)
            messages.info(request, _("You were signed out after a time without activity."))
            return True
        if idle > NOTE_ACTIVITY_EVERY_SECONDS and "X-Background" not in request.headers:
            request.session[LAST_SEEN] = now
        return False

    def _missing_step(self, request: Any) -> str:
        device = second_factor.device_of(request.user)
        verified = request.session.get(second_factor.SESSION_KEY)
        if device:
            return "" if verified == device.pk else "verify"
        if verified:  # the device was reset: whoever holds this session must not enrol the next one
            auth.logout(request)
            return "login"
        return "second-factor" if settings.SECOND_FACTOR_REQUIRED else ""
