from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0005_give_up_cases_and_contract_fees"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="reading",
            field=models.JSONField(help_text="What was understood of the file, and passed over.", null=True),
        ),
    ]
