from decimal import Decimal

import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0002_release_0_2"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="coupon",
            field=models.DecimalField(
                blank=True,
                decimal_places=6,
                max_digits=8,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0")),
                    django.core.validators.MaxValueValidator(Decimal("0.5")),
                ],
                verbose_name="a bond's coupon (fraction)",
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="maturity",
            field=models.DateField(
                blank=True,
                help_text="Left empty, it is read from the symbol.",
                null=True,
                verbose_name="a bond's maturity",
            ),
        ),
    ]
