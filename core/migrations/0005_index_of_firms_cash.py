from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_attachments_and_requests_of_the_system"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("source__startswith", "cash:"), ("target__startswith", "cash:"), _connector="OR"),
                fields=["business_date"],
                name="entries_of_firms_cash",
            ),
        ),
    ]
