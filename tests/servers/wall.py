"""Shifts what production takes for the wall clock by the seconds in the file TEST_CLOCK_SHIFT."""

import os
from datetime import datetime, timedelta
from pathlib import Path

from django.apps import AppConfig


class ShiftedDatetime:
    combine = datetime.combine

    @staticmethod
    def now(zone):
        return datetime.now(zone) + timedelta(seconds=float(Path(os.environ["TEST_CLOCK_SHIFT"]).read_text()))


class ShiftedWall(AppConfig):
    name = "tests.servers"

    def ready(self):
        from core import clock
        from portal import watchdog

        clock.datetime = ShiftedDatetime
        watchdog.PAUSE_SECONDS = 2
