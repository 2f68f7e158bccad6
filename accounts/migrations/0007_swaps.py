import datetime

import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_marks_of_change"),
        ("market", "0005_swaps"),
    ]

    operations = [
        migrations.CreateModel(
            name="SwapMark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(db_index=True, verbose_name="business date")),
                ("value", models.BigIntegerField(verbose_name="value")),
                ("variation", models.BigIntegerField()),
                ("coupon", models.BigIntegerField()),
                ("price_alignment", models.BigIntegerField()),
                (
                    "rate",
                    models.DecimalField(decimal_places=10, help_text="The IBR of the price alignment.", max_digits=12),
                ),
                ("days", models.PositiveSmallIntegerField(help_text="Since the previous mark.")),
                (
                    "first_period",
                    models.PositiveSmallIntegerField(help_text="How many periods were over before this close."),
                ),
                ("periods_paid", models.PositiveSmallIntegerField(help_text="And how many with it.")),
                ("is_replaced", models.BooleanField(db_default=False, default=False)),
            ],
        ),
        migrations.CreateModel(
            name="SwapSide",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[("payer", "Pays fixed"), ("receiver", "Receives fixed")],
                        max_length=8,
                        verbose_name="side",
                    ),
                ),
                ("notional", models.BigIntegerField(verbose_name="notional")),
                (
                    "offset",
                    models.BigIntegerField(db_default=0, default=0, help_text="The notional of the parts before it."),
                ),
                ("opened_at", models.DateTimeField(verbose_name="from")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="until")),
                ("marked_before", models.DateField(db_default=datetime.date(1, 1, 1), default=datetime.date(1, 1, 1))),
                ("marked_until", models.DateField(null=True)),
            ],
            options={
                "verbose_name": "side of a swap",
            },
        ),
        migrations.CreateModel(
            name="Swap",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade", models.CharField(db_collation="C", max_length=40, verbose_name="trade")),
                ("date", models.DateField(db_index=True, verbose_name="trade date")),
                ("time", models.TimeField(verbose_name="time")),
                ("payer", models.CharField(max_length=40, verbose_name="payer of the fixed rate")),
                (
                    "payer_account",
                    models.CharField(blank=True, max_length=40, verbose_name="payer's account, as reported"),
                ),
                ("receiver", models.CharField(max_length=40, verbose_name="receiver of the fixed rate")),
                (
                    "receiver_account",
                    models.CharField(blank=True, max_length=40, verbose_name="receiver's account, as reported"),
                ),
                ("notional", models.BigIntegerField(verbose_name="notional")),
                ("fixed_rate", models.DecimalField(decimal_places=10, max_digits=10, verbose_name="fixed rate")),
                ("start", models.DateField(verbose_name="start")),
                ("end", models.DateField(verbose_name="maturity")),
                ("months", models.PositiveSmallIntegerField(null=True, verbose_name="months in a period")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("annulled", "Annulled"),
                            ("terminated", "Ended early"),
                            ("matured", "Matured"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=30, verbose_name="reason")),
                ("received_at", models.DateTimeField(verbose_name="received")),
                (
                    "ends_on",
                    models.DateField(help_text="The close at which its holders have agreed to end it.", null=True),
                ),
                ("final_value", models.BigIntegerField(help_text="To the payer, if they agreed on one.", null=True)),
            ],
            options={
                "verbose_name": "swap",
                "indexes": [models.Index(condition=models.Q(("status", "accepted")), fields=["id"], name="open_swaps")],
                "constraints": [models.UniqueConstraint(fields=("trade",), name="one_swap_per_id")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swap",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f60aa12f532884ed8af47ab955331fd3baf4c44e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_af02b",
                    table="accounts_swap",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swap",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."trade" IS DISTINCT FROM (NEW."trade") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."time" IS DISTINCT FROM (NEW."time") OR OLD."payer" IS DISTINCT FROM (NEW."payer") OR OLD."payer_account" IS DISTINCT FROM (NEW."payer_account") OR OLD."receiver" IS DISTINCT FROM (NEW."receiver") OR OLD."receiver_account" IS DISTINCT FROM (NEW."receiver_account") OR OLD."notional" IS DISTINCT FROM (NEW."notional") OR OLD."fixed_rate" IS DISTINCT FROM (NEW."fixed_rate") OR OLD."start" IS DISTINCT FROM (NEW."start") OR OLD."end" IS DISTINCT FROM (NEW."end") OR OLD."months" IS DISTINCT FROM (NEW."months") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."received_at" IS DISTINCT FROM (NEW."received_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="3dccd51790614b06e273e341a0ffc38c675c1b09",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_1eca1",
                    table="accounts_swap",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="swapmark",
            name="curve",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="market.curve",
            ),
        ),
        migrations.AddField(
            model_name="swapmark",
            name="swap",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="marks",
                to="accounts.swap",
            ),
        ),
        migrations.AddField(
            model_name="swapside",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="swapside",
            name="swap",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="sides",
                to="accounts.swap",
                verbose_name="swap",
            ),
        ),
        migrations.AddConstraint(
            model_name="swapmark",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_replaced", False)), fields=("swap", "business_date"), name="one_mark_per_close"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapmark",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="83d36aed162863319d8ca62ec7b639226088e773",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d58a9",
                    table="accounts_swapmark",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapmark",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."swap_id" IS DISTINCT FROM (NEW."swap_id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."curve_id" IS DISTINCT FROM (NEW."curve_id") OR OLD."value" IS DISTINCT FROM (NEW."value") OR OLD."variation" IS DISTINCT FROM (NEW."variation") OR OLD."coupon" IS DISTINCT FROM (NEW."coupon") OR OLD."price_alignment" IS DISTINCT FROM (NEW."price_alignment") OR OLD."rate" IS DISTINCT FROM (NEW."rate") OR OLD."days" IS DISTINCT FROM (NEW."days") OR OLD."first_period" IS DISTINCT FROM (NEW."first_period") OR OLD."periods_paid" IS DISTINCT FROM (NEW."periods_paid"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="29a2e723948e8fd80976e40b873c0ec5acb327c4",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_e6f6b",
                    table="accounts_swapmark",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapmark",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."is_replaced")',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c3ee5cd678ef37ff282f0e3be9f95b075742c841",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_200bd",
                    table="accounts_swapmark",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="swapside",
            index=models.Index(fields=["swap"], name="accounts_sw_swap_id_8001ba_idx"),
        ),
        migrations.AddIndex(
            model_name="swapside",
            index=models.Index(fields=["account", "closed_at"], name="accounts_sw_account_fd541c_idx"),
        ),
        migrations.AddConstraint(
            model_name="swapside",
            constraint=models.CheckConstraint(
                condition=models.Q(("notional__gt", 0), ("offset__gte", 0)), name="side_has_notional"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapside",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="701bc56cd175e1a5080b3e61871ea23ff583c857",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c6f63",
                    table="accounts_swapside",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapside",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."swap_id" IS DISTINCT FROM (NEW."swap_id") OR OLD."role" IS DISTINCT FROM (NEW."role") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."notional" IS DISTINCT FROM (NEW."notional") OR OLD."offset" IS DISTINCT FROM (NEW."offset") OR OLD."opened_at" IS DISTINCT FROM (NEW."opened_at") OR OLD."marked_before" IS DISTINCT FROM (NEW."marked_before"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="55bda67e0d6db363ca473ffa319f06c93367e3c3",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_35bc4",
                    table="accounts_swapside",
                    when="BEFORE",
                ),
            ),
        ),
    ]
