import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.products


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_lists_firms_and_readings"),
        ("clearing", "0011_cancelled_call_charge"),
    ]

    operations = [
        migrations.CreateModel(
            name="InstructionFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("rows", models.JSONField()),
                ("reading", models.JSONField()),
                ("confirmed_at", models.DateTimeField(null=True)),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.agent"
                    ),
                ),
            ],
            options={
                "verbose_name": "file of instructions",
            },
        ),
        migrations.CreateModel(
            name="ClientInstruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=40, verbose_name="reference")),
                ("member", models.CharField(max_length=40, verbose_name="member")),
                ("account", models.CharField(max_length=40, verbose_name="account")),
                (
                    "product",
                    models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
                ),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("symbol", models.CharField(max_length=40, verbose_name="instrument")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("final_amount", models.BigIntegerField(verbose_name="final amount or premium")),
                (
                    "withdrawn_at",
                    models.DateTimeField(help_text="Or when a later one with its reference replaced it.", null=True),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.agent"
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instructions",
                        to="clearing.instructionfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "client's instruction",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instructionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="4c745b23c34ff6b0861d2cab3a408977d2e28dd6",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e0f28",
                    table="clearing_instructionfile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instructionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."rows" IS DISTINCT FROM (NEW."rows") OR OLD."reading" IS DISTINCT FROM (NEW."reading"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9959df1242b7f5f362dc830f4e04abd7f1a3c8bb",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_402b6",
                    table="clearing_instructionfile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="clientinstruction",
            index=models.Index(fields=["agent", "settlement_date"], name="clearing_cl_agent_i_e5a7ac_idx"),
        ),
        migrations.AddConstraint(
            model_name="clientinstruction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)), fields=("agent", "reference"), name="one_client_instruction"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="53e010390688774e950d03889b3300b2bda38874",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d826b",
                    table="clearing_clientinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."file_id" IS DISTINCT FROM (NEW."file_id") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."member" IS DISTINCT FROM (NEW."member") OR OLD."account" IS DISTINCT FROM (NEW."account") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."symbol" IS DISTINCT FROM (NEW."symbol") OR OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."final_amount" IS DISTINCT FROM (NEW."final_amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c3b360274499b0497fb30ed0a30b6d4d3d0a30d8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_d6aa3",
                    table="clearing_clientinstruction",
                    when="BEFORE",
                ),
            ),
        ),
    ]
