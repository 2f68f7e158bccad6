from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_POST

from core.access import Open, access
from core.clock import SimulatedClock
from core.web.pages import Page
from portal.demo.mailbox import Letter
from portal.demo.time_travel import is_moving, request_jump
from portal.timetable.tasks import wake_worker


@access(Open.TO_ALL)
@require_POST
def jump(request: HttpRequest) -> HttpResponse:
    request_jump(to_next_day=request.POST.get("to") == "day")
    wake_worker()
    if request.headers.get("HX-Request"):
        return TemplateResponse(request, "parts/demo_banner.html", {"just_asked": True})
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "home")


@access(Open.TO_ALL)
@require_GET
def progress(request: HttpRequest) -> HttpResponse:
    """Polled while the clock moves; the page reloads when it has arrived."""
    if is_moving(SimulatedClock.objects.get()):
        return TemplateResponse(request, "parts/demo_banner.html")
    return HttpResponse(status=204, headers={"HX-Refresh": "true"})


class MailboxPage(Page):
    access = Open.TO_ALL
    template_name = "demo_mail.html"
    title = _("Demo mailbox")
    intro = _("The demo sends no mail. What it would have sent appears here, for every user.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(letters=Letter.objects.order_by("-id")[:50])
