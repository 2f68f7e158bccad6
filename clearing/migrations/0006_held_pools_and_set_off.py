import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0005_orders_in_flight"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="debt",
            name="fixed_terms",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="payment",
            name="fixed_terms",
        ),
        migrations.AddField(
            model_name="debt",
            name="set_off",
            field=models.BigIntegerField(
                db_default=0,
                default=0,
                help_text="Refunds that were taken off its amount, and not paid out.",
                verbose_name="set off",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="debt",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."payment_id" IS DISTINCT FROM (NEW."payment_id") OR OLD."since" IS DISTINCT FROM (NEW."since"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c7724487fa764a7f6ecf42474724539e6b947ac8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_6a283",
                    table="clearing_debt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="debt",
            trigger=pgtrigger.compiler.Trigger(
                name="only_set_off",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.amount + OLD.set_off <> NEW.amount + NEW.set_off)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9c5143e12843b7c2a0aae3680b04598e68b85056",
                    operation="UPDATE",
                    pgid="pgtrigger_only_set_off_4a1a0",
                    table="clearing_debt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="705ad9d93fc06a1ff3b453f92e682acc4ebf2060",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_aef31",
                    table="clearing_payment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="paid_amount",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."amount" IS DISTINCT FROM (NEW."amount") AND OLD."paid_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="e732ce0201ddd6281d0e42cd7121b5d23136e4b4",
                    operation="UPDATE",
                    pgid="pgtrigger_paid_amount_b7ece",
                    table="clearing_payment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
