"""Gauges in Prometheus's text format. They are read from the database, so any web process gives the same."""

from collections.abc import Iterator, Mapping

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.users.tokens import TokenAuthentication
from accounts.webhooks.models import Delivery
from core import clock, jobs
from core.access import Right
from core.approvals.models import Approval
from core.incidents.models import Incident
from core.jobs import JobRun
from core.messages import Message
from core.refusals import Forbidden
from core.web.viewsets import AnyAccept
from portal import health


class MetricsApi(APIView):
    access = Right.READ  # so that a scraper's token need not be able to operate
    authentication_classes = [TokenAuthentication]
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "text/plain"): str})
    def get(self, request: Request) -> HttpResponse:
        """Gauges for Prometheus; for an operator's token only."""
        if not request.user.is_staff:
            raise Forbidden
        return HttpResponse("".join(_gauges()), "text/plain; version=0.0.4; charset=utf-8")


def _gauges() -> Iterator[str]:
    run = health.next_job()
    overdue = max(0.0, (clock.now() - run.due_at).total_seconds()) if run else 0.0
    finished = JobRun.objects.filter(state=JobRun.State.DONE).exclude(seconds=None)
    last_runs = finished.order_by("job", "-business_date").distinct("job").values_list("job", "seconds")
    pending = Approval.objects.filter(status=Approval.Status.PENDING)
    yield _gauge("broker_up", "Whether the broker answers.", int(health.broker_state() == "ok"))
    yield _gauge("job_overdue_seconds", "How long the next job has been due.", overdue)
    yield _gauge("jobs_failed", "Unfinished jobs with an error.", jobs.unfinished().exclude(error="").count())
    yield _gauge("incidents_open", "What could not be done, and is tried again.", Incident.objects.open().count())
    yield _gauge("job_duration_seconds", "Each job's last finished run.", dict(last_runs), "job_name")
    waiting = _counts(Message.objects.filter(handled_at=None), "kind")
    yield _gauge("messages_waiting", "Outbox and inbox messages not yet handled.", waiting, "kind")
    deliveries = dict.fromkeys(Delivery.State.values, 0) | _counts(Delivery.objects.all(), "state")
    yield _gauge("webhook_deliveries", "Webhook deliveries of the last thirty days.", deliveries, "state")
    yield _gauge("approvals_pending", "Requests that wait for a second person.", pending.count())


def _counts(rows: QuerySet, field: str) -> dict[str, int]:
    return dict(rows.order_by(field).values_list(field).annotate(Count("pk")))


def _gauge(name: str, meaning: str, value: float | Mapping[str, float | None], label: str = "") -> str:
    """Label values are our own identifiers, which need no escaping."""
    samples = (
        {f'{{{label}="{key}"}}': each for key, each in value.items()} if isinstance(value, Mapping) else {"": value}
    )
    lines = [f"# HELP crcc_{name} {meaning}", f"# TYPE crcc_{name} gauge"]
    return "\n".join([*lines, *(f"crcc_{name}{labels} {each}" for labels, each in samples.items()), ""])
