import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_segments_of_members"),
        ("clearing", "0007_lists_firms_and_readings"),
        ("guarantees", "0004_segments_of_members"),
    ]

    operations = [
        migrations.CreateModel(
            name="DeliveryRelease",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.AddField(
            model_name="leg",
            name="is_late_for_agents",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Brought forward after the agents' cut-off, so they have longer.",
            ),
        ),
        migrations.AddField(
            model_name="packageitem",
            name="retaken_from",
            field=models.ForeignKey(
                help_text="Of a fund's trade, retaken as a last resort.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.agent",
            ),
        ),
        migrations.AlterField(
            model_name="packageevent",
            name="action",
            field=models.CharField(
                choices=[
                    ("create", "Create the package"),
                    ("transfer", "Transfer"),
                    ("retake", "Retake"),
                    ("pre_admit", "Pre-admit"),
                    ("admit", "Admit"),
                    ("return", "Return"),
                    ("exclude", "Exclude"),
                    ("drop", "Left the package: settled, annulled, rejected or past its cut-off"),
                    ("revoke", "Back with the member: the agent no longer has the account"),
                    ("end", "Ended: no trade is left in it"),
                ],
                max_length=10,
                verbose_name="action",
            ),
        ),
        migrations.AddIndex(
            model_name="package",
            index=models.Index(
                condition=models.Q(("state__in", ["S", "T", "P", "E"])), fields=["state"], name="open_packages"
            ),
        ),
        migrations.AddField(
            model_name="deliveryrelease",
            name="instruction",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="clearing.instruction",
            ),
        ),
        migrations.AddField(
            model_name="deliveryrelease",
            name="request",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="guarantees.collateralrequest"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deliveryrelease",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="39c8e92d6f162c3e2c9aedb0cd3fc296361a17a5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_88ff2",
                    table="clearing_deliveryrelease",
                    when="BEFORE",
                ),
            ),
        ),
    ]
