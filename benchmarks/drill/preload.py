"""What the fork server imports once, so that a killed process is back in a fraction of a second."""

import gc
from importlib import import_module

import django
from django.apps import apps
from django.urls import reverse
from django.utils import translation

import_module("portal.celery")
django.setup()
for name in (
    "portal.timetable.tasks",
    "celery.bin.celery",
    "celery.apps.beat",
    "celery.apps.worker",
    "celery.concurrency.prefork",
    "celery.worker.consumer",
    "gunicorn.app.wsgiapp",
    "gunicorn.workers.gthread",
):
    import_module(name)
for language in ("es", "en"):
    with translation.override(language):
        reverse("api:day")
for model in apps.get_models():  # fills Django's caches of fields, which each new process would do again
    str(model._base_manager.all().query)
    model._meta.get_fields()
gc.freeze()
