"""Production's settings, on a wall clock that the test sets and with shorter pauses."""

from portal import settings
from portal.settings import *  # noqa: F403

INSTALLED_APPS = [*settings.INSTALLED_APPS, "tests.servers.wall.ShiftedWall"]
CELERY_BEAT_SCHEDULE = {name: {**entry, "schedule": 2.0} for name, entry in settings.CELERY_BEAT_SCHEDULE.items()}
