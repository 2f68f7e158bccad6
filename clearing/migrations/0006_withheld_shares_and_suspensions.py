import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0005_give_up_cases_and_contract_fees"),
        ("market", "0002_callable_choices"),
    ]

    operations = [
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_on", models.DateField(verbose_name="suspended from")),
                ("resumes_on", models.DateField(blank=True, null=True, verbose_name="trades again on")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "suspension of a share",
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Withheld",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField()),
            ],
        ),
        migrations.AlterModelOptions(
            name="occasion",
            options={"verbose_name": "occasion of delay", "verbose_name_plural": "occasions of delay"},
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="delay",
            name="fixed_terms",
        ),
        migrations.AddField(
            model_name="delay",
            name="awaited",
            field=models.BigIntegerField(
                help_text="How many of these shares the seller's member waited for, if that was recorded.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="delay",
            name="status",
            field=models.CharField(
                choices=[
                    ("open", "In delay"),
                    ("settled", "Delivered late"),
                    ("bought_in", "Bought in"),
                    ("cash_settled", "Settled in cash"),
                    ("terminated", "Repo ended"),
                    ("replaced", "Replaced after a split"),
                ],
                db_index=True,
                default="open",
                max_length=12,
                verbose_name="status",
            ),
        ),
        migrations.AlterField(
            model_name="delaystep",
            name="what",
            field=models.CharField(
                choices=[
                    ("refund", "Refund to the buyer (art. 4.4.3.20)"),
                    ("penalty", "Penalty (arts. 4.6.1.1, 4.6.1.2, 4.6.1.6)"),
                    ("delivery", "Late delivery, against its cash"),
                    ("buy_in", "Buy-in (art. 4.6.1.4)"),
                    ("cash_settlement", "Cash settlement, payment concepts 197 and 198 (arts. 4.4.3.34–37)"),
                ],
                max_length=20,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="delay",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."seller_id" IS DISTINCT FROM (NEW."seller_id") OR OLD."buyer_id" IS DISTINCT FROM (NEW."buyer_id") OR OLD."began_on" IS DISTINCT FROM (NEW."began_on") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."is_knock_on" IS DISTINCT FROM (NEW."is_knock_on") OR OLD."awaited" IS DISTINCT FROM (NEW."awaited"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="cbb97550361d6e274998ce2019b8cb97bf109cfd",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_6adbb",
                    table="clearing_delay",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="instrument",
            field=models.ForeignKey(
                limit_choices_to={"kind": "share"},
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="waiver",
            name="occasion",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="waiver", to="clearing.occasion"
            ),
        ),
        migrations.AddField(
            model_name="withheld",
            name="debt",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.debt"),
        ),
        migrations.AddField(
            model_name="withheld",
            name="instruction",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.instruction",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="980df39fa8c83e4f4db5ce2f6add637b84098ccf",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9225a",
                    table="clearing_suspension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."starts_on" IS DISTINCT FROM (NEW."starts_on") OR OLD."reason" IS DISTINCT FROM (NEW."reason"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="fbc9cbf761c5c8e87b4aede2525d24c29ab660d8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_5a0ad",
                    table="clearing_suspension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="waiver",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0622ac41e51a6d804d0b42f372b03d389062ffb7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ecef8",
                    table="clearing_waiver",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withheld",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c35e881516d75449cf322e8f73362b51be00c734",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_72f7b",
                    table="clearing_withheld",
                    when="BEFORE",
                ),
            ),
        ),
    ]
