import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_swaps"),
        ("clearing", "0009_marks_of_change"),
    ]

    operations = [
        migrations.CreateModel(
            name="SwapUpload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("sender", models.CharField(max_length=150, verbose_name="user")),
                ("counts", models.JSONField(verbose_name="result")),
                ("exceptions", models.JSONField(help_text="The first rows that were rejected or refused.")),
                ("reading", models.JSONField(help_text="What was understood of the file, and passed over.")),
            ],
        ),
        migrations.AlterField(
            model_name="charge",
            name="concept",
            field=models.CharField(
                choices=[
                    ("position_guarantee", "Margin shortfall"),
                    ("individual_guarantee", "Individual guarantee below its minimum"),
                    ("extraordinary_guarantee", "Extraordinary guarantee: LMC or margin call"),
                    ("default_fund_guarantee", "Default fund contribution"),
                    ("cancelled_call", "Margin call that was cancelled"),
                    ("delay_penalty", "Penalty for a delay"),
                    ("delay_fee", "Fee for a repo's delay"),
                    ("cash_settlement", "Cash settlement of a delay"),
                    ("variation", "Daily variation"),
                    ("price_alignment", "Price alignment"),
                    ("premium", "Option premium"),
                    ("exercise", "Exercise of an option"),
                    ("expiry", "Expiry of a forward"),
                    ("coupon", "Coupon"),
                    ("collateral_coupon", "Coupon of a pledged bond"),
                    ("odd_shares", "Fraction of a share left by a split"),
                    ("interest", "Interest on cash collateral"),
                    ("fees", "The month's fees"),
                    ("default", "Close-out of a default"),
                    ("auction", "Auction of a defaulter's portfolio"),
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                    ("adjustment", "Adjustment"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        migrations.AlterField(
            model_name="fee",
            name="concept",
            field=models.CharField(
                choices=[
                    ("maintenance", "Monthly maintenance"),
                    ("cash", "Clearing of cash trades"),
                    ("residual", "Use of the residual account"),
                    ("repo", "Clearing of repos"),
                    ("ttv", "Clearing of loans"),
                    ("simultanea", "Clearing of simultáneas"),
                    ("derivatives", "Clearing of derivatives"),
                    ("swaps", "Clearing of swaps"),
                    ("delivery", "Delivery of futures"),
                    ("transfer", "Transfer of an earlier day's contracts"),
                    ("releases", "Releases of collateral"),
                    ("investment", "Investment of cash collateral"),
                    ("extension", "Extended hours"),
                    ("delay", "Late cash"),
                    ("measure", "Preventive measure"),
                ],
                max_length=15,
                verbose_name="concept",
            ),
        ),
        migrations.CreateModel(
            name="SwapRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("transfer", "Transfer of a swap"), ("termination", "Early termination")],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("notional", models.BigIntegerField(verbose_name="notional")),
                (
                    "final_value",
                    models.BigIntegerField(null=True, verbose_name="final value for the payer of the fixed rate"),
                ),
                (
                    "parties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), help_text="The members that it concerns.", size=None
                    ),
                ),
                (
                    "awaited",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        help_text="Those of them that have yet to agree.",
                        size=None,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the counterparty"),
                            ("approved", "Approved"),
                            ("rejected", "Turned down"),
                            ("withdrawn", "Withdrawn by the requester"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.swapside",
                        verbose_name="side of a swap",
                    ),
                ),
                (
                    "swap",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.swap",
                        verbose_name="swap",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "target_member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "request about a swap",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swapupload",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3754dab18c30b979735aff04dee66d4057193d4e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d6210",
                    table="clearing_swapupload",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swaprequest",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="db58514caf4aa49da69269199bd15321ced25881",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_826b4",
                    table="clearing_swaprequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="swaprequest",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."swap_id" IS DISTINCT FROM (NEW."swap_id") OR OLD."side_id" IS DISTINCT FROM (NEW."side_id") OR OLD."notional" IS DISTINCT FROM (NEW."notional") OR OLD."target_member_id" IS DISTINCT FROM (NEW."target_member_id") OR OLD."final_value" IS DISTINCT FROM (NEW."final_value") OR OLD."parties" IS DISTINCT FROM (NEW."parties") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9305240e2fce14b55dd16db8d9ed12652dc00d02",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_b07a5",
                    table="clearing_swaprequest",
                    when="BEFORE",
                ),
            ),
        ),
    ]
