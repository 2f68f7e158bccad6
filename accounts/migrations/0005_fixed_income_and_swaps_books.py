from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_stored_lists_and_tallies"),
    ]

    operations = [
        migrations.AlterField(
            model_name="account",
            name="book",
            field=models.CharField(
                choices=[
                    ("cash", "Cash equities"),
                    ("financing", "Repos and securities loans"),
                    ("derivatives", "Derivatives"),
                    ("fixed_income", "Fixed income"),
                    ("swaps", "Swaps"),
                ],
                default="cash",
                max_length=12,
                verbose_name="segment",
            ),
        ),
    ]
