import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_fixed_income_and_swaps_books"),
        ("clearing", "0007_auctions"),
        ("market", "0003_fixed_income"),
    ]

    operations = [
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
            name="Coupon",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due_on", models.DateField(verbose_name="coupon date")),
                ("computed_on", models.DateField(verbose_name="computed on")),
                (
                    "bond",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CouponClaim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "nominal",
                    models.BigIntegerField(
                        help_text="Negative for the buyer, which passes the coupon on.", verbose_name="nominal"
                    ),
                ),
                (
                    "amount",
                    models.BigIntegerField(
                        default=0, help_text="Charged so far; positive when received.", verbose_name="amount"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "coupon",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="claims", to="clearing.coupon"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coupons",
                        to="clearing.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PriorGuarantee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "prior guarantee",
                "verbose_name_plural": "prior guarantees",
            },
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.UniqueConstraint(fields=("bond", "due_on"), name="one_coupon_a_date"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="coupon",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0ad58d2231212ab75c8be26e2ad616bdd7844822",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0939b",
                    table="clearing_coupon",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="couponclaim",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="34f39d4bc01c60a7a825f556e7af3919ce45034e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_0f9af",
                    table="clearing_couponclaim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="couponclaim",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."coupon_id" IS DISTINCT FROM (NEW."coupon_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."nominal" IS DISTINCT FROM (NEW."nominal"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="42e1b9f1d5e85a3de4119abd8990687f0c4639b3",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_74a9d",
                    table="clearing_couponclaim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priorguarantee",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8f80a941d78e0d1c92a409b37326b717211d6cdd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_785c2",
                    table="clearing_priorguarantee",
                    when="BEFORE",
                ),
            ),
        ),
    ]
