"""Raises the late-job alarm from beat and the web server, which needs neither a worker nor the broker."""

import logging
import threading
import time

from django.conf import settings
from django.db import connections

from accounts.inbox.mail import send_waiting_mail
from portal.health import alert_operators

log = logging.getLogger(__name__)
PAUSE_SECONDS = 10


def start() -> None:
    """In a thread, since beat's own loop stands still while it waits for the broker."""
    if not settings.DEMO:  # its clock moves only with its worker
        threading.Thread(target=_watch, name="watchdog", daemon=True).start()


def look() -> None:
    """Any number of processes may look at once: the database lets one raise an alarm, and one send each mail."""
    if alert_operators():
        send_waiting_mail()


def _watch() -> None:
    while True:
        time.sleep(PAUSE_SECONDS)
        try:
            look()
        except Exception as error:  # it must outlive an outage of the database
            log.warning("The watchdog could not check the timetable: %r", error)
        finally:
            connections.close_all()
