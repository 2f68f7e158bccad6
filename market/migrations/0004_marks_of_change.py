import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_marks_of_change"),
        ("market", "0003_fixed_income"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="closure",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="877bee1d09efda0eae5dd299fe502e43c4f1a19e",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_22809",
                    table="market_closure",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instrument",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="d5c4674dd54b8fc88098be97c17de0337b068ade",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_f8ac9",
                    table="market_instrument",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterclosing",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="c3483c840a4218a32cf8689afe363a017c9e3946",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_af833",
                    table="market_laterclosing",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="1cc848bb38a1c28d63c12e670b9b06bbbc964712",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_000d3",
                    table="market_parameter",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="7c57fd561c02b99a1754b1805b53e72ed75d1e57",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_db5ea",
                    table="market_price",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sessionhours",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="ff6b319b5ed6b35b6a61ae0b7b9106cdc8d17b81",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_8f5fc",
                    table="market_sessionhours",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="split",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="269adb8b2a0a98b3c057410fac6614c61cb028e6",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_89159",
                    table="market_split",
                    when="AFTER",
                ),
            ),
        ),
    ]
