import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0017_markings_and_adjustments"),
        ("core", "0003_operators_profiles"),
    ]

    operations = [
        migrations.CreateModel(
            name="Overdue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("line", models.PositiveIntegerField(help_text="Of a pool, the first.")),
                (
                    "obligation",
                    models.CharField(
                        db_index=True, help_text="The same in each order that asks for it.", max_length=60
                    ),
                ),
                ("cut_off_at", models.DateTimeField(verbose_name="cut-off")),
                ("ordered", models.BigIntegerField(verbose_name="ordered")),
                ("settled", models.BigIntegerField(help_text="In time or late.", verbose_name="settled")),
                (
                    "arrived",
                    models.JSONField(default=list, help_text="The movements that settled late, and are in suspense."),
                ),
                (
                    "is_outdated",
                    models.BooleanField(default=False, help_text="What arrived is now asked for on other terms."),
                ),
                ("closed_at", models.DateTimeField(null=True, verbose_name="final answer")),
            ],
            options={
                "verbose_name": "overdue instruction",
                "verbose_name_plural": "overdue instructions",
            },
        ),
        migrations.CreateModel(
            name="Undelivered",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("obligation", models.CharField(max_length=60, unique=True)),
                ("movements", models.JSONField(help_text="What is left. Several go all or none.")),
                ("since", models.DateTimeField(verbose_name="since")),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                (
                    "next_try",
                    models.DateTimeField(
                        help_text="Empty while an order is unanswered, and once delivered.", null=True
                    ),
                ),
                ("delivered_at", models.DateTimeField(null=True, verbose_name="delivered")),
            ],
            options={
                "verbose_name": "held delivery",
                "verbose_name_plural": "held deliveries",
            },
        ),
        migrations.CreateModel(
            name="FileOrder",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="core.message",
                    ),
                ),
                ("with_cash", models.BooleanField(default=False)),
                (
                    "kept_back",
                    models.JSONField(default=list, help_text="Lines not instructed, each with what counts as moved."),
                ),
                ("is_open", models.BooleanField(default=True)),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("is_open", True)), fields=["order"], name="open_file_orders")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fileorder",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f930f618f1e7aabf7c279a73d84ecb78ec967a26",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bc16d",
                    table="clearing_fileorder",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="overdue",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.message", verbose_name="order"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="undelivered",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="261159d919aefa73d42ea64524c537721a7fa62f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_88285",
                    table="clearing_undelivered",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="overdue",
            constraint=models.UniqueConstraint(fields=("order", "line"), name="overdue_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overdue",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1f0dbe2a4635a17415bb5b1669b6c25ccfd488ad",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c2551",
                    table="clearing_overdue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
