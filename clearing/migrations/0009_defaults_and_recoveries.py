from typing import Any

import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.segments


def mark_defaulters(apps: Any, _schema_editor: Any) -> None:
    """A member that was reinstated after its close-out is no longer a defaulter."""
    members, defaults = apps.get_model("accounts", "Member").objects, apps.get_model("clearing", "Default").objects
    members.filter(pk__in=defaults.values("member")).exclude(status="active").update(default_stage="closed_out")
    members.filter(pk__in=defaults.filter(closed_at=None).values("member")).update(default_stage="declared")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_operators_profiles"),
        ("clearing", "0008_packages_and_releases"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClientDefault",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "segments",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(choices=accounts.segments.segment_choices, max_length=12),
                        size=None,
                        verbose_name="segments",
                    ),
                ),
                ("declaration", models.CharField(max_length=300, verbose_name="declaration of default")),
                ("unpaid", models.PositiveBigIntegerField(verbose_name="left unpaid to the clearing member")),
                ("plan", models.CharField(max_length=1000, verbose_name="plan of action")),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the clearing house"),
                            ("suspended", "In default"),
                            ("rejected", "Turned down"),
                            ("lifted", "Lifted"),
                            ("done", "Closed out"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                (
                    "was_active",
                    models.JSONField(
                        blank=True, default=list, help_text="Ids of the accounts, or member, it suspended."
                    ),
                ),
                ("report", models.JSONField(blank=True, null=True)),
            ],
            options={
                "verbose_name": "default",
            },
        ),
        migrations.CreateModel(
            name="DefaultWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
            ],
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount")),
                ("reference", models.CharField(max_length=80, verbose_name="reference")),
                ("repaid", models.JSONField(help_text="Segment, layer, who and amount.")),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="default",
            name="fixed_terms",
        ),
        migrations.AddField(
            model_name="default",
            name="was_suspended",
            field=models.BooleanField(db_default=False, default=False, help_text="Before it was declared."),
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
                    ("delay_penalty", "Penalty for a delay"),
                    ("delay_fee", "Fee for a repo's delay"),
                    ("cash_settlement", "Cash settlement of a delay"),
                    ("variation", "Daily variation"),
                    ("premium", "Option premium"),
                    ("exercise", "Exercise of an option"),
                    ("expiry", "Expiry of a forward"),
                    ("interest", "Interest on cash collateral"),
                    ("fees", "The month's fees"),
                    ("default", "Close-out of a default"),
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."declared_at" IS DISTINCT FROM (NEW."declared_at") OR OLD."was_suspended" IS DISTINCT FROM (NEW."was_suspended"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="ad5939af2f76aace25aa00662b57f9b3bb3a1d4f",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_76182",
                    table="clearing_default",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="clientdefault",
            name="account",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="clientdefault",
            name="clearer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="clearing member",
            ),
        ),
        migrations.AddField(
            model_name="clientdefault",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="defaultwithdrawal",
            name="default",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="withdrawal", to="clearing.default"
            ),
        ),
        migrations.AddField(
            model_name="recovery",
            name="default",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="recoveries", to="clearing.default"
            ),
        ),
        migrations.AddField(
            model_name="recovery",
            name="recovered_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="recovered by",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientdefault",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="02271e688daa1294594a666e9b719ef904e8c317",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_abdb5",
                    table="clearing_clientdefault",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientdefault",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."clearer_id" IS DISTINCT FROM (NEW."clearer_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."segments" IS DISTINCT FROM (NEW."segments") OR OLD."declaration" IS DISTINCT FROM (NEW."declaration") OR OLD."unpaid" IS DISTINCT FROM (NEW."unpaid") OR OLD."plan" IS DISTINCT FROM (NEW."plan") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d0cc4271696c076fbfe3964d51a4522af54df0c9",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_f28d8",
                    table="clearing_clientdefault",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaultwithdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d0ba16a08f94301c38c5841204944b543979b6b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b8c21",
                    table="clearing_defaultwithdrawal",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="recovery",
            constraint=models.UniqueConstraint(fields=("default", "reference"), name="one_recovery_per_reference"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="recovery",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="00d0614f8c166e723c558f2c64d88fa6ce7881d1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_720a0",
                    table="clearing_recovery",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunPython(mark_defaulters, migrations.RunPython.noop),
    ]
