import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_marks_of_change"),
        ("clearing", "0008_fixed_income"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="corporateaction",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="3a96f7e1989a6e59dc94080fb69d859c156ad595",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_28bd3",
                    table="clearing_corporateaction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="1f16370309b5696eda653a0e3b24d6616dfb4dd9",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_99219",
                    table="clearing_dailysettlement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="debt",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="a921e48f5cc13ecf0aaa44183b97761a65bcf13e",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_87b1b",
                    table="clearing_debt",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="0da8f3ec6c2f7e571cba56113e1a21b6b8419bc8",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_6229a",
                    table="clearing_halt",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="912024bf48cc95c60cc5caaae6c7775a7acfaea7",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_e2508",
                    table="clearing_measure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="mimlassignment",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="10ec4e096e7bb736a0cb98960356fcf3ce44fb57",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_76068",
                    table="clearing_mimlassignment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="4d5c4bfbda20a65203c99c9270b75cb96d24698a",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_aaa96",
                    table="clearing_withdrawal",
                    when="AFTER",
                ),
            ),
        ),
    ]
