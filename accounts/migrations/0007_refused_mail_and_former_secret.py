import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_lists_firms_and_readings"),
        ("core", "0003_operators_profiles"),
    ]

    operations = [
        migrations.AddField(
            model_name="webhook",
            name="former_secret",
            field=models.CharField(db_default="", default="", editable=False, max_length=80),
        ),
        migrations.AddField(
            model_name="webhook",
            name="former_secret_until",
            field=models.DateTimeField(editable=False, help_text="By the wall clock.", null=True),
        ),
        migrations.CreateModel(
            name="RefusedMail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("answer", models.CharField(max_length=300, verbose_name="last error")),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
                (
                    "next_try",
                    models.DateTimeField(
                        help_text="Empty once it has been given up.", null=True, verbose_name="next attempt"
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="refused_mail", to="core.message"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "undelivered mail",
                "verbose_name_plural": "undelivered mails",
            },
        ),
    ]
