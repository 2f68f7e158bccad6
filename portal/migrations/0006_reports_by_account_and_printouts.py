import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0005_versions_of_a_close"),
    ]

    operations = [
        migrations.AlterField(
            model_name="report",
            name="edition",
            field=models.PositiveSmallIntegerField(
                db_default=3, help_text="Of the wording, which a past report keeps."
            ),
        ),
        migrations.AlterField(
            model_name="report",
            name="kind",
            field=models.CharField(
                choices=[
                    ("statement", "Daily statement"),
                    ("trades", "Trades by account"),
                    ("positions", "Positions by account"),
                    ("instructions", "Instructions"),
                    ("cash", "Cash movements"),
                    ("charges", "Next daily settlement"),
                    ("margin", "Margin"),
                    ("collateral", "Collateral"),
                    ("delays", "Delays"),
                    ("fees", "Fees"),
                    ("allocations", "Allocations of the month"),
                    ("transfers", "Transfers of the month"),
                    ("moves_to_report", "Allocations and transfers to report"),
                    ("not_admitted", "Not admitted by an agent"),
                    ("market_delays", "Delays of all members"),
                    ("occasions", "Occasions of delay this year"),
                    ("stress", "Stress risk"),
                    ("agent_instructions", "Instructions under the agent"),
                    ("agent_payments", "Net payments"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        migrations.CreateModel(
            name="Printout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("language", models.CharField(max_length=10)),
                (
                    "replaced_by",
                    models.PositiveSmallIntegerField(help_text="The report's, since the first page says so."),
                ),
                ("asked_at", models.DateTimeField()),
                ("rows_done", models.PositiveIntegerField(default=0)),
                (
                    "place",
                    models.JSONField(default=dict, help_text="The page and the sums from which the next part goes on."),
                ),
                ("has_failed", models.BooleanField(default=False)),
                ("content", models.BinaryField(null=True)),
                (
                    "report",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="portal.report"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PrintedPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_row", models.PositiveIntegerField()),
                ("content", models.BinaryField()),
                (
                    "printout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="portal.printout"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="printout",
            constraint=models.UniqueConstraint(fields=("report", "language", "replaced_by"), name="one_printout"),
        ),
        migrations.AddConstraint(
            model_name="printedpart",
            constraint=models.UniqueConstraint(fields=("printout", "first_row"), name="one_printed_part"),
        ),
    ]
