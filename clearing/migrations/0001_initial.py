from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("guarantees", "0001_initial"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Delay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("began_on", models.DateField(verbose_name="settlement date")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("pending", models.BigIntegerField(verbose_name="shares pending")),
                ("refund", models.BigIntegerField(verbose_name="refund")),
                (
                    "is_knock_on",
                    models.BooleanField(default=False, help_text="The seller itself waits for the same shares."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "In delay"),
                            ("settled", "Delivered late"),
                            ("bought_in", "Bought in"),
                            ("cash_settled", "Settled in cash"),
                            ("terminated", "Repo ended"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "delay",
            },
        ),
        migrations.CreateModel(
            name="Leg",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("opening", "Opening leg"), ("return", "Return leg"), ("early", "Early settlement")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("due_on", models.DateField(verbose_name="settlement date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("suspended", "Excluded"),
                            ("sent", "Sent to the depository"),
                            ("failed", "Not delivered; tried again"),
                            ("settled", "Settled"),
                            ("cancelled", "Annulled"),
                            ("closed", "Closed without delivery"),
                        ],
                        db_index=True,
                        default="scheduled",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("sent_at", models.DateTimeField(null=True)),
                (
                    "short_of",
                    models.CharField(blank=True, help_text="The asset that its last attempt lacked.", max_length=30),
                ),
                (
                    "is_switched",
                    models.BooleanField(default=False, help_text="Its cash is now asked of the clearing member."),
                ),
            ],
            options={
                "verbose_name": "leg",
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade", models.CharField(db_collation="C", max_length=40, verbose_name="trade")),
                ("date", models.DateField(verbose_name="trade date")),
                ("time", models.TimeField(verbose_name="time")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cash", "Cash trade"),
                            ("repo", "Repo"),
                            ("ttv", "Securities loan (TTV)"),
                            ("derivative", "Derivative"),
                        ],
                        max_length=10,
                        verbose_name="product",
                    ),
                ),
                ("symbol", models.CharField(max_length=40, verbose_name="instrument")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("price", models.DecimalField(decimal_places=6, max_digits=16, null=True, verbose_name="price")),
                ("buyer", models.CharField(max_length=40, verbose_name="buyer")),
                (
                    "buyer_account",
                    models.CharField(blank=True, max_length=40, verbose_name="buyer's account, as reported"),
                ),
                ("seller", models.CharField(max_length=40, verbose_name="seller")),
                (
                    "seller_account",
                    models.CharField(blank=True, max_length=40, verbose_name="seller's account, as reported"),
                ),
                ("end_date", models.DateField(null=True, verbose_name="return date")),
                ("end_amount", models.BigIntegerField(null=True, verbose_name="final amount or premium")),
                ("extras", models.TextField(blank=True, help_text="The report's optional terms, as canonical JSON.")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("settlement_date", models.DateField(null=True, verbose_name="settlement date")),
                (
                    "return_amount",
                    models.BigIntegerField(
                        help_text="As it now stands.", null=True, verbose_name="final amount or premium"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("annulled", "Annulled"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("unknown_member", "The buyer or the seller is not a member."),
                            ("inactive_member", "The buyer or the seller, or its clearing member, is not active."),
                            ("unknown_instrument", "The clearing house knows no such instrument for this product."),
                            ("ineligible_instrument", "The instrument is not eligible for clearing."),
                            ("outside_session", "The trade was made or received outside the acceptance session."),
                            ("wrong_date", "The trade is not dated on the day it was received."),
                            (
                                "limit_exceeded",
                                "The trade would take a clearing member above its intraday limit (LRI).",
                            ),
                            (
                                "unpriced_contract",
                                "The contract has no price, volatility or group, so it cannot be margined.",
                            ),
                            ("invalid_account", "This product needs an active final account on each side."),
                            ("invalid_agent", "The agent named is not an active agent."),
                            ("invalid_term", "The return date must be a later business day, within the longest term."),
                            ("cash_not_confirmed", "It exceeds the MMO or the MIML, and its cash is not confirmed."),
                            ("insufficient_shares", "The lender's shares are not confirmed."),
                            ("insufficient_collateral", "The borrower's account has too little free collateral."),
                            ("not_admitted", "Its agent has not admitted it."),
                        ],
                        max_length=30,
                        verbose_name="reason",
                    ),
                ),
                (
                    "split_factor",
                    models.BigIntegerField(db_default=1, default=1, help_text="Shares now, for each one traded."),
                ),
                ("received_at", models.DateTimeField(verbose_name="received")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
                "verbose_name_plural": "trades",
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("sender", models.CharField(max_length=150, verbose_name="user")),
                ("counts", models.JSONField(verbose_name="result")),
                ("exceptions", models.JSONField(help_text="The first rows that were rejected or refused.")),
            ],
            options={
                "verbose_name": "trade file",
                "verbose_name_plural": "trade files",
            },
        ),
        migrations.CreateModel(
            name="Bid",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, editable=False, verbose_name="date")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="annual rate (fraction)",
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount")),
                ("awarded", models.PositiveBigIntegerField(editable=False, null=True, verbose_name="awarded")),
                (
                    "member",
                    models.ForeignKey(
                        limit_choices_to={"clearing_member": None},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "bid for cash collateral",
                "verbose_name_plural": "bids for cash collateral",
            },
        ),
        migrations.CreateModel(
            name="CorporateAction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cash", "Dividend in cash (pesos a share)"),
                            ("shares", "Dividend in shares (shares a share)"),
                            ("split", "Split (new shares for an old one)"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="rate",
                    ),
                ),
                ("ex_date", models.DateField(verbose_name="first day without the right")),
                ("due_on", models.DateField(verbose_name="paid or applied on")),
                ("is_applied", models.BooleanField(default=False, editable=False, verbose_name="applied")),
                (
                    "instrument",
                    models.ForeignKey(
                        limit_choices_to={"kind": "share"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "dividend or split",
                "verbose_name_plural": "dividends and splits",
            },
        ),
        migrations.CreateModel(
            name="DailySettlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("amount", models.BigIntegerField(verbose_name="net cash")),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid")),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_try", models.DateTimeField(null=True)),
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
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("computed_on", models.DateField(db_index=True, verbose_name="computed on")),
                (
                    "concept",
                    models.CharField(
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
                            ("interest", "Interest on cash collateral"),
                            ("fees", "The month's fees"),
                            ("default", "Close-out of a default"),
                        ],
                        max_length=30,
                        verbose_name="concept",
                    ),
                ),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("facts", models.JSONField(default=dict)),
                (
                    "is_paid_apart",
                    models.BooleanField(db_default=False, default=False, help_text="In no daily settlement."),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "settlement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="clearing.dailysettlement",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Default",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("declared_at", models.DateTimeField(verbose_name="declared")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed out")),
                ("report", models.JSONField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        limit_choices_to={"clearing_member": None},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "default",
            },
        ),
        migrations.CreateModel(
            name="DelayStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "what",
                    models.CharField(
                        choices=[
                            ("refund", "Refund to the buyer (art. 4.4.3.20)"),
                            ("penalty", "Penalty (arts. 4.6.1.1, 4.6.1.2, 4.6.1.6)"),
                            ("delivery", "Late delivery, and its cash back to the seller"),
                            ("buy_in", "Buy-in (art. 4.6.1.4)"),
                            ("cash_settlement", "Cash settlement, payment concepts 197 and 198 (arts. 4.4.3.34–37)"),
                        ],
                        max_length=20,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("amount", models.BigIntegerField()),
                ("working", models.JSONField()),
                (
                    "delay",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="clearing.delay"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Extension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "session",
                    models.CharField(
                        choices=[
                            ("cash_settlement", "Settlement of cash trades"),
                            ("repo_settlement", "Settlement of repos"),
                            ("ttv_settlement", "Settlement of loans"),
                            ("deposits", "Collateral deposits"),
                            ("releases", "Release requests"),
                        ],
                        max_length=40,
                        verbose_name="session",
                    ),
                ),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("until", models.TimeField(verbose_name="until")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting approval"),
                            ("approved", "Approved"),
                            ("rejected", "Turned down"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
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
                "verbose_name": "extension of hours",
                "verbose_name_plural": "extensions of hours",
            },
        ),
        migrations.CreateModel(
            name="Fee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                (
                    "concept",
                    models.CharField(
                        choices=[
                            ("maintenance", "Monthly maintenance"),
                            ("cash", "Clearing of cash trades"),
                            ("residual", "Use of the residual account"),
                            ("repo", "Clearing of repos"),
                            ("ttv", "Clearing of loans"),
                            ("derivatives", "Clearing of derivatives"),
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
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("working", models.JSONField()),
                ("is_billed", models.BooleanField(default=False)),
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
        ),
        migrations.CreateModel(
            name="Fraction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                (
                    "return_amount",
                    models.BigIntegerField(
                        help_text="Its share of a repo's final amount or a loan's premium.", null=True
                    ),
                ),
                ("is_gross", models.BooleanField(db_default=False, default=False)),
                (
                    "reference",
                    models.CharField(
                        blank=True, db_default="", default="", max_length=3, verbose_name="package reference"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="Who admitted it.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.agent",
                    ),
                ),
                (
                    "marked_agent",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="Who should admit it.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.agent",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="fractions",
                        to="clearing.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "fraction",
                "verbose_name_plural": "fractions",
            },
        ),
        migrations.CreateModel(
            name="GiveUp",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=40, verbose_name="reference agreed between both members")),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the receiving member"),
                            ("review", "Awaiting the clearing member"),
                            ("done", "Done"),
                            ("rejected", "Turned down"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "fraction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.fraction"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="receiving member",
                    ),
                ),
            ],
            options={
                "verbose_name": "give-up",
            },
        ),
        migrations.CreateModel(
            name="Instruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cash", "Cash trade"),
                            ("repo", "Repo"),
                            ("ttv", "Securities loan (TTV)"),
                            ("derivative", "Derivative"),
                        ],
                        max_length=10,
                        verbose_name="product",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        blank=True, choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"
                    ),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("bought", models.BigIntegerField(verbose_name="bought")),
                ("sold", models.BigIntegerField(verbose_name="sold")),
                ("buy_amount", models.BigIntegerField(verbose_name="amount bought")),
                ("sell_amount", models.BigIntegerField(verbose_name="amount sold")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("DVP", "Delivery versus payment"),
                            ("DWP", "Delivery with payment"),
                            ("DFP", "Delivery free of payment"),
                            ("RVP", "Receipt versus payment"),
                            ("RWP", "Receipt with payment"),
                            ("RFP", "Receipt free of payment"),
                            ("COLLECT", "Collection without delivery"),
                            ("PAY", "Payment without delivery"),
                            ("NIL", "Zero cash, no delivery"),
                        ],
                        max_length=7,
                        verbose_name="type",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="shares")),
                ("cash", models.BigIntegerField(verbose_name="cash")),
                ("pending", models.BigIntegerField(verbose_name="shares pending")),
                (
                    "late",
                    models.BigIntegerField(
                        db_default=0, default=0, help_text="Shares pending when its own session ended."
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("sent", "Awaiting settlement"),
                            ("delivered", "Shares delivered"),
                            ("settled", "Settled"),
                            ("delayed", "In delay"),
                            ("closed", "Closed without delivery"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("settled_at", models.DateTimeField(null=True, verbose_name="settled")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.agent",
                        verbose_name="agent",
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="client",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "leg",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="If it settles gross.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="instructions",
                        to="clearing.leg",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement instruction",
                "verbose_name_plural": "settlement instructions",
            },
        ),
        migrations.AddField(
            model_name="delay",
            name="buyer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="delays_suffered", to="clearing.instruction"
            ),
        ),
        migrations.AddField(
            model_name="delay",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="delays_caused", to="clearing.instruction"
            ),
        ),
        migrations.CreateModel(
            name="InvestmentChoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_from", models.DateField()),
                ("invests", models.BooleanField(verbose_name="cash collateral is invested")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MimlAssignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount")),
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
        ),
        migrations.CreateModel(
            name="MimlUse",
            fields=[
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="clearing.trade",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="leg",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="legs",
                to="clearing.trade",
                verbose_name="trade",
            ),
        ),
        migrations.CreateModel(
            name="Escrow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField(max_length=60)),
                ("asset", models.CharField(max_length=30)),
                ("amount", models.BigIntegerField()),
                ("asked_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("asked", "Asked"),
                            ("unwanted", "Unwanted"),
                            ("refused", "Refused"),
                            ("held", "Held"),
                            ("used", "Used"),
                            ("returning", "Returning"),
                            ("returned", "Returned"),
                        ],
                        default="asked",
                        max_length=10,
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="escrows", to="clearing.trade"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="EarlySettlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("requested_at", models.DateTimeField(verbose_name="time")),
                ("old_date", models.DateField(verbose_name="previous date")),
                ("new_date", models.DateField(verbose_name="new settlement date")),
                ("reprices", models.BooleanField(verbose_name="with re-pricing")),
                ("old_amount", models.BigIntegerField(verbose_name="previous amount")),
                ("new_amount", models.BigIntegerField(verbose_name="new amount")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the counterparty"),
                            ("approved", "Approved"),
                            ("rejected", "Turned down"),
                            ("withdrawn", "Withdrawn by the requester"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="early_settlements",
                        to="clearing.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "early settlement",
            },
        ),
        migrations.CreateModel(
            name="NotAdmitted",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(db_index=True, verbose_name="business date")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("was_rejected", models.BooleanField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.agent"
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.trade"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Occasion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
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
        ),
        migrations.CreateModel(
            name="Measure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_on", models.DateField(verbose_name="in force from")),
                ("ends_on", models.DateField(null=True, verbose_name="until")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "occasion",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="measure", to="clearing.occasion"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Package",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cash", "Cash trade"),
                            ("repo", "Repo"),
                            ("ttv", "Securities loan (TTV)"),
                            ("derivative", "Derivative"),
                        ],
                        max_length=10,
                        verbose_name="product",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=3, verbose_name="package reference")),
                (
                    "fund_administrator",
                    models.CharField(blank=True, max_length=20, verbose_name="fund administrator's code"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("S", "S · Not transferred"),
                            ("T", "T · Transferred"),
                            ("P", "P · Pre-admitted"),
                            ("A", "A · Admitted"),
                            ("R", "R · Returned or retaken"),
                            ("E", "E · Awaiting the depository"),
                        ],
                        default="S",
                        max_length=1,
                        verbose_name="status",
                    ),
                ),
                ("next_state", models.CharField(blank=True, help_text="Where it goes when it leaves E.", max_length=1)),
                ("created_at", models.DateTimeField(verbose_name="created")),
                (
                    "agent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.agent",
                        verbose_name="agent",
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
                "verbose_name": "package",
            },
        ),
        migrations.CreateModel(
            name="PackageEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("create", "Create the package"),
                            ("transfer", "Transfer"),
                            ("retake", "Retake"),
                            ("pre_admit", "Pre-admit"),
                            ("admit", "Admit"),
                            ("return", "Return"),
                            ("exclude", "Exclude"),
                        ],
                        max_length=10,
                        verbose_name="action",
                    ),
                ),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(max_length=150)),
                ("cause", models.CharField(blank=True, max_length=300, verbose_name="cause")),
                (
                    "is_last_resort",
                    models.BooleanField(default=False, verbose_name="the agent cannot settle for the fund"),
                ),
                (
                    "package",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="clearing.package"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PackageItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("is_active", models.BooleanField(default=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "package",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="items", to="clearing.package"
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="package_items", to="clearing.trade"
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("amount", models.BigIntegerField(verbose_name="net cash")),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid")),
                (
                    "agent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.agent",
                        verbose_name="agent",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "net payment",
                "verbose_name_plural": "net payments",
            },
        ),
        migrations.AddField(
            model_name="instruction",
            name="payment",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="instructions",
                to="clearing.payment",
                verbose_name="net payment",
            ),
        ),
        migrations.CreateModel(
            name="Debt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("since", models.DateTimeField(verbose_name="since")),
                ("attempts", models.PositiveIntegerField(default=0)),
                (
                    "next_try",
                    models.DateTimeField(help_text="Empty while the payment system has not answered.", null=True),
                ),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid")),
                (
                    "retained",
                    models.JSONField(default=list, help_text="Shares held back meanwhile: symbol, owner and quantity."),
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
                (
                    "payment",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.payment"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("D", "Allocation"),
                            ("T", "Correction of the allocation"),
                            ("F", "Early settlement or ending"),
                            ("G", "Give-up"),
                            ("V", "Expiry"),
                            ("L", "Change of segment"),
                            ("Z", "Transfer of the position"),
                            ("C", "Dividend"),
                            ("A", "Adjustment for a split"),
                            ("X", "Annulment"),
                            ("3", "Client instruction"),
                            ("N", "Closed by netting"),
                            ("B", "Settled"),
                        ],
                        max_length=1,
                        verbose_name="type",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("actor", models.CharField(max_length=150, verbose_name="user")),
                (
                    "side",
                    models.CharField(
                        blank=True, choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"
                    ),
                ),
                ("note", models.CharField(blank=True, db_default="", max_length=300, verbose_name="note")),
                (
                    "instruction",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="records",
                        to="clearing.instruction",
                        verbose_name="instruction",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="records",
                        to="clearing.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "record",
                "verbose_name_plural": "records",
            },
        ),
        migrations.AddField(
            model_name="fraction",
            name="closed_by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.record",
            ),
        ),
        migrations.AddField(
            model_name="fraction",
            name="opened_by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="clearing.record",
            ),
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cash", models.BigIntegerField(verbose_name="cash")),
                ("shares", models.BigIntegerField(verbose_name="shares")),
                ("working", models.JSONField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="clearing.corporateaction",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.record"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RepoPledge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField()),
                ("is_reviewed", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "initial_release",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="guarantees.collateralrequest",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="pledges", to="clearing.trade"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Shortage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("firm", models.CharField(max_length=10, verbose_name="member or agent")),
                ("account", models.CharField(blank=True, max_length=5, verbose_name="account")),
                ("available", models.PositiveBigIntegerField(verbose_name="available")),
                ("used", models.PositiveBigIntegerField(default=0, editable=False)),
                (
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for cash.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "simulated shortage",
                "verbose_name_plural": "simulated shortages",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="upload",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f59503b6e4cbda71a15d4459595dba8cde092266",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_657dd",
                    table="clearing_upload",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bid",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6236c251e7eba2a6f35324cb639234cca6fefe63",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_3f37e",
                    table="clearing_bid",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bid",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."rate" IS DISTINCT FROM (NEW."rate") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="920767318741b1316df734765ba05babf7828ebc",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_dac45",
                    table="clearing_bid",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.UniqueConstraint(fields=("instrument", "kind", "due_on"), name="one_action_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="corporateaction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="5655407878c36a0ca4d97ac77489d2b45bb2c4ae",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_611c8",
                    table="clearing_corporateaction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="corporateaction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."rate" IS DISTINCT FROM (NEW."rate") OR OLD."ex_date" IS DISTINCT FROM (NEW."ex_date") OR OLD."due_on" IS DISTINCT FROM (NEW."due_on"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="fec58672bc7d043d6f183f52c44646ae72dbf11a",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_b9115",
                    table="clearing_corporateaction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="dailysettlement",
            constraint=models.UniqueConstraint(fields=("business_date", "member"), name="one_daily_settlement"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0ee2d726a8ee76ba9bf6f147792a03e9a8f98a48",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8c21a",
                    table="clearing_dailysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="1bd6dc2162f289ad85f8bfa731ad854ca3ee6a8c",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_83f89",
                    table="clearing_dailysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1adb8f822f815372b47b07ea44742692d9242294",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_3ec22",
                    table="clearing_charge",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."computed_on" IS DISTINCT FROM (NEW."computed_on") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."concept" IS DISTINCT FROM (NEW."concept") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."facts" IS DISTINCT FROM (NEW."facts"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="56ae39895babf4c0133d57fc127f19a1b977a895",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_78d05",
                    table="clearing_charge",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="default",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_at", None)), fields=("member",), name="one_open_default"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="280b0123cb9a1a0cb7aae0d765feae519d2f3d72",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_1ee58",
                    table="clearing_default",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."declared_at" IS DISTINCT FROM (NEW."declared_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="f18b56a4c741e3921c8cc46b9f5e9e92ec743e35",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_76182",
                    table="clearing_default",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="delaystep",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="cf70a4d4474589107b2f4a1a730c6cc7b7dcc5ef",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_fa0e0",
                    table="clearing_delaystep",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extension",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="bbbb8920d83da6cec7152a0fcc4cf326fc3b210e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_424ef",
                    table="clearing_extension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extension",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."session" IS DISTINCT FROM (NEW."session") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."until" IS DISTINCT FROM (NEW."until"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="2677b945a9e1d75c3bac31f6227069239cbe5443",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_b5544",
                    table="clearing_extension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fee",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="359433f9b24982e1f946a94d780aaa0435a95fc1",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_90f80",
                    table="clearing_fee",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fee",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."concept" IS DISTINCT FROM (NEW."concept") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."working" IS DISTINCT FROM (NEW."working"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="bd0b5b3ffcb6c5a15e80c347f302a3924cdf8b75",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_a9b3d",
                    table="clearing_fee",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="giveup",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f2cc9c1bdfe7b5b3576a58692ac5a66fb21f9a8f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_1c7c4",
                    table="clearing_giveup",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="giveup",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."fraction_id" IS DISTINCT FROM (NEW."fraction_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="851c0b1f232ff481cdc7be5db95413173fd2325c",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_46f77",
                    table="clearing_giveup",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="delay",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8b6ae33fc1f36ee2e81e6bc9238bb76cbe317133",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_98a20",
                    table="clearing_delay",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="delay",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."seller_id" IS DISTINCT FROM (NEW."seller_id") OR OLD."buyer_id" IS DISTINCT FROM (NEW."buyer_id") OR OLD."began_on" IS DISTINCT FROM (NEW."began_on") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."is_knock_on" IS DISTINCT FROM (NEW."is_knock_on"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c8db8bfdd8f76430725b8653b97e838ae90f66bb",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_6adbb",
                    table="clearing_delay",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="investmentchoice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="49aab8954b922dfa153a5cf33f95d5948c119125",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_65edf",
                    table="clearing_investmentchoice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="mimlassignment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6f8782277c68b4b71b8e45844c9283c8d71229fe",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_04207",
                    table="clearing_mimlassignment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="mimluse",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["date", "id"], name="clearing_tr_date_301ced_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(condition=models.Q(("status", "waiting")), fields=["id"], name="waiting_trades"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(fields=("trade",), name="one_trade_per_id"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="59ed562461040166787db799c19bd489030f55aa",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_09210",
                    table="clearing_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."trade" IS DISTINCT FROM (NEW."trade") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."time" IS DISTINCT FROM (NEW."time") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."symbol" IS DISTINCT FROM (NEW."symbol") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."price" IS DISTINCT FROM (NEW."price") OR OLD."buyer" IS DISTINCT FROM (NEW."buyer") OR OLD."buyer_account" IS DISTINCT FROM (NEW."buyer_account") OR OLD."seller" IS DISTINCT FROM (NEW."seller") OR OLD."seller_account" IS DISTINCT FROM (NEW."seller_account") OR OLD."end_date" IS DISTINCT FROM (NEW."end_date") OR OLD."end_amount" IS DISTINCT FROM (NEW."end_amount") OR OLD."extras" IS DISTINCT FROM (NEW."extras") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."received_at" IS DISTINCT FROM (NEW."received_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="31df3523b3914f51df520dc7908fd20b5d57581c",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_4209b",
                    table="clearing_trade",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="leg",
            constraint=models.UniqueConstraint(fields=("trade", "kind"), name="one_leg_of_a_kind"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="leg",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f41319b25b0747d7634973a53f85bae0b1d3fc64",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_239db",
                    table="clearing_leg",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="escrow",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a3cb3d09bd7bc98ee3624b8755625a9b247c43e0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bb03a",
                    table="clearing_escrow",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="escrow",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."asset" IS DISTINCT FROM (NEW."asset") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."asked_at" IS DISTINCT FROM (NEW."asked_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="024d11262a19c1a8d2e0ed6ea14da9ef6c612404",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_2a7db",
                    table="clearing_escrow",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="earlysettlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "pending")), fields=("trade",), name="one_open_request"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earlysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="dd834add69934e085283102b21e59ef27a80b6e2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_4fe32",
                    table="clearing_earlysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earlysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."requested_at" IS DISTINCT FROM (NEW."requested_at") OR OLD."old_date" IS DISTINCT FROM (NEW."old_date") OR OLD."new_date" IS DISTINCT FROM (NEW."new_date") OR OLD."reprices" IS DISTINCT FROM (NEW."reprices") OR OLD."old_amount" IS DISTINCT FROM (NEW."old_amount") OR OLD."new_amount" IS DISTINCT FROM (NEW."new_amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5eac8eb40867c41109bb24107bf228c5a9d776b5",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_3e781",
                    table="clearing_earlysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notadmitted",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a07ad0f8e288c93f777b0ada01601b5643eb0e98",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_dda5d",
                    table="clearing_notadmitted",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="occasion",
            constraint=models.UniqueConstraint(fields=("member", "day"), name="one_occasion_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="occasion",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="184dca1b08d20ef139444e030fcf38b53dc17b13",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0edd1",
                    table="clearing_occasion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0e6f4263f2a849d4865ade48f13ce9f3989dfc03",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2d769",
                    table="clearing_measure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measure",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."occasion_id" IS DISTINCT FROM (NEW."occasion_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."starts_on" IS DISTINCT FROM (NEW."starts_on"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="90f4721a062f605ddba97c37bfa06f8ed2653dab",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_db83a",
                    table="clearing_measure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="package",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="43be07b36a022e11afe8849d10128dfb1181f823",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b257d",
                    table="clearing_package",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="packageevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f2efae34a5cf371afc64c38eeda9d62083b6df5c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_55265",
                    table="clearing_packageevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="packageitem",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_active", True)), fields=("trade", "side", "account"), name="in_one_package"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                fields=("business_date", "member", "agent"), name="one_payment_per_payer", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f02d72c7628ad91263932e1ae09a77d7e68ddf00",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_fa394",
                    table="clearing_payment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."business_date" IS DISTINCT FROM (NEW."business_date") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="afeaef91c355555603edbadd1fa22bc51359d4c9",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_aef31",
                    table="clearing_payment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["settlement_date", "member"], name="clearing_in_settlem_2eba62_idx"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["payment"], name="clearing_in_payment_13a4fc_idx"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(condition=models.Q(("status", "delayed")), fields=["id"], name="delayed_instructions"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(condition=models.Q(("leg__isnull", False)), fields=["leg"], name="instructions_of_legs"),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.CheckConstraint(condition=models.Q(("pending__gte", 0)), name="never_over_delivered"),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "cash",
                        django.db.models.expressions.CombinedExpression(
                            models.F("sell_amount"), "-", models.F("buy_amount")
                        ),
                    ),
                    (
                        "quantity",
                        django.db.models.expressions.CombinedExpression(models.F("bought"), "-", models.F("sold")),
                    ),
                ),
                name="instruction_adds_up",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="12b5832758d421eb37023a790fbbb541669aa646",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_7e688",
                    table="clearing_instruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."payment_id" IS DISTINCT FROM (NEW."payment_id") OR OLD."leg_id" IS DISTINCT FROM (NEW."leg_id") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."client_id" IS DISTINCT FROM (NEW."client_id") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."bought" IS DISTINCT FROM (NEW."bought") OR OLD."sold" IS DISTINCT FROM (NEW."sold") OR OLD."buy_amount" IS DISTINCT FROM (NEW."buy_amount") OR OLD."sell_amount" IS DISTINCT FROM (NEW."sell_amount") OR OLD."type" IS DISTINCT FROM (NEW."type") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."cash" IS DISTINCT FROM (NEW."cash"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8662c0cf5924154e2a6ba0401abe1b5395f2cb9d",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_a3fcd",
                    table="clearing_instruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="debt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b923fcbfe4c03aff994ce47eda143effcd86079e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_16715",
                    table="clearing_debt",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="debt",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."payment_id" IS DISTINCT FROM (NEW."payment_id") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."since" IS DISTINCT FROM (NEW."since"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b196941afc03eaaa5caeb0f5c4795ad535067138",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_6a283",
                    table="clearing_debt",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("trade__isnull", False)), fields=["trade"], name="records_of_trades"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("type__in", ["Z", "G"])), fields=["note"], name="records_of_porting"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("instruction__isnull", False)),
                fields=["instruction"],
                name="records_of_instructions",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="record",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fba7de5bedc407e2399c3e50f5697d77b5ca7ab6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_976b1",
                    table="clearing_record",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="fraction",
            index=models.Index(fields=["trade"], name="clearing_fr_trade_i_e845d4_idx"),
        ),
        migrations.AddIndex(
            model_name="fraction",
            index=models.Index(fields=["account", "settlement_date"], name="clearing_fr_account_0d0aff_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3ae7dc24e1fc035673c11998f67e404cd07f9a16",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d2fd3",
                    table="clearing_fraction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fraction",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."trade_id" IS DISTINCT FROM (NEW."trade_id") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."settlement_date" IS DISTINCT FROM (NEW."settlement_date") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."return_amount" IS DISTINCT FROM (NEW."return_amount") OR OLD."is_gross" IS DISTINCT FROM (NEW."is_gross") OR OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."opened_by_id" IS DISTINCT FROM (NEW."opened_by_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a341b41e69cdb5a3765b6effaf897f9b3865666e",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_68140",
                    table="clearing_fraction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="claim",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="606892a383a2eab6985d369e1374414d55f92223",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_10ce5",
                    table="clearing_claim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="mimluse",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8dc14707ccb8329bc355f49d214a2dc1db8afdcd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_61946",
                    table="clearing_mimluse",
                    when="BEFORE",
                ),
            ),
        ),
    ]
