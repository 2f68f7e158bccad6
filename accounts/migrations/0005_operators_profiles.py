import django.contrib.postgres.fields
from django.db import migrations, models

import accounts.users.models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_segments_of_members"),
    ]

    operations = [
        migrations.AddField(
            model_name="account",
            name="is_held",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="suspended by the clearing house"
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="profiles",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(choices=accounts.users.models.profile_choices, max_length=15),
                blank=True,
                default=list,
                size=None,
                verbose_name="profiles",
            ),
        ),
    ]
