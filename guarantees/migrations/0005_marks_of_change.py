import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_marks_of_change"),
        ("guarantees", "0004_fixed_income"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="bondgroup",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="e8fd9f86ce6235c777db9cdfb52dc706000dc1ac",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_68c6c",
                    table="guarantees_bondgroup",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bondoffset",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="9524bd2b7e0d9f7152d6210979d90c3c57cd7866",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_f4464",
                    table="guarantees_bondoffset",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="groupparameters",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="75f50c9342a17ea06d3778f4f027071cceaa35ad",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_4e3eb",
                    table="guarantees_groupparameters",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holding",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="4aa9d5ea6c60a713ce6b1fe5791b5ea83af6ebf9",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_15935",
                    table="guarantees_holding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="f5ec03f6085053d7966846e245b58021b88b4b67",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_0760b",
                    table="guarantees_largeposition",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="da911efb1e0aadfd5d0521857e40bd143a810599",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_bb4db",
                    table="guarantees_margincall",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberclose",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="c10aab372e56a41434b4c4d5b07851375ba5e957",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_0129a",
                    table="guarantees_memberclose",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offsetparameters",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="830c82e1a4e83301a4436316a37400b9a7eeb450",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_fe571",
                    table="guarantees_offsetparameters",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="shareoffset",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="e1a72bcf336dc32cd480d1e8c2b05217314ff1fe",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_19ebd",
                    table="guarantees_shareoffset",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="standbyletter",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="6e606be5e9f12022db16e4e1c42d2498cdbae6f8",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_84c6d",
                    table="guarantees_standbyletter",
                    when="AFTER",
                ),
            ),
        ),
    ]
