from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_incidents"),
    ]

    operations = [
        migrations.AlterField(
            model_name="approval",
            name="status",
            field=models.CharField(
                choices=[
                    ("pending", "Awaiting approval"),
                    ("approved", "Approved"),
                    ("rejected", "Turned down"),
                    ("expired", "Lapsed"),
                ],
                default="pending",
                max_length=10,
                verbose_name="status",
            ),
        ),
    ]
