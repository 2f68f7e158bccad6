import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_lists_firms_and_readings"),
        ("clearing", "0013_position_transfers_and_monthly_reports"),
        ("market", "0003_dividends_splits_and_requests"),
    ]

    operations = [
        migrations.CreateModel(
            name="ActionFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("rows", models.JSONField()),
                ("reading", models.JSONField()),
                ("announced", models.JSONField(help_text="The numbers of the rows that were announced.", null=True)),
            ],
            options={
                "verbose_name": "file of dividends and splits",
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("trade", "Shares of a trade"),
                            ("pledge", "A repo's pledged shares"),
                            ("collateral", "Shares posted as collateral"),
                            ("held", "Shares held for late cash"),
                            ("multiplier", "A contract's multiplier"),
                            ("strike", "An option's strike"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("item", models.BigIntegerField()),
                ("name", models.CharField(max_length=60, verbose_name="name")),
                (
                    "firm",
                    models.CharField(blank=True, help_text="The member, where there is no account.", max_length=10),
                ),
                ("before", models.DecimalField(decimal_places=6, max_digits=26)),
                ("after", models.DecimalField(decimal_places=6, max_digits=26)),
                ("cash", models.BigIntegerField(default=0, help_text="Received for a fraction of a share.")),
                ("is_reversal", models.BooleanField(default=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Entitlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField(help_text="In the shares of the eve of the ex-date.")),
                (
                    "records",
                    models.JSONField(default=list, help_text="The ids of the payer's and the receiver's C records."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("sent", "Sent"),
                            ("paid", "Paid"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("cash", models.BigIntegerField(default=0, help_text="What was paid.")),
                ("shares", models.BigIntegerField(default=0, help_text="What was delivered.")),
            ],
        ),
        migrations.CreateModel(
            name="Identification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField(help_text="Of the trade's shares.", verbose_name="quantity")),
                (
                    "shares",
                    models.BigIntegerField(
                        help_text="What that has become, if the share was split since.", verbose_name="shares"
                    ),
                ),
                ("requested_by", models.CharField(max_length=150, verbose_name="user")),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("sent", "Sent to the depository"),
                            ("confirmed", "Confirmed"),
                            ("rejected", "Refused by the depository"),
                        ],
                        default="sent",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "identification of a foreign client",
            },
        ),
        migrations.CreateModel(
            name="InstructionSplit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "parts",
                    models.JSONField(help_text="Shares of each; what is left over is one more.", verbose_name="parts"),
                ),
                ("requested_by", models.CharField(max_length=150, verbose_name="user")),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Awaiting netting"),
                            ("done", "Done"),
                            ("lapsed", "Lapsed"),
                            ("withdrawn", "Withdrawn by the requester"),
                        ],
                        default="scheduled",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("instruction_ids", models.JSONField(default=list, help_text="The instructions that it became.")),
            ],
            options={
                "verbose_name": "split of an instruction",
            },
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("at", models.DateTimeField()),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="corporateaction",
            name="fixed_terms",
        ),
        migrations.RemoveConstraint(
            model_name="corporateaction",
            name="one_action_a_day",
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="is_confirmed",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Only if it has been questioned, and you have checked it.",
                verbose_name="confirmed although it is unusual",
            ),
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="old_shares",
            field=models.PositiveIntegerField(
                blank=True,
                db_default=1,
                default=1,
                help_text="Only for a split: a rate of 1 for 3 old shares joins three into one.",
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1000000),
                ],
                verbose_name="for this many old shares",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="odd_shares",
            field=models.BigIntegerField(
                db_default=0,
                default=0,
                help_text="What splits have left it beyond that whole multiple; it may be negative.",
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
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="corporateaction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."rate" IS DISTINCT FROM (NEW."rate") OR OLD."old_shares" IS DISTINCT FROM (NEW."old_shares") OR OLD."ex_date" IS DISTINCT FROM (NEW."ex_date") OR OLD."due_on" IS DISTINCT FROM (NEW."due_on") OR OLD."is_confirmed" IS DISTINCT FROM (NEW."is_confirmed"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="bb565f9ddbb8fd4edebf91fb4b6a399f1356b125",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_b9115",
                    table="clearing_corporateaction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="actionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9c42d258028105d73cb4dfa79f0f40c4fd901357",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_861ec",
                    table="clearing_actionfile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="actionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."rows" IS DISTINCT FROM (NEW."rows") OR OLD."reading" IS DISTINCT FROM (NEW."reading"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="43c262fab070beb798686700f4ce8d0f17c434ec",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_74788",
                    table="clearing_actionfile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="adjustment",
            name="account",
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
            model_name="adjustment",
            name="action",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="adjustments", to="clearing.corporateaction"
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="action",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="entitlements", to="clearing.corporateaction"
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="delay",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.delay"
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="payer",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.fraction",
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="receiver",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.fraction",
            ),
        ),
        migrations.AddField(
            model_name="entitlement",
            name="reverses",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.entitlement"
            ),
        ),
        migrations.AddField(
            model_name="identification",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="identification",
            name="fraction",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="identifications",
                to="clearing.fraction",
            ),
        ),
        migrations.AddField(
            model_name="instructionsplit",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="instructionsplit",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="withdrawal",
            name="action",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="withdrawal", to="clearing.corporateaction"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="71a815aed057fd05abafbd35f6f88cf3609cd7ae",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1b577",
                    table="clearing_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entitlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8fb6fc866bbcdd92b7d6334d956880cc95dec107",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_46e50",
                    table="clearing_entitlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entitlement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."action_id" IS DISTINCT FROM (NEW."action_id") OR OLD."delay_id" IS DISTINCT FROM (NEW."delay_id") OR OLD."payer_id" IS DISTINCT FROM (NEW."payer_id") OR OLD."receiver_id" IS DISTINCT FROM (NEW."receiver_id") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."reverses_id" IS DISTINCT FROM (NEW."reverses_id") OR OLD."records" IS DISTINCT FROM (NEW."records"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d79553e0b3760d23a0b42148305b094f92ec46a4",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_c19ca",
                    table="clearing_entitlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="identification",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="55facfd728b3e01d03c203edea2efa4e93fbc4e6",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_550ed",
                    table="clearing_identification",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="identification",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."fraction_id" IS DISTINCT FROM (NEW."fraction_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."shares" IS DISTINCT FROM (NEW."shares") OR OLD."requested_by" IS DISTINCT FROM (NEW."requested_by") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9e01aca447868b117b5056d89f209bb5951d38e1",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_76c57",
                    table="clearing_identification",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="instructionsplit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "scheduled")),
                fields=("account", "instrument", "trade_date"),
                name="one_waiting_split",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instructionsplit",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="4668ab74d7a6fc1e62e240e5676ab0b84084435c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8617f",
                    table="clearing_instructionsplit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instructionsplit",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."parts" IS DISTINCT FROM (NEW."parts") OR OLD."requested_by" IS DISTINCT FROM (NEW."requested_by") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="fc2467a20ef042444174a61c0470f0059de195f3",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_0083b",
                    table="clearing_instructionsplit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a11ab8c451e60b4bc90f7a592fbf40fdb6fe16ed",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_142bc",
                    table="clearing_withdrawal",
                    when="BEFORE",
                ),
            ),
        ),
    ]
