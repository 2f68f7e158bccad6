from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0015_entitlements_of_stored_claims"),
    ]

    operations = [
        migrations.AlterField(
            model_name="charge",
            name="concept",
            field=models.CharField(
                choices=[
                    ("position_guarantee", "Margin shortfall"),
                    ("individual_guarantee", "Individual guarantee below its minimum"),
                    ("extraordinary_guarantee", "Extraordinary guarantee: LMC or margin call"),
                    ("default_fund_guarantee", "Default fund contribution"),
                    ("cancelled_call", "Margin call that was cancelled"),
                    ("delay_penalty", "Penalty for a delay"),
                    ("delay_fee", "Fee for a repo's delay"),
                    ("cash_settlement", "Cash settlement of a delay"),
                    ("variation", "Daily variation"),
                    ("premium", "Option premium"),
                    ("exercise", "Exercise of an option"),
                    ("expiry", "Expiry of a forward"),
                    ("odd_shares", "Fraction of a share left by a split"),
                    ("interest", "Interest on cash collateral"),
                    ("fees", "The month's fees"),
                    ("default", "Close-out of a default"),
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
    ]
