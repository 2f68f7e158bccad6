from django.db import migrations, models

import accounts.products


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_tallies"),
    ]

    operations = [
        migrations.AlterField(
            model_name="position",
            name="product",
            field=models.CharField(
                choices=accounts.products.product_choices, db_default="cash", max_length=10, verbose_name="product"
            ),
        ),
    ]
