from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("guarantees", "0004_segments_of_members"),
    ]

    operations = [
        migrations.AddField(
            model_name="standbyletter",
            name="lmc_ended_on",
            field=models.DateField(
                blank=True, editable=False, null=True, verbose_name="counts for the LMC until, if later"
            ),
        ),
    ]
