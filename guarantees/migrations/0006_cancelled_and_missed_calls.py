import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("guarantees", "0005_defaults_and_recoveries"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="margincall",
            options={"verbose_name": "margin call"},
        ),
        migrations.AlterField(
            model_name="margincall",
            name="status",
            field=models.CharField(
                choices=[("pending", "Open"), ("done", "Met"), ("overdue", "Overdue"), ("cancelled", "Cancelled")],
                default="pending",
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.AlterField(
            model_name="requeststep",
            name="what",
            field=models.CharField(
                choices=[
                    ("submitted", "Submitted"),
                    ("automatic", "Ordered automatically"),
                    ("ordered", "Ordered by the clearing house"),
                    ("approved", "Approved by the clearing member"),
                    ("turned_down", "Turned down by the clearing member"),
                    ("cancelled", "Cancelled by the member"),
                    ("no_excess", "Voided: the excess was gone when it was checked again"),
                    ("deposit_failed", "Voided with the other half of the substitution"),
                    ("sent", "Sent to the simulated depository"),
                    ("confirmed", "Confirmed by the simulated depository"),
                    ("refused", "Refused by the simulated depository"),
                ],
                max_length=15,
            ),
        ),
        migrations.CreateModel(
            name="CallCancellation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("actor", models.CharField(max_length=150)),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                (
                    "call",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellation",
                        to="guarantees.margincall",
                        verbose_name="margin call",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="callcancellation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="320f209f04d20ba996ec13803814412f6af1b217",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_449f2",
                    table="guarantees_callcancellation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
