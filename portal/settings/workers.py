import os

from portal.sockets import broker_timeouts, checking_certificates

CELERY_BROKER_URL = checking_certificates(os.environ.get("REDIS_URL", ""))
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
# Acknowledging late only keeps a busy worker from taking more. The broker is not told, and redelivers nothing.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_TRANSPORT_OPTIONS = {"ack_emulation": False, **broker_timeouts(10)}
CELERY_TASK_REJECT_ON_WORKER_LOST = CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "celery.beat.Scheduler"  # keeps no file: what is due lives in the database
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": 5.0, "options": {"expires": 30}} for task in ("tick", "chores")
}
CELERY_IMPORTS = ["portal.timetable.tasks"]
