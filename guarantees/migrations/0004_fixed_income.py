from decimal import Decimal

import django.core.validators
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("guarantees", "0003_release_0_2"),
    ]

    operations = [
        migrations.CreateModel(
            name="BondGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9._-]*\\Z", "Use capitals, digits, dots and dashes only."
                            )
                        ],
                        verbose_name="group",
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="in force from")),
                (
                    "fluctuation",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=11,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="fluctuation",
                    ),
                ),
                (
                    "credit",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=11,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="credit within the group",
                    ),
                ),
                (
                    "call_fluctuation",
                    models.DecimalField(
                        blank=True,
                        decimal_places=10,
                        max_digits=11,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="margin call fluctuation",
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "group of bonds",
                "verbose_name_plural": "groups of bonds",
            },
        ),
        migrations.CreateModel(
            name="BondOffset",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("priority", models.PositiveIntegerField(verbose_name="priority")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("group_a", models.CharField(max_length=20, verbose_name="A")),
                ("group_b", models.CharField(max_length=20, verbose_name="B")),
                (
                    "delta_a",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="Δ A",
                    ),
                ),
                (
                    "delta_b",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="Δ B",
                    ),
                ),
                (
                    "credit",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=11,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="credit",
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "offset between groups of bonds",
                "verbose_name_plural": "offsets between groups of bonds",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bondgroup",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2c24763db223fc2b29d342da588afee30cae93e7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f86e6",
                    table="guarantees_bondgroup",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bondoffset",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e6ed8b545b4cee7cbd61db9adcbf3128d3b6aa4e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_524d2",
                    table="guarantees_bondoffset",
                    when="BEFORE",
                ),
            ),
        ),
    ]
