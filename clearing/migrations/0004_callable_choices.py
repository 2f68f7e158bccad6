from django.db import migrations, models

import clearing.trades.models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0003_products_as_installed"),
    ]

    operations = [
        migrations.AlterField(
            model_name="trade",
            name="reason",
            field=models.CharField(
                blank=True, choices=clearing.trades.models.reason_choices, max_length=30, verbose_name="reason"
            ),
        ),
    ]
