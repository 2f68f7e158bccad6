import django.contrib.postgres.fields
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0004_marks_of_change"),
    ]

    operations = [
        migrations.CreateModel(
            name="Curve",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("is_intraday", models.BooleanField(default=False, verbose_name="intraday")),
                (
                    "days",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.PositiveIntegerField(),
                        help_text="The terms of its points, rising.",
                        size=None,
                    ),
                ),
                (
                    "rates",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DecimalField(decimal_places=14, max_digits=15),
                        help_text="Effective annual fractions.",
                        size=None,
                    ),
                ),
                (
                    "quotes",
                    models.JSONField(help_text="The par rates, by months, from which it was bootstrapped.", null=True),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("source", models.CharField(max_length=255, verbose_name="source")),
            ],
            options={
                "verbose_name": "curve",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="curve",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5b338081362edbfb3cdf52c3968cf3e1effd902a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bc5f3",
                    table="market_curve",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="curve",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="ef67a99d772f39bd0c3385df6ee7e02f2e85dbbc",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_334d4",
                    table="market_curve",
                    when="AFTER",
                ),
            ),
        ),
    ]
