import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import market.sessions


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="laterclosing",
            name="session",
            field=models.CharField(choices=market.sessions.session_choices, max_length=40),
        ),
        migrations.AlterField(
            model_name="sessionhours",
            name="session",
            field=models.CharField(choices=market.sessions.session_choices, max_length=40, verbose_name="session"),
        ),
        migrations.CreateModel(
            name="Split",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("new_shares", models.BigIntegerField()),
                ("old_shares", models.BigIntegerField()),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="split",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c41b9a53b69e9abdc4e04a73c799d0d257ae3677",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9c19a",
                    table="market_split",
                    when="BEFORE",
                ),
            ),
        ),
    ]
