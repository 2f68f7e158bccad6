import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_lists_firms_and_readings"),
        ("guarantees", "0007_dividends_splits_and_requests"),
    ]

    operations = [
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
    ]
