from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0005_swaps"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="keeps_price_terms",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="An OIS traded when its price was not yet a rate.",
            ),
        ),
    ]
