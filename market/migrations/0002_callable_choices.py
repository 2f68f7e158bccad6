from django.db import migrations, models

import market.sessions


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="laterclosing",
            name="session",
            field=models.CharField(choices=market.sessions.session_choices, max_length=40),
        ),
        migrations.AlterField(
            model_name="sessionhours",
            name="session",
            field=models.CharField(choices=market.sessions.session_choices, max_length=40, verbose_name="session"),
        ),
    ]
