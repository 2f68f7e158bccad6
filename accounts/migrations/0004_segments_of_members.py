import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.members.models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_products_as_installed"),
    ]

    operations = [
        migrations.AddField(
            model_name="member",
            name="default_stage",
            field=models.CharField(
                blank=True,
                choices=[("declared", "In default"), ("closed_out", "Closed out")],
                editable=False,
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="leaves_on",
            field=models.DateField(editable=False, null=True, verbose_name="plans to leave on"),
        ),
        migrations.AddField(
            model_name="member",
            name="segments",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(choices=accounts.members.models.segment_names, max_length=12),
                blank=True,
                default=accounts.members.models.usual_segments,
                size=None,
                verbose_name="segments",
            ),
        ),
        migrations.CreateModel(
            name="MembershipRecord",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("admitted", "Admission to a segment"),
                            ("removed", "Departure from a segment"),
                            ("moved", "Move to another clearing member"),
                            ("leaving", "Acceptance of a plan to leave"),
                            ("stays", "End of a plan to leave"),
                            ("withdrawn", "Withdrawal from the clearing house"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "segment",
                    models.CharField(
                        blank=True, choices=accounts.members.models.segment_names, max_length=12, verbose_name="segment"
                    ),
                ),
                ("leaves_on", models.DateField(blank=True, null=True, verbose_name="plans to leave on")),
                ("grounds", models.CharField(blank=True, max_length=300, verbose_name="grounds")),
                (
                    "former_clearer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="former clearing member",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "new_clearer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="new clearing member",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membershiprecord",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1b0994cd9768fd029d133ab544ebe62cf3d7b2a1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_17667",
                    table="accounts_membershiprecord",
                    when="BEFORE",
                ),
            ),
        ),
    ]
