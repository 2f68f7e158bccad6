import logging
from functools import partial

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import transaction

from accounts.inbox.mail import send_waiting_mail
from accounts.screening.rescreening import rescreen_if_due
from accounts.webhooks.sending import forget_old_deliveries, send_due_deliveries
from core import audit
from core.printing.documents import print_documents
from core.web.idempotency import forget_old_answers
from guarantees.watch import watch_limits
from portal.celery import app, nudge
from portal.control.closes import watch_close
from portal.demo.time_travel import follow_target
from portal.health import alert_operators
from portal.mode import require_matching_database
from portal.reports.printing.services import print_reports
from portal.timetable import sharing
from portal.timetable.runner import run_due

log = logging.getLogger(__name__)


@app.task(name="tick")
def tick() -> None:
    require_matching_database()
    if settings.DEMO:
        follow_target()
    else:
        run_due()
    sharing.lend_a_hand()


@app.task(name="lend_a_hand")
def lend_a_hand() -> None:
    require_matching_database()
    sharing.lend_a_hand()


@app.task(name="chores")
def chores() -> None:
    """Work that has no hour, kept apart so that a slow mail server cannot hold back the timetable."""
    require_matching_database()
    for chore in (
        audit.seal,
        alert_operators,
        watch_close,
        watch_limits,
        rescreen_if_due,
        send_waiting_mail,
        send_due_deliveries,
        forget_old_deliveries,
        forget_old_answers,
        SessionStore.clear_expired,
        print_reports,
        print_documents,
    ):
        try:
            chore()
        except Exception:  # whatever broke a job may break a chore too, and the alarm's mail must still go out
            log.exception("The chore %s failed", chore.__name__)


def wake_worker() -> None:
    transaction.on_commit(partial(nudge, "tick"))
