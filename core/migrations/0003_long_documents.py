import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_release_0_2"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("language", models.CharField(max_length=10)),
                ("asked_at", models.DateTimeField()),
                ("rows_done", models.PositiveIntegerField(default=0)),
                (
                    "place",
                    models.JSONField(default=dict, help_text="The page and the sums from which the next part goes on."),
                ),
                ("has_failed", models.BooleanField(default=False)),
                ("content", models.BinaryField(null=True)),
                ("rights", models.JSONField()),
                ("name", models.TextField(help_text="Of its file.")),
                ("title", models.TextField()),
                ("digest", models.CharField(help_text="Of what it says, the hour aside.", max_length=64)),
                ("row_count", models.PositiveIntegerField()),
                (
                    "reader",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DocumentPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rows", models.PositiveIntegerField()),
                ("markup", models.TextField()),
                ("content", models.BinaryField(null=True)),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="core.document"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
