import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_operators_profiles"),
        ("portal", "0002_agent_reports"),
    ]

    operations = [
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("trades", "Trades"), ("positions", "Positions")], max_length=10, verbose_name="kind"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("matched", models.PositiveIntegerField()),
                ("break_count", models.PositiveIntegerField()),
                ("breaks", models.JSONField()),
                ("reading", models.JSONField()),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reconciliation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4abf73b42b19cd9b363bb233d09f3c881f2018a9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_49688",
                    table="portal_reconciliation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
