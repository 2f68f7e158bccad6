import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0003_long_documents"),
    ]

    operations = [
        migrations.CreateModel(
            name="ChangeMark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mark", models.DecimalField(decimal_places=0, max_digits=40)),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incident",
            trigger=pgtrigger.compiler.Trigger(
                name="marks_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
                    hash="b9e21f9ebd884adc98c9ee51669fccdb52b7c6b9",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_marks_change_c81ea",
                    table="core_incident",
                    when="AFTER",
                ),
            ),
        ),
    ]
