import django.core.serializers.json
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Letter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("to", models.TextField()),
                ("subject", models.TextField()),
                ("body", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("figures", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
            options={
                "verbose_name": "statement",
                "verbose_name_plural": "statements",
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("statement", "Daily statement"),
                            ("instructions", "Instructions"),
                            ("cash", "Cash movements"),
                            ("charges", "Next daily settlement"),
                            ("margin", "Margin"),
                            ("collateral", "Collateral"),
                            ("delays", "Delays"),
                            ("fees", "Fees"),
                            ("not_admitted", "Not admitted by an agent"),
                            ("market_delays", "Delays of all members"),
                            ("occasions", "Occasions of delay this year"),
                            ("stress", "Stress risk"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("member_name", models.CharField(blank=True, max_length=200)),
                (
                    "clearer",
                    models.CharField(
                        blank=True, help_text="The code of its clearing member on that day.", max_length=10
                    ),
                ),
                ("frozen_at", models.DateTimeField()),
                ("row_count", models.PositiveIntegerField()),
                (
                    "last_id",
                    models.BigIntegerField(default=0, help_text="Where the next report of a running record starts."),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReportPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                ("kind", models.CharField(max_length=20)),
                ("owner", models.BigIntegerField(help_text="The member's id, or 0 for the operators.")),
                ("number", models.PositiveIntegerField()),
                ("rows", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("business_date", "kind", "owner", "number"), name="one_part_per_number"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportpart",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7f5765e2c5efee1401d970021dbf8fe2d1d89493",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_69480",
                    table="portal_reportpart",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="accounts.member", verbose_name="member"
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(
                fields=("business_date", "kind", "member"), name="one_report_per_day", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="report",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="251712357e3ba2cd3086eecb2425ef2a215ef0ab",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d08ca",
                    table="portal_report",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(fields=("business_date", "member"), name="one_statement_per_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8093b9ec074ce34275916411a26a0836066dcdba",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_13309",
                    table="portal_statement",
                    when="BEFORE",
                ),
            ),
        ),
    ]
