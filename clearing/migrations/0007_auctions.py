import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.segments


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_fixed_income_and_swaps_books"),
        ("clearing", "0006_held_pools_and_set_off"),
    ]

    operations = [
        migrations.AddField(
            model_name="entitlement",
            name="payer_heir",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="receiver_heir",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
            ),
        ),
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
                    ("auction", "Auction of a defaulter's portfolio"),
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                    ("adjustment", "Adjustment"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "segment",
                    models.CharField(choices=accounts.segments.segment_choices, max_length=12, verbose_name="segment"),
                ),
                (
                    "units",
                    models.PositiveIntegerField(
                        help_text="With one, a lot has one winner.", verbose_name="units in each lot"
                    ),
                ),
                (
                    "coefficient",
                    models.DecimalField(
                        decimal_places=2, max_digits=3, verbose_name="coefficient for the minimum units"
                    ),
                ),
                (
                    "committee",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="advice of the default management committee"
                    ),
                ),
                (
                    "invited",
                    django.contrib.postgres.fields.ArrayField(base_field=models.CharField(max_length=10), size=None),
                ),
                ("opened_at", models.DateTimeField(verbose_name="opened")),
                ("deadline", models.DateTimeField(verbose_name="deadline")),
                (
                    "lapses_at",
                    models.DateTimeField(help_text="The next close, which changes what the bids were for.", null=True),
                ),
                ("report", models.JSONField(help_text="A drill's close-out, with the lots sold so far.", null=True)),
                (
                    "default",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions",
                        to="clearing.default",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "auction",
            },
        ),
        migrations.CreateModel(
            name="DefaultHedge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "segment",
                    models.CharField(choices=accounts.segments.segment_choices, max_length=12, verbose_name="segment"),
                ),
                ("name", models.CharField(max_length=40, unique=True, verbose_name="trade")),
                ("path", models.CharField(max_length=100)),
                ("at", models.DateTimeField(verbose_name="time")),
                ("risk_before", models.BigIntegerField()),
                ("risk_after", models.BigIntegerField()),
                ("value", models.BigIntegerField(help_text="For the defaulter, at the last closes.")),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="counterparty",
                    ),
                ),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="hedges", to="clearing.default"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Lot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                (
                    "families",
                    django.contrib.postgres.fields.ArrayField(base_field=models.CharField(max_length=60), size=None),
                ),
                ("held", models.JSONField(help_text="Its pieces, as they were offered.")),
                ("risk", models.BigIntegerField()),
                ("alike", models.JSONField(help_text="Each member's risk in the same families.")),
                ("minimums", models.JSONField(help_text="The units for which each member must bid, if it must.")),
                ("levels", models.JSONField(help_text="The resources of each level that were announced for it.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Taking bids"),
                            ("sold", "Awarded"),
                            ("unsold", "Too few bids"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        help_text="For rejecting bids, or cancelling.",
                        max_length=300,
                        verbose_name="reason",
                    ),
                ),
                (
                    "rejected",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=10), default=list, size=None
                    ),
                ),
                (
                    "price",
                    models.BigIntegerField(
                        help_text="What its winners paid in all; negative if they were paid.", null=True
                    ),
                ),
                (
                    "losses",
                    models.JSONField(default=list, help_text="Each account, its loss, and the value of its part."),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lots", to="clearing.auction"
                    ),
                ),
            ],
            options={
                "verbose_name": "lot",
            },
        ),
        migrations.CreateModel(
            name="SealedBid",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "price",
                    models.BigIntegerField(
                        help_text="Negative when the clearing house pays.", verbose_name="price of a unit"
                    ),
                ),
                ("units", models.PositiveIntegerField(verbose_name="units")),
                ("at", models.DateTimeField()),
                (
                    "lot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bids", to="clearing.lot"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("units", models.PositiveIntegerField()),
                (
                    "rounding",
                    models.BigIntegerField(
                        help_text="Paid for the value that whole quantities gave it beyond its units."
                    ),
                ),
                (
                    "bid",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="award", to="clearing.sealedbid"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1484721bc5c646f33ee57dd76e5c1c966d3a7f57",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_23fbd",
                    table="clearing_auction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."default_id" IS DISTINCT FROM (NEW."default_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."segment" IS DISTINCT FROM (NEW."segment") OR OLD."units" IS DISTINCT FROM (NEW."units") OR OLD."coefficient" IS DISTINCT FROM (NEW."coefficient") OR OLD."committee" IS DISTINCT FROM (NEW."committee") OR OLD."invited" IS DISTINCT FROM (NEW."invited") OR OLD."opened_at" IS DISTINCT FROM (NEW."opened_at") OR OLD."deadline" IS DISTINCT FROM (NEW."deadline") OR OLD."lapses_at" IS DISTINCT FROM (NEW."lapses_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="0897ed14b6e210726b7a6ed5e44b5c77d636fd1e",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_e83a4",
                    table="clearing_auction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaulthedge",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ef0c3239c5ce72749142d19ef0c23ad7b48b8bea",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_918fe",
                    table="clearing_defaulthedge",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.UniqueConstraint(fields=("auction", "number"), name="one_lot_per_number"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lot",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="459f5e8eee279e9a99ba2146e8275ff31c65d36f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ebb50",
                    table="clearing_lot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lot",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."auction_id" IS DISTINCT FROM (NEW."auction_id") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."families" IS DISTINCT FROM (NEW."families") OR OLD."held" IS DISTINCT FROM (NEW."held") OR OLD."risk" IS DISTINCT FROM (NEW."risk") OR OLD."alike" IS DISTINCT FROM (NEW."alike") OR OLD."minimums" IS DISTINCT FROM (NEW."minimums") OR OLD."levels" IS DISTINCT FROM (NEW."levels"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="e283e10150831413a81143dadbf434bb19d59f20",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_a3827",
                    table="clearing_lot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sealedbid",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0684404474e666fb1880cc73a1abf456ff103bae",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_55e85",
                    table="clearing_sealedbid",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="award",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7b552f2ee4ac4ddb42ad342ad834a4ac2fb5ea24",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ba4ee",
                    table="clearing_award",
                    when="BEFORE",
                ),
            ),
        ),
    ]
