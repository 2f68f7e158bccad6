import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_lists_firms_and_readings"),
        ("guarantees", "0006_cancelled_and_missed_calls"),
        ("market", "0003_dividends_splits_and_requests"),
    ]

    operations = [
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
                    ("split", "Voided: a split has changed the shares"),
                    ("deposit_failed", "Voided with the other half of the substitution"),
                    ("sent", "Sent to the simulated depository"),
                    ("confirmed", "Confirmed by the simulated depository"),
                    ("refused", "Refused by the simulated depository"),
                ],
                max_length=15,
            ),
        ),
        migrations.CreateModel(
            name="PendingDividend",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cash", models.BigIntegerField()),
                ("shares", models.BigIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="market.instrument",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("account", "instrument"), name="one_pending_dividend")],
            },
        ),
    ]
