import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.members.models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0019_orders_in_flight"),
    ]

    operations = [
        migrations.CreateModel(
            name="Halt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                (
                    "segment",
                    models.CharField(
                        blank=True,
                        choices=accounts.members.models.segment_names,
                        help_text="Every segment if empty.",
                        max_length=12,
                        verbose_name="segment",
                    ),
                ),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("starts", models.TimeField(verbose_name="halted from")),
                ("lifted_at", models.TimeField(blank=True, null=True, verbose_name="lifted at")),
            ],
            options={
                "verbose_name": "halt of the market",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="04697f3d3eaa7b6c23a9b4d7f15a27e668e26ef0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_47f1c",
                    table="clearing_halt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."segment" IS DISTINCT FROM (NEW."segment") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."starts" IS DISTINCT FROM (NEW."starts"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="87956870f65fae818b892d7ba36542514db22bc1",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_5a777",
                    table="clearing_halt",
                    when="BEFORE",
                ),
            ),
        ),
    ]
