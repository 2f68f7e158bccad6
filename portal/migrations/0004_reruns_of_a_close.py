import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0003_release_0_2"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Rerun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("is_preview", models.BooleanField(default=False)),
                (
                    "inputs",
                    models.CharField(blank=True, help_text="The data on which a preview stands.", max_length=120),
                ),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                ("asked_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("done", "Done"), ("failed", "Failed"), ("lapsed", "Lapsed")],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True)),
                ("changes", models.JSONField(default=list, help_text="Each member's figures, before and after.")),
                ("causes", models.JSONField(default=dict, help_text="Of its last failure, by language.")),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_preview", False), ("state", "waiting")),
                        fields=("business_date",),
                        name="one_waiting_rerun",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("is_preview", True)),
                        fields=("business_date", "inputs"),
                        name="one_preview_of_a_close",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rerun",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1439a684c575d05ba93534971319a38b7df282e0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d89fb",
                    table="portal_rerun",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rerun",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."is_preview" IS DISTINCT FROM (NEW."is_preview") OR OLD."inputs" IS DISTINCT FROM (NEW."inputs") OR OLD."requested_by_id" IS DISTINCT FROM (NEW."requested_by_id") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."asked_at" IS DISTINCT FROM (NEW."asked_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="447ceb0e6f202fa8f490dfc2bff1d894a2f931de",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_8c782",
                    table="portal_rerun",
                    when="BEFORE",
                ),
            ),
        ),
    ]
