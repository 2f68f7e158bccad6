import django.contrib.postgres.fields
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import accounts.members.models
import accounts.products
import accounts.segments
import clearing.trades.models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_release_0_2"),
        ("clearing", "0002_tallies"),
        ("core", "0002_release_0_2"),
        ("guarantees", "0003_release_0_2"),
        ("market", "0002_release_0_2"),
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
            name="ClientDefault",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "segments",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(choices=accounts.segments.segment_choices, max_length=12),
                        size=None,
                        verbose_name="segments",
                    ),
                ),
                ("declaration", models.CharField(max_length=300, verbose_name="declaration of default")),
                ("unpaid", models.PositiveBigIntegerField(verbose_name="left unpaid to the clearing member")),
                ("plan", models.CharField(max_length=1000, verbose_name="plan of action")),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the clearing house"),
                            ("suspended", "In default"),
                            ("rejected", "Turned down"),
                            ("lifted", "Lifted"),
                            ("done", "Closed out"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                (
                    "was_active",
                    models.JSONField(
                        blank=True, default=list, help_text="Ids of the accounts, or member, it suspended."
                    ),
                ),
                ("report", models.JSONField(blank=True, null=True)),
            ],
            options={
                "verbose_name": "default",
            },
        ),
        migrations.CreateModel(
            name="ClientInstruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=40, verbose_name="reference")),
                ("member", models.CharField(max_length=40, verbose_name="member")),
                ("account", models.CharField(max_length=40, verbose_name="account")),
                (
                    "product",
                    models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
                ),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("symbol", models.CharField(max_length=40, verbose_name="instrument")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("final_amount", models.BigIntegerField(verbose_name="final amount or premium")),
                (
                    "withdrawn_at",
                    models.DateTimeField(help_text="Or when a later one with its reference replaced it.", null=True),
                ),
            ],
            options={
                "verbose_name": "client's instruction",
            },
        ),
        migrations.CreateModel(
            name="DefaultWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
            ],
        ),
        migrations.CreateModel(
            name="DeliveryRelease",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
            name="FileOrder",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="core.message",
                    ),
                ),
                ("with_cash", models.BooleanField(default=False)),
                (
                    "kept_back",
                    models.JSONField(default=list, help_text="Lines not instructed, each with what counts as moved."),
                ),
                ("is_open", models.BooleanField(default=True)),
            ],
        ),
        migrations.CreateModel(
            name="Halt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                (
                    "segment",
                    models.CharField(
                        blank=True,
                        choices=accounts.members.models.segment_names,
                        help_text="Every segment if empty.",
                        max_length=12,
                        verbose_name="segment",
                    ),
                ),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("starts", models.TimeField(verbose_name="halted from")),
                ("lifted_at", models.TimeField(blank=True, null=True, verbose_name="lifted at")),
            ],
            options={
                "verbose_name": "halt of the market",
            },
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
            name="InstructionFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("rows", models.JSONField()),
                ("reading", models.JSONField()),
                ("confirmed_at", models.DateTimeField(null=True)),
            ],
            options={
                "verbose_name": "file of instructions",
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
            ],
        ),
        migrations.CreateModel(
            name="MissedCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.CreateModel(
            name="Overdue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("line", models.PositiveIntegerField(help_text="Of a pool, the first.")),
                (
                    "obligation",
                    models.CharField(
                        db_index=True, help_text="The same in each order that asks for it.", max_length=60
                    ),
                ),
                ("cut_off_at", models.DateTimeField(verbose_name="cut-off")),
                ("ordered", models.BigIntegerField(verbose_name="ordered")),
                ("settled", models.BigIntegerField(help_text="In time or late.", verbose_name="settled")),
                (
                    "arrived",
                    models.JSONField(default=list, help_text="The movements that settled late, and are in suspense."),
                ),
                (
                    "is_outdated",
                    models.BooleanField(default=False, help_text="What arrived is now asked for on other terms."),
                ),
                ("closed_at", models.DateTimeField(null=True, verbose_name="final answer")),
            ],
            options={
                "verbose_name": "overdue instruction",
                "verbose_name_plural": "overdue instructions",
            },
        ),
        migrations.CreateModel(
            name="PositionTransfer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("client", "The client asks for it"),
                            ("reorganisation", "A member's acquisition, merger or division"),
                            ("succession", "Inheritance, donation or legal subrogation"),
                            ("delivery", "To deliver today's expiring futures from one account"),
                        ],
                        max_length=15,
                        verbose_name="cause",
                    ),
                ),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                (
                    "documents",
                    models.CharField(
                        help_text="Those filed with the clearing house: the legal representative's letter, and the holders' consent.",
                        max_length=500,
                        verbose_name="supporting documents",
                    ),
                ),
                (
                    "successor",
                    models.CharField(
                        blank=True,
                        help_text="Only for an inheritance, a donation or a subrogation.",
                        max_length=30,
                        verbose_name="successor's document number",
                    ),
                ),
                ("requested_at", models.DateTimeField(verbose_name="requested")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the receiving member"),
                            ("review", "Awaiting the clearing member"),
                            ("verifying", "Awaiting the clearing house"),
                            ("scheduled", "Scheduled"),
                            ("done", "Done"),
                            ("rejected", "Turned down"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="to be recorded on")),
                (
                    "obstacle",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("accounts", "A member is not active, or the accounts no longer fit the request."),
                            ("settlement", "The account has a delay, or a trade that is waiting or being settled."),
                            ("collateral", "Some of the account's collateral is on its way, or still to be paid."),
                            ("limit", "It would pass an intraday limit (LRI), or add risk that can only be reduced."),
                        ],
                        help_text="Why it has not been recorded.",
                        max_length=10,
                    ),
                ),
                ("done_at", models.DateTimeField(blank=True, null=True, verbose_name="recorded")),
                (
                    "certificate",
                    models.JSONField(
                        blank=True,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="What was moved, as it then stood.",
                        null=True,
                    ),
                ),
            ],
            options={
                "verbose_name": "transfer of positions",
            },
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount")),
                ("reference", models.CharField(max_length=80, verbose_name="reference")),
                ("repaid", models.JSONField(help_text="Segment, layer, who and amount.")),
            ],
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_on", models.DateField(verbose_name="suspended from")),
                ("resumes_on", models.DateField(blank=True, null=True, verbose_name="trades again on")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "suspension of a share",
            },
        ),
        migrations.CreateModel(
            name="Undelivered",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("obligation", models.CharField(max_length=60, unique=True)),
                ("movements", models.JSONField(help_text="What is left. Several go all or none.")),
                ("since", models.DateTimeField(verbose_name="since")),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="attempts")),
                (
                    "next_try",
                    models.DateTimeField(
                        help_text="Empty while an order is unanswered, and once delivered.", null=True
                    ),
                ),
                ("delivered_at", models.DateTimeField(null=True, verbose_name="delivered")),
            ],
            options={
                "verbose_name": "held delivery",
                "verbose_name_plural": "held deliveries",
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Withheld",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField()),
            ],
        ),
        migrations.AlterModelOptions(
            name="occasion",
            options={"verbose_name": "occasion of delay", "verbose_name_plural": "occasions of delay"},
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="corporateaction",
            name="fixed_terms",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="default",
            name="fixed_terms",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="delay",
            name="fixed_terms",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="occasion",
            name="append_only",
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
            model_name="default",
            name="was_suspended",
            field=models.BooleanField(db_default=False, default=False, help_text="Before it was declared."),
        ),
        migrations.AddField(
            model_name="delay",
            name="awaited",
            field=models.BigIntegerField(
                help_text="How many of these shares the seller's member waited for, if that was recorded.", null=True
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="case",
            field=models.CharField(
                blank=True,
                choices=[
                    ("clients", "From a client to a client"),
                    ("to_own", "From the receiver's account as a client to its own"),
                    ("from_own", "From the giver's own account to its account as a client"),
                ],
                db_default="",
                default="",
                max_length=10,
                verbose_name="case",
            ),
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
            model_name="occasion",
            name="delays",
            field=models.PositiveIntegerField(
                db_default=1, default=1, help_text="Zero once all of them were withdrawn."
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
        migrations.AddField(
            model_name="trade",
            name="odd_shares",
            field=models.BigIntegerField(
                db_default=0,
                default=0,
                help_text="What splits have left it beyond that whole multiple; it may be negative.",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="reading",
            field=models.JSONField(help_text="What was understood of the file, and passed over.", null=True),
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
                    ("recovery", "Recovery after a default"),
                    ("from_collateral", "Paid out of collateral on leaving"),
                    ("adjustment", "Adjustment"),
                ],
                max_length=30,
                verbose_name="concept",
            ),
        ),
        migrations.AlterField(
            model_name="delay",
            name="status",
            field=models.CharField(
                choices=[
                    ("open", "In delay"),
                    ("settled", "Delivered late"),
                    ("bought_in", "Bought in"),
                    ("cash_settled", "Settled in cash"),
                    ("terminated", "Repo ended"),
                    ("replaced", "Replaced after a split"),
                ],
                db_index=True,
                default="open",
                max_length=12,
                verbose_name="status",
            ),
        ),
        migrations.AlterField(
            model_name="delaystep",
            name="what",
            field=models.CharField(
                choices=[
                    ("refund", "Refund to the buyer (art. 4.4.3.20)"),
                    ("penalty", "Penalty (arts. 4.6.1.1, 4.6.1.2, 4.6.1.6)"),
                    ("delivery", "Late delivery, against its cash"),
                    ("buy_in", "Buy-in (art. 4.6.1.4)"),
                    ("cash_settlement", "Cash settlement, payment concepts 197 and 198 (arts. 4.4.3.34–37)"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="fee",
            name="concept",
            field=models.CharField(
                choices=[
                    ("maintenance", "Monthly maintenance"),
                    ("cash", "Clearing of cash trades"),
                    ("residual", "Use of the residual account"),
                    ("repo", "Clearing of repos"),
                    ("ttv", "Clearing of loans"),
                    ("derivatives", "Clearing of derivatives"),
                    ("delivery", "Delivery of futures"),
                    ("transfer", "Transfer of an earlier day's contracts"),
                    ("releases", "Releases of collateral"),
                    ("investment", "Investment of cash collateral"),
                    ("extension", "Extended hours"),
                    ("delay", "Late cash"),
                    ("measure", "Preventive measure"),
                ],
                max_length=15,
                verbose_name="concept",
            ),
        ),
        migrations.AlterField(
            model_name="instruction",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
        ),
        migrations.AlterField(
            model_name="package",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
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
        migrations.AlterField(
            model_name="trade",
            name="product",
            field=models.CharField(choices=accounts.products.product_choices, max_length=10, verbose_name="product"),
        ),
        migrations.AlterField(
            model_name="trade",
            name="reason",
            field=models.CharField(
                blank=True, choices=clearing.trades.models.reason_choices, max_length=30, verbose_name="reason"
            ),
        ),
        migrations.AddIndex(
            model_name="package",
            index=models.Index(
                condition=models.Q(("state__in", ["S", "T", "P", "E"])), fields=["state"], name="open_packages"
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
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."declared_at" IS DISTINCT FROM (NEW."declared_at") OR OLD."was_suspended" IS DISTINCT FROM (NEW."was_suspended"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="ad5939af2f76aace25aa00662b57f9b3bb3a1d4f",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_76182",
                    table="clearing_default",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="delay",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."seller_id" IS DISTINCT FROM (NEW."seller_id") OR OLD."buyer_id" IS DISTINCT FROM (NEW."buyer_id") OR OLD."began_on" IS DISTINCT FROM (NEW."began_on") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."is_knock_on" IS DISTINCT FROM (NEW."is_knock_on") OR OLD."awaited" IS DISTINCT FROM (NEW."awaited"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="cbb97550361d6e274998ce2019b8cb97bf109cfd",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_6adbb",
                    table="clearing_delay",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6dbe082ba62aa4dc89125059cc802461f1ded953",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9a3a8",
                    table="clearing_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."day" IS DISTINCT FROM (NEW."day"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a893af983c251c3e0b533274816311fce853ac67",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_518a6",
                    table="clearing_occasion",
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
            model_name="clientdefault",
            name="account",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="clientdefault",
            name="clearer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="clearing member",
            ),
        ),
        migrations.AddField(
            model_name="clientdefault",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="clientinstruction",
            name="agent",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.agent"),
        ),
        migrations.AddField(
            model_name="defaultwithdrawal",
            name="default",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="withdrawal", to="clearing.default"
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
        migrations.AddIndex(
            model_name="fileorder",
            index=models.Index(condition=models.Q(("is_open", True)), fields=["order"], name="open_file_orders"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fileorder",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f930f618f1e7aabf7c279a73d84ecb78ec967a26",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bc16d",
                    table="clearing_fileorder",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="04697f3d3eaa7b6c23a9b4d7f15a27e668e26ef0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_47f1c",
                    table="clearing_halt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."segment" IS DISTINCT FROM (NEW."segment") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."starts" IS DISTINCT FROM (NEW."starts"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="87956870f65fae818b892d7ba36542514db22bc1",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_5a777",
                    table="clearing_halt",
                    when="BEFORE",
                ),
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
            model_name="instructionfile",
            name="agent",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.agent"),
        ),
        migrations.AddField(
            model_name="clientinstruction",
            name="file",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="instructions", to="clearing.instructionfile"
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
            model_name="marking",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
            ),
        ),
        migrations.AddField(
            model_name="marking",
            name="priced_by",
            field=models.ForeignKey(
                help_text="Itself, or its underlying.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
            ),
        ),
        migrations.AddField(
            model_name="missedcall",
            name="call",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="guarantees.margincall"
            ),
        ),
        migrations.AddField(
            model_name="missedcall",
            name="occasion",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="missed_calls", to="clearing.occasion"
            ),
        ),
        migrations.AddField(
            model_name="overdue",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.message", verbose_name="order"
            ),
        ),
        migrations.AddField(
            model_name="positiontransfer",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="receiving member",
            ),
        ),
        migrations.AddField(
            model_name="positiontransfer",
            name="source",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="transfers_out",
                to="accounts.account",
                verbose_name="account of origin",
            ),
        ),
        migrations.AddField(
            model_name="positiontransfer",
            name="target",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="receiving account",
            ),
        ),
        migrations.AddField(
            model_name="recovery",
            name="default",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="recoveries", to="clearing.default"
            ),
        ),
        migrations.AddField(
            model_name="recovery",
            name="recovered_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="recovered by",
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="instrument",
            field=models.ForeignKey(
                limit_choices_to={"kind": "share"},
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="undelivered",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="261159d919aefa73d42ea64524c537721a7fa62f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_88285",
                    table="clearing_undelivered",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="waiver",
            name="occasion",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="waiver", to="clearing.occasion"
            ),
        ),
        migrations.AddField(
            model_name="withdrawal",
            name="action",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="withdrawal", to="clearing.corporateaction"
            ),
        ),
        migrations.AddField(
            model_name="withheld",
            name="debt",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.debt"),
        ),
        migrations.AddField(
            model_name="withheld",
            name="instruction",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.instruction",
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
            model_name="clientdefault",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="02271e688daa1294594a666e9b719ef904e8c317",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_abdb5",
                    table="clearing_clientdefault",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientdefault",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."clearer_id" IS DISTINCT FROM (NEW."clearer_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."segments" IS DISTINCT FROM (NEW."segments") OR OLD."declaration" IS DISTINCT FROM (NEW."declaration") OR OLD."unpaid" IS DISTINCT FROM (NEW."unpaid") OR OLD."plan" IS DISTINCT FROM (NEW."plan") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d0cc4271696c076fbfe3964d51a4522af54df0c9",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_f28d8",
                    table="clearing_clientdefault",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaultwithdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d0ba16a08f94301c38c5841204944b543979b6b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b8c21",
                    table="clearing_defaultwithdrawal",
                    when="BEFORE",
                ),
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
        pgtrigger.migrations.AddTrigger(
            model_name="instructionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="4c745b23c34ff6b0861d2cab3a408977d2e28dd6",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e0f28",
                    table="clearing_instructionfile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instructionfile",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."rows" IS DISTINCT FROM (NEW."rows") OR OLD."reading" IS DISTINCT FROM (NEW."reading"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9959df1242b7f5f362dc830f4e04abd7f1a3c8bb",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_402b6",
                    table="clearing_instructionfile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="clientinstruction",
            index=models.Index(fields=["agent", "settlement_date"], name="clearing_cl_agent_i_e5a7ac_idx"),
        ),
        migrations.AddConstraint(
            model_name="clientinstruction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)), fields=("agent", "reference"), name="one_client_instruction"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="53e010390688774e950d03889b3300b2bda38874",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d826b",
                    table="clearing_clientinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clientinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."file_id" IS DISTINCT FROM (NEW."file_id") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."member" IS DISTINCT FROM (NEW."member") OR OLD."account" IS DISTINCT FROM (NEW."account") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."symbol" IS DISTINCT FROM (NEW."symbol") OR OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."final_amount" IS DISTINCT FROM (NEW."final_amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c3b360274499b0497fb30ed0a30b6d4d3d0a30d8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_d6aa3",
                    table="clearing_clientinstruction",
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
        pgtrigger.migrations.AddTrigger(
            model_name="missedcall",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e017dee30ee271bf73cb09e75bbc8241f4c05100",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b1d26",
                    table="clearing_missedcall",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="overdue",
            constraint=models.UniqueConstraint(fields=("order", "line"), name="overdue_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overdue",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1f0dbe2a4635a17415bb5b1669b6c25ccfd488ad",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c2551",
                    table="clearing_overdue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="positiontransfer",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="03e4b092c29352b126a80f805f4582593f9fea3c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_941e5",
                    table="clearing_positiontransfer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="positiontransfer",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."source_id" IS DISTINCT FROM (NEW."source_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."cause" IS DISTINCT FROM (NEW."cause") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."documents" IS DISTINCT FROM (NEW."documents") OR OLD."successor" IS DISTINCT FROM (NEW."successor") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c14d91d7811694f447847ed75cae3c51c04ce2b1",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_60585",
                    table="clearing_positiontransfer",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="recovery",
            constraint=models.UniqueConstraint(fields=("default", "reference"), name="one_recovery_per_reference"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="recovery",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="00d0614f8c166e723c558f2c64d88fa6ce7881d1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_720a0",
                    table="clearing_recovery",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="980df39fa8c83e4f4db5ce2f6add637b84098ccf",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9225a",
                    table="clearing_suspension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."starts_on" IS DISTINCT FROM (NEW."starts_on") OR OLD."reason" IS DISTINCT FROM (NEW."reason"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="fbc9cbf761c5c8e87b4aede2525d24c29ab660d8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_5a0ad",
                    table="clearing_suspension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="waiver",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0622ac41e51a6d804d0b42f372b03d389062ffb7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ecef8",
                    table="clearing_waiver",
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
        pgtrigger.migrations.AddTrigger(
            model_name="withheld",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c35e881516d75449cf322e8f73362b51be00c734",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_72f7b",
                    table="clearing_withheld",
                    when="BEFORE",
                ),
            ),
        ),
    ]
