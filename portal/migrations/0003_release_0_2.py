import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_release_0_2"),
        ("portal", "0002_agent_reports"),
    ]

    operations = [
        migrations.CreateModel(
            name="CloseRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(db_index=True, verbose_name="business date")),
                (
                    "kind",
                    models.CharField(
                        choices=[("first", "Close"), ("again", "Close run again"), ("adjustment", "Adjustment")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "version",
                    models.PositiveSmallIntegerField(
                        help_text="Of the close's reports, once it was done.", verbose_name="version"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("actor", models.CharField(max_length=150, verbose_name="user")),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                ("last_price", models.BigIntegerField()),
                ("last_parameter", models.BigIntegerField()),
                ("changes", models.JSONField(default=list, help_text="Each member's figures, before and after.")),
            ],
        ),
        migrations.CreateModel(
            name="PrintedPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_row", models.PositiveIntegerField()),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Printout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("language", models.CharField(max_length=10)),
                (
                    "replaced_by",
                    models.PositiveSmallIntegerField(help_text="The report's, since the first page says so."),
                ),
                ("asked_at", models.DateTimeField()),
                ("rows_done", models.PositiveIntegerField(default=0)),
                (
                    "place",
                    models.JSONField(default=dict, help_text="The page and the sums from which the next part goes on."),
                ),
                ("has_failed", models.BooleanField(default=False)),
                ("content", models.BinaryField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("trades", "Trades"), ("positions", "Positions")], max_length=10, verbose_name="kind"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("matched", models.PositiveIntegerField()),
                ("break_count", models.PositiveIntegerField()),
                ("breaks", models.JSONField()),
                ("reading", models.JSONField()),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="report",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="reportpart",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="statement",
            name="append_only",
        ),
        migrations.RemoveConstraint(
            model_name="report",
            name="one_report_per_day",
        ),
        migrations.RemoveConstraint(
            model_name="reportpart",
            name="one_part_per_number",
        ),
        migrations.RemoveConstraint(
            model_name="statement",
            name="one_statement_per_day",
        ),
        migrations.AddField(
            model_name="report",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="stale_prices",
            field=models.JSONField(db_default=[], default=list, help_text="Those that were not the day's own."),
        ),
        migrations.AddField(
            model_name="report",
            name="version",
            field=models.PositiveSmallIntegerField(db_default=1, default=1, verbose_name="version"),
        ),
        migrations.AddField(
            model_name="reportpart",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AlterField(
            model_name="report",
            name="edition",
            field=models.PositiveSmallIntegerField(
                db_default=3, help_text="Of the wording, which a past report keeps."
            ),
        ),
        migrations.AlterField(
            model_name="report",
            name="kind",
            field=models.CharField(
                choices=[
                    ("statement", "Daily statement"),
                    ("trades", "Trades by account"),
                    ("positions", "Positions by account"),
                    ("instructions", "Instructions"),
                    ("cash", "Cash movements"),
                    ("charges", "Next daily settlement"),
                    ("margin", "Margin"),
                    ("collateral", "Collateral"),
                    ("delays", "Delays"),
                    ("fees", "Fees"),
                    ("allocations", "Allocations of the month"),
                    ("transfers", "Transfers of the month"),
                    ("moves_to_report", "Allocations and transfers to report"),
                    ("not_admitted", "Not admitted by an agent"),
                    ("market_delays", "Delays of all members"),
                    ("occasions", "Occasions of delay this year"),
                    ("stress", "Stress risk"),
                    ("agent_instructions", "Instructions under the agent"),
                    ("agent_payments", "Net payments"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="report",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a81a69bd5105241ce20ce2110c0c4cb089b62273",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c9835",
                    table="portal_report",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="report",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."member_name" IS DISTINCT FROM (NEW."member_name") OR OLD."clearer" IS DISTINCT FROM (NEW."clearer") OR OLD."frozen_at" IS DISTINCT FROM (NEW."frozen_at") OR OLD."row_count" IS DISTINCT FROM (NEW."row_count") OR OLD."last_id" IS DISTINCT FROM (NEW."last_id") OR OLD."edition" IS DISTINCT FROM (NEW."edition") OR OLD."version" IS DISTINCT FROM (NEW."version") OR OLD."stale_prices" IS DISTINCT FROM (NEW."stale_prices"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5ea302fc635e2943e2160dda9be2aebfee82aace",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_d1931",
                    table="portal_report",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="report",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9d4e23cada0f3b8c7b1b098fb97c95b69e5c78da",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_58641",
                    table="portal_report",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportpart",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f19e0053ac7b3c4e5711d7eb2063b814061a52ea",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9c604",
                    table="portal_reportpart",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportpart",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."owner" IS DISTINCT FROM (NEW."owner") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."rows" IS DISTINCT FROM (NEW."rows"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b53f2b17c477d372006498390bbe950a055f4617",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_63825",
                    table="portal_reportpart",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportpart",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="3717b24baf5dde963061fedacff1adb7e4413f8b",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_747b3",
                    table="portal_reportpart",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="76ab140e90b0df44686bd6114a40690d1caeaa65",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8a97d",
                    table="portal_statement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."figures" IS DISTINCT FROM (NEW."figures"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="bda323356395f7c9b8912607bd9d89bd0aa02373",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_d4089",
                    table="portal_statement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statement",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="45a8d4e473ccdf2df86b62735cdd2d16bc1ff7cb",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_2c6df",
                    table="portal_statement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(
                fields=("business_date", "kind", "member", "agent", "replaced_by"),
                name="one_report_per_day",
                nulls_distinct=False,
            ),
        ),
        migrations.AddConstraint(
            model_name="reportpart",
            constraint=models.UniqueConstraint(
                fields=("business_date", "kind", "owner", "number", "replaced_by"), name="one_part_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                fields=("business_date", "member", "replaced_by"), name="one_statement_per_day"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="closerun",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="952564cba84cea14606fe36771f58cef07586009",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_65291",
                    table="portal_closerun",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="printout",
            name="report",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="portal.report"),
        ),
        migrations.AddField(
            model_name="printedpart",
            name="printout",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="portal.printout"
            ),
        ),
        migrations.AddField(
            model_name="reconciliation",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddConstraint(
            model_name="printout",
            constraint=models.UniqueConstraint(fields=("report", "language", "replaced_by"), name="one_printout"),
        ),
        migrations.AddConstraint(
            model_name="printedpart",
            constraint=models.UniqueConstraint(fields=("printout", "first_row"), name="one_printed_part"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reconciliation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4abf73b42b19cd9b363bb233d09f3c881f2018a9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_49688",
                    table="portal_reconciliation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
