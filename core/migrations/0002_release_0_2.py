import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=150)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("content", models.JSONField()),
            ],
            options={
                "verbose_name": "file",
            },
        ),
        migrations.CreateModel(
            name="Incident",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "scope",
                    models.CharField(
                        help_text="The name of a job, or of other work.", max_length=40, verbose_name="work"
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True, help_text="Empty where the whole work failed.", max_length=200, verbose_name="unit"
                    ),
                ),
                ("business_date", models.DateField(verbose_name="business date")),
                ("code", models.CharField(max_length=60, verbose_name="code")),
                ("causes", models.JSONField(help_text="By language.")),
                ("article", models.CharField(blank=True, max_length=40, verbose_name="article")),
                ("amount", models.BigIntegerField(null=True, verbose_name="amount")),
                ("remedies", models.JSONField(default=dict, help_text="By language.")),
                ("path", models.CharField(blank=True, help_text="The page on which it is mended.", max_length=300)),
                ("memo", models.JSONField(default=dict, help_text="What the next attempt must know.")),
                ("attempts", models.PositiveIntegerField(default=1, verbose_name="attempts")),
                ("opened_at", models.DateTimeField(verbose_name="opened")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed")),
            ],
            options={
                "verbose_name": "incident",
                "verbose_name_plural": "incidents",
            },
        ),
        migrations.AlterField(
            model_name="approval",
            name="requested_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AlterField(
            model_name="approval",
            name="status",
            field=models.CharField(
                choices=[
                    ("pending", "Awaiting approval"),
                    ("approved", "Approved"),
                    ("rejected", "Turned down"),
                    ("expired", "Lapsed"),
                ],
                default="pending",
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("source__startswith", "cash:"), ("target__startswith", "cash:"), _connector="OR"),
                fields=["business_date"],
                name="entries_of_firms_cash",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b4ce86299f66231678f267b054404d9e3c0813ed",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_36fc4",
                    table="core_attachment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="incident",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_at", None)), fields=("scope", "unit"), name="one_open_incident_per_unit"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8d778ba88e822b01dddc0803e055b50945ef3e97",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ba012",
                    table="core_incident",
                    when="BEFORE",
                ),
            ),
        ),
        # Written anew, as it reads now that a request may have no requester.
        migrations.RemoveConstraint(model_name="approval", name="four_eyes"),
        migrations.AddConstraint(
            model_name="approval",
            constraint=models.CheckConstraint(
                condition=~models.Q(status="approved", decided_by=models.F("requested_by")), name="four_eyes"
            ),
        ),
    ]
