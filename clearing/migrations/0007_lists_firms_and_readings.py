from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0006_withheld_shares_and_suspensions"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="reading",
            field=models.JSONField(help_text="What was understood of the file, and passed over.", null=True),
        ),
    ]
