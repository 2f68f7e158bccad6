import django.db.models.deletion
from django.db import migrations, models

import accounts.segments


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_segments_of_members"),
        ("guarantees", "0003_listed_segments"),
    ]

    operations = [
        migrations.CreateModel(
            name="FundPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("segment", models.CharField(choices=accounts.segments.segment_choices, max_length=12)),
                ("amount", models.BigIntegerField()),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("member", "segment"), name="one_fund_part_per_segment")
                ],
            },
        ),
    ]
