from django.db import migrations, models

import accounts.segments


class Migration(migrations.Migration):
    dependencies = [("guarantees", "0002_tallies")]

    operations = [
        migrations.AlterField(
            model_name=model,
            name="segment",
            field=models.CharField(choices=accounts.segments.segment_choices, max_length=12, verbose_name="segment"),
        )
        for model in ("contribution", "memberstress")
    ]
