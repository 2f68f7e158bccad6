import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_marks_of_change"),
        ("accounts", "0005_fixed_income_and_swaps_books"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="agent",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="360dc0be69d663da0c979aef5f296d6f10b10855",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_20fa0",
                    table="accounts_agent",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="6e88b39df40cac234769455d6b3fde4e9de1faaa",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_8676e",
                    table="accounts_member",
                    when="AFTER",
                ),
            ),
        ),
    ]
