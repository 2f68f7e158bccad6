import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0009_defaults_and_recoveries"),
        ("guarantees", "0006_cancelled_and_missed_calls"),
    ]

    operations = [
        migrations.CreateModel(
            name="MissedCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="occasion",
            name="append_only",
        ),
        migrations.AddField(
            model_name="occasion",
            name="delays",
            field=models.PositiveIntegerField(
                db_default=1, default=1, help_text="Zero once all of them were withdrawn."
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6dbe082ba62aa4dc89125059cc802461f1ded953",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9a3a8",
                    table="clearing_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."day" IS DISTINCT FROM (NEW."day"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a893af983c251c3e0b533274816311fce853ac67",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_518a6",
                    table="clearing_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="missedcall",
            name="call",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="guarantees.margincall"
            ),
        ),
        migrations.AddField(
            model_name="missedcall",
            name="occasion",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="missed_calls", to="clearing.occasion"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="missedcall",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e017dee30ee271bf73cb09e75bbc8241f4c05100",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b1d26",
                    table="clearing_missedcall",
                    when="BEFORE",
                ),
            ),
        ),
    ]
