from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_swaps"),
    ]

    operations = [
        migrations.AddField(
            model_name="apitoken",
            name="awaits_approval",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
