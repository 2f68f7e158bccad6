from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.incidents.models import Incident
from core.jobs import JobRun
from core.web.admin import OperatorAdmin
from core.words.facts import in_words
from portal.timetable.table import GRAPH, JOBS, LANES
from portal.timetable.tasks import wake_worker


@admin.register(JobRun)
class JobRunAdmin(OperatorAdmin):
    list_display = ["business_date", "label", "due_at", "badge", "outcome", "attempts", "finished_at", "seconds"]
    readonly_fields = ["label", "lane", "waits_for", "outcome"]
    exclude = ["job", "result", "error"]
    list_filter = ["state"]
    date_hierarchy = "business_date"
    ordering = ["-business_date", "sequence"]
    actions = ["run_now"]

    @admin.display(description=_("job"), ordering="sequence")
    def label(self, run: JobRun) -> Any:
        return JOBS[run.job].label if run.job in JOBS else run.job

    @admin.display(description=_("lane"))
    def lane(self, run: JobRun) -> Any:
        return LANES[GRAPH[run.job].lane] if run.job in GRAPH else ""

    @admin.display(description=_("waits for"))
    def waits_for(self, run: JobRun) -> str:
        node = GRAPH.get(run.job)
        return "; ".join(str(JOBS[name].label) for name in GRAPH if node and name in node.needs | node.awaits)

    @admin.display(description=_("state"), ordering="state")
    def badge(self, run: JobRun) -> str:
        return format_html('<span class="badge {}">{}</span>', run.state, run.get_state_display())

    @admin.display(description=_("result"))
    def outcome(self, run: JobRun) -> str:
        if run.error and (incident := Incident.objects.open().filter(scope=run.job, unit="").first()):
            return incident.cause
        return run.error or in_words(run.result, are_counts=True)

    @admin.action(description=_("Try what is due now"))
    def run_now(self, request: HttpRequest, runs: QuerySet[JobRun]) -> None:
        wake_worker()
        self.message_user(request, _("The worker runs every job that is due, in order."))
