from typing import Any

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

# Stored entries do not keep OFAC's programmes, so its terrorist organisations count from the next load.
COVERS = {"ofac": ["ofac"], "uk": ["uk"], "un": ["un"], "eu": ["eu_groups", "eu_persons"]}


def describe_stored_lists(apps: Any, schema_editor: Any) -> None:
    for each in apps.get_model("accounts", "WatchList").objects.iterator(chunk_size=1):
        each.alias_count = sum(len(entry[2]) for entry in each.entries)
        covers = COVERS.get(each.format.partition("_")[0], []) + ["comptroller"] * (each.kind == "comptroller")
        each.covers = [] if each.kind == "preventive" else covers
        each.save(update_fields=["alias_count", "covers"])


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_operators_profiles"),
    ]

    operations = [
        migrations.AddField(
            model_name="agent",
            name="nit",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="With its check digit.",
                max_length=20,
                verbose_name="NIT",
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="agent",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="alerts", to="accounts.agent"
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="alerts", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="nit",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="With its check digit.",
                max_length=20,
                verbose_name="NIT",
            ),
        ),
        migrations.AddField(
            model_name="onboarding",
            name="reading",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="screeningrun",
            name="firms",
            field=models.PositiveIntegerField(help_text="Empty for a run that left firms out.", null=True),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="alias_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="covers",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=20),
                default=list,
                help_text="The mandatory lists that it is.",
                size=None,
            ),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="published_on",
            field=models.DateField(help_text="The list's own date, if it has one.", null=True),
        ),
        migrations.AlterField(
            model_name="alert",
            name="holder",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="alerts",
                to="accounts.holder",
                verbose_name="holder",
            ),
        ),
        migrations.AlterField(
            model_name="holder",
            name="document_type",
            field=models.CharField(
                choices=[
                    ("CC", "Citizenship card (cédula)"),
                    ("NIT", "Tax number (NIT)"),
                    ("CE", "Foreigner's card"),
                    ("PA", "Passport"),
                    ("TI", "Minor's identity card"),
                    ("RC", "Birth certificate"),
                    ("EX", "Foreign entity's number"),
                    ("PPT", "Temporary protection permit (PPT)"),
                    ("PEP", "Special stay permit (PEP)"),
                ],
                default="CC",
                max_length=3,
                verbose_name="document type",
            ),
        ),
        migrations.AlterField(
            model_name="holder",
            name="screening",
            field=models.CharField(
                choices=[
                    ("unscreened", "Not screened: no list is loaded"),
                    ("clear", "No match in the lists loaded"),
                    ("review", "Under the clearing house's review"),
                    ("unconfirmed", "On a preventive list: to confirm"),
                    ("confirmed", "Listed; the member continues"),
                    ("declined", "Declined by the member"),
                    ("blocked", "Blocked: on a restrictive list"),
                ],
                default="unscreened",
                max_length=12,
                verbose_name="screening",
            ),
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("agent__isnull", False), ("holder", None), ("member", None)),
                    models.Q(("agent", None), ("holder", None), ("member__isnull", False)),
                    models.Q(("agent", None), ("holder__isnull", False), ("member", None)),
                    _connector="OR",
                ),
                name="alert_has_one_subject",
            ),
        ),
        migrations.RunPython(describe_stored_lists, migrations.RunPython.noop),
    ]
