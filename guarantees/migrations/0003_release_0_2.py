import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.segments


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_release_0_2"),
        ("guarantees", "0002_tallies"),
        ("market", "0002_release_0_2"),
    ]

    operations = [
        migrations.CreateModel(
            name="CallCancellation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("actor", models.CharField(max_length=150)),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
            ],
        ),
        migrations.CreateModel(
            name="FundPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("segment", models.CharField(choices=accounts.segments.segment_choices, max_length=12)),
                ("amount", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="PendingDividend",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cash", models.BigIntegerField()),
                ("shares", models.BigIntegerField()),
            ],
        ),
        migrations.AlterModelOptions(
            name="margincall",
            options={"verbose_name": "margin call"},
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="accountclose",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="largeposition",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="memberclose",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="memberstress",
            name="append_only",
        ),
        migrations.RemoveConstraint(
            model_name="accountclose",
            name="one_margin_per_close",
        ),
        migrations.RemoveConstraint(
            model_name="memberclose",
            name="one_close_per_member",
        ),
        migrations.AddField(
            model_name="accountclose",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="largeposition",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="memberclose",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="memberstress",
            name="replaced_by",
            field=models.PositiveSmallIntegerField(
                db_default=0, default=0, help_text="The version of the close that replaced it, or 0."
            ),
        ),
        migrations.AddField(
            model_name="standbyletter",
            name="lmc_ended_on",
            field=models.DateField(
                blank=True, editable=False, null=True, verbose_name="counts for the LMC until, if later"
            ),
        ),
        migrations.AlterField(
            model_name="contribution",
            name="segment",
            field=models.CharField(choices=accounts.segments.segment_choices, max_length=12, verbose_name="segment"),
        ),
        migrations.AlterField(
            model_name="margincall",
            name="status",
            field=models.CharField(
                choices=[("pending", "Open"), ("done", "Met"), ("overdue", "Overdue"), ("cancelled", "Cancelled")],
                default="pending",
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.AlterField(
            model_name="memberstress",
            name="segment",
            field=models.CharField(choices=accounts.segments.segment_choices, max_length=12, verbose_name="segment"),
        ),
        migrations.AlterField(
            model_name="requeststep",
            name="what",
            field=models.CharField(
                choices=[
                    ("submitted", "Submitted"),
                    ("automatic", "Ordered automatically"),
                    ("ordered", "Ordered by the clearing house"),
                    ("approved", "Approved by the clearing member"),
                    ("turned_down", "Turned down by the clearing member"),
                    ("cancelled", "Cancelled by the member"),
                    ("no_excess", "Voided: the excess was gone when it was checked again"),
                    ("split", "Voided: a split has changed the shares"),
                    ("deposit_failed", "Voided with the other half of the substitution"),
                    ("sent", "Sent to the simulated depository"),
                    ("confirmed", "Confirmed by the simulated depository"),
                    ("refused", "Refused by the simulated depository"),
                ],
                max_length=15,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountclose",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6053a1250651b61aa4cdde0183000e3287dcc84b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2a7ec",
                    table="guarantees_accountclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountclose",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."required" IS DISTINCT FROM (NEW."required") OR OLD."collateral" IS DISTINCT FROM (NEW."collateral") OR OLD."lines" IS DISTINCT FROM (NEW."lines"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9237cfa451a439bdbc13f6ff53338f8dab4dcec2",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_73b39",
                    table="guarantees_accountclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountclose",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a63536ed6c393463531fdbe10372b026c4fdf72a",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_04301",
                    table="guarantees_accountclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="395b7c9b0e8e7e9f565ab2d1d0bf28e291ecd206",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e29b6",
                    table="guarantees_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."found_on" IS DISTINCT FROM (NEW."found_on") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."rise" IS DISTINCT FROM (NEW."rise"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="254451f13848451a05fa39b930febb3a2dcbd941",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_e52ea",
                    table="guarantees_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5e4f2a57da9a1f9c389761d5315a09750162c52b",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_fd2fc",
                    table="guarantees_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberclose",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6a94acb316b120d445f987b8afa197e7ee02428a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ffdc3",
                    table="guarantees_memberclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberclose",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."required" IS DISTINCT FROM (NEW."required") OR OLD."collateral" IS DISTINCT FROM (NEW."collateral") OR OLD."shortfall" IS DISTINCT FROM (NEW."shortfall") OR OLD."limits" IS DISTINCT FROM (NEW."limits") OR OLD."sources" IS DISTINCT FROM (NEW."sources"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="60ceb8517a6497a0842958fa4629a9554b4baa82",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_ffc7f",
                    table="guarantees_memberclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberclose",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9220fcea192af6e0fe47db1877fa2523c30b2ee3",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_15048",
                    table="guarantees_memberclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberstress",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d6053fb65eb4e717647e83840d09a48b48b9851f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c24ad",
                    table="guarantees_memberstress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberstress",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."segment" IS DISTINCT FROM (NEW."segment") OR OLD."scenario" IS DISTINCT FROM (NEW."scenario") OR OLD."risk" IS DISTINCT FROM (NEW."risk"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="13652d184919e982c5411083d02d4050b459b7e0",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_33eda",
                    table="guarantees_memberstress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberstress",
            trigger=pgtrigger.compiler.Trigger(
                name="replaced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."replaced_by" > 0)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a01d2c0f11cc1d9a85fce36a1ea49fb8995c6c7a",
                    operation="UPDATE",
                    pgid="pgtrigger_replaced_once_79860",
                    table="guarantees_memberstress",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="accountclose",
            constraint=models.UniqueConstraint(
                fields=("business_date", "account", "replaced_by"), name="one_margin_per_close"
            ),
        ),
        migrations.AddConstraint(
            model_name="memberclose",
            constraint=models.UniqueConstraint(
                fields=("member", "business_date", "replaced_by"), name="one_close_per_member"
            ),
        ),
        migrations.AddField(
            model_name="callcancellation",
            name="call",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cancellation",
                to="guarantees.margincall",
                verbose_name="margin call",
            ),
        ),
        migrations.AddField(
            model_name="fundpart",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="pendingdividend",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
            ),
        ),
        migrations.AddField(
            model_name="pendingdividend",
            name="instrument",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="market.instrument",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="callcancellation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="320f209f04d20ba996ec13803814412f6af1b217",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_449f2",
                    table="guarantees_callcancellation",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="fundpart",
            constraint=models.UniqueConstraint(fields=("member", "segment"), name="one_fund_part_per_segment"),
        ),
        migrations.AddConstraint(
            model_name="pendingdividend",
            constraint=models.UniqueConstraint(fields=("account", "instrument"), name="one_pending_dividend"),
        ),
    ]
