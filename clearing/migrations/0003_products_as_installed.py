from django.db import migrations, models

import accounts.products


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0002_tallies"),
    ]

    operations = [
        migrations.AlterField(
            model_name="instruction",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
        ),
        migrations.AlterField(
            model_name="package",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
        ),
        migrations.AlterField(
            model_name="trade",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
        ),
    ]
