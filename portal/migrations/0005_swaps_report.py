from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0004_reruns_of_a_close"),
    ]

    operations = [
        migrations.AlterField(
            model_name="report",
            name="kind",
            field=models.CharField(
                choices=[
                    ("statement", "Daily statement"),
                    ("trades", "Trades by account"),
                    ("positions", "Positions by account"),
                    ("swaps", "Swaps by account"),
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
    ]
