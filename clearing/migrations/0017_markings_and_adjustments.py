import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0016_odd_shares_charge"),
        ("market", "0003_dividends_splits_and_requests"),
    ]

    operations = [
        migrations.AlterField(
            model_name="charge",
            name="concept",
            field=models.CharField(
                choices=[
                    ("position_guarantee", "Margin shortfall"),
                    ("individual_guarantee", "Individual guarantee below its minimum"),
                    ("extraordinary_guarantee", "Extraordinary guarantee: LMC or margin call"),
                    ("default_fund_guarantee", "Default fund contribution"),
                    ("cancelled_call", "Margin call that was cancelled"),
                    ("delay_penalty", "Penalty for a delay"),
                    ("delay_fee", "Fee for a repo's delay"),
                    ("cash_settlement", "Cash settlement of a delay"),
                    ("variation", "Daily variation"),
                    ("premium", "Option premium"),
                    ("exercise", "Exercise of an option"),
                    ("expiry", "Expiry of a forward"),
                    ("odd_shares", "Fraction of a share left by a split"),
                    ("interest", "Interest on cash collateral"),
                    ("fees", "The month's fees"),
                    ("default", "Close-out of a default"),
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                    ("adjustment", "Adjustment"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        migrations.CreateModel(
            name="Marking",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(db_index=True)),
                ("price", models.DecimalField(decimal_places=6, max_digits=16)),
                (
                    "size",
                    models.DecimalField(
                        decimal_places=6, help_text="Its multiplier, which a split may change.", max_digits=18
                    ),
                ),
                ("is_final", models.BooleanField(help_text="Whether its positions ended at that close.")),
                ("nets", models.JSONField(help_text="Pairs of an account and its net contracts.")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
                    ),
                ),
                (
                    "priced_by",
                    models.ForeignKey(
                        help_text="Itself, or its underlying.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.instrument",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="marking",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d9557d691b61f6196249841d87b591f1c520a459",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_32d51",
                    table="clearing_marking",
                    when="BEFORE",
                ),
            ),
        ),
    ]
