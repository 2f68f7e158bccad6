"""Makes an empty demo's or replay's tables straight from the models, which is several times faster than migrating."""

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


@transaction.atomic
def create_if_empty() -> None:
    """The migrations are recorded as applied: their data steps have nothing to do in an empty database."""
    if connection.introspection.table_names():
        return
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        editor.execute("ALTER TABLE accounts_position SET (fillfactor = 70)")  # a model cannot state this
    recorder = MigrationRecorder(connection)
    for app, name in MigrationLoader(None).disk_migrations:
        recorder.record_applied(app, name)
