from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("market", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ExposureStamp",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stamp", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="GroupParameters",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=20, verbose_name="group")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("underlying", models.CharField(blank=True, max_length=30, verbose_name="underlying")),
                (
                    "fluctuation",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="fluctuation",
                    ),
                ),
                (
                    "spread_factor",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="time spread factor",
                    ),
                ),
                (
                    "spread_minimum",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1000000000")),
                        ],
                        verbose_name="least time spread",
                    ),
                ),
                (
                    "volatility_shift",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="volatility shift",
                    ),
                ),
                (
                    "call_fluctuation",
                    models.DecimalField(
                        blank=True,
                        decimal_places=10,
                        max_digits=20,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="margin call fluctuation",
                    ),
                ),
                (
                    "stress_fluctuation",
                    models.DecimalField(
                        blank=True,
                        decimal_places=10,
                        max_digits=20,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("10")),
                        ],
                        verbose_name="stress fluctuation",
                    ),
                ),
                (
                    "daily_volume",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, verbose_name="daily volume, in units of the underlying"
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "derivatives group",
                "verbose_name_plural": "derivatives groups",
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("position", "Position guarantee"),
                            ("individual", "Individual guarantee"),
                            ("extraordinary", "Extraordinary guarantee"),
                            ("default_fund", "Default fund"),
                            ("repo", "A repo's pledged shares"),
                            ("client", "OSA client's guarantee"),
                        ],
                        max_length=15,
                        verbose_name="purpose",
                    ),
                ),
                ("quantity", models.BigIntegerField(default=0, verbose_name="quantity")),
                ("reserved", models.BigIntegerField(default=0, verbose_name="reserved")),
                ("leaving", models.BigIntegerField(default=0, verbose_name="being released")),
            ],
            options={
                "verbose_name": "collateral",
                "verbose_name_plural": "collateral",
            },
        ),
        migrations.CreateModel(
            name="IntradayPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True)),
                ("price", models.DecimalField(decimal_places=6, max_digits=16)),
                ("is_estimate", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="LargePosition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("found_on", models.DateField(db_index=True)),
                ("rise", models.DecimalField(decimal_places=10, max_digits=12)),
            ],
        ),
        migrations.CreateModel(
            name="LimitCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                ("use", models.BigIntegerField()),
                ("limit", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="MarginCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("issued_at", models.DateTimeField(verbose_name="time")),
                ("deadline", models.DateTimeField(verbose_name="deadline")),
                ("risk", models.BigIntegerField()),
                ("amount", models.BigIntegerField(verbose_name="amount")),
                ("article", models.CharField(max_length=10)),
                ("breakdown", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Open"), ("done", "Met"), ("overdue", "Overdue")],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("met_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="MemberClose",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("required", models.BigIntegerField(verbose_name="margin")),
                ("collateral", models.BigIntegerField(verbose_name="collateral")),
                ("shortfall", models.BigIntegerField(verbose_name="shortfall")),
                ("limits", models.JSONField(null=True)),
                ("sources", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="MemberStress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(db_index=True, verbose_name="business date")),
                (
                    "segment",
                    models.CharField(
                        choices=[("equities", "Equities"), ("derivatives", "Derivatives")],
                        max_length=12,
                        verbose_name="segment",
                    ),
                ),
                ("scenario", models.CharField(max_length=200, verbose_name="scenario")),
                ("risk", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="OffsetParameters",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("priority", models.PositiveIntegerField(verbose_name="priority")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("group_a", models.CharField(max_length=20, verbose_name="A")),
                ("group_b", models.CharField(max_length=20, verbose_name="B")),
                (
                    "delta_a",
                    models.DecimalField(
                        blank=True,
                        decimal_places=10,
                        max_digits=20,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.000001")),
                            django.core.validators.MaxValueValidator(Decimal("1000000000")),
                        ],
                        verbose_name="Δ A",
                    ),
                ),
                (
                    "delta_b",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.000001")),
                            django.core.validators.MaxValueValidator(Decimal("1000000000")),
                        ],
                        verbose_name="Δ B",
                    ),
                ),
                (
                    "credit",
                    models.DecimalField(
                        decimal_places=10,
                        max_digits=20,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="credit",
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "offset between groups",
                "verbose_name_plural": "offsets between groups",
            },
        ),
        migrations.CreateModel(
            name="PaidToDate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="RequestStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "what",
                    models.CharField(
                        choices=[
                            ("submitted", "Submitted"),
                            ("automatic", "Ordered automatically"),
                            ("approved", "Approved by the clearing member"),
                            ("turned_down", "Turned down by the clearing member"),
                            ("cancelled", "Cancelled by the member"),
                            ("no_excess", "Voided: the excess was gone when it was checked again"),
                            ("deposit_failed", "Voided with the other half of the substitution"),
                            ("sent", "Sent to the simulated depository"),
                            ("confirmed", "Confirmed by the simulated depository"),
                            ("refused", "Refused by the simulated depository"),
                        ],
                        max_length=15,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(max_length=150)),
                ("note", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ShareOffset",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("priority", models.PositiveSmallIntegerField(verbose_name="priority")),
                (
                    "delta_a",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="first shares in a spread",
                    ),
                ),
                (
                    "delta_b",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="second shares in a spread",
                    ),
                ),
                (
                    "credit",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="credit (fraction)",
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "offset between shares",
                "verbose_name_plural": "offsets between shares",
            },
        ),
        migrations.CreateModel(
            name="StandbyLetter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=40, unique=True, verbose_name="reference")),
                ("amount", models.PositiveBigIntegerField(help_text="In whole pesos.", verbose_name="amount")),
                ("starts_on", models.DateField(verbose_name="in force from")),
                ("expires_on", models.DateField(verbose_name="expires")),
                (
                    "is_irrevocable",
                    models.BooleanField(
                        default=False, verbose_name="irrevocable, on first demand and payable in pesos"
                    ),
                ),
                (
                    "issuer_qualifies",
                    models.BooleanField(
                        default=False, verbose_name="the issuer is supervised, may issue it and is rated AAA"
                    ),
                ),
                (
                    "ended_on",
                    models.DateField(
                        blank=True, editable=False, null=True, verbose_name="counts until, if ended early"
                    ),
                ),
            ],
            options={
                "verbose_name": "stand-by letter",
                "verbose_name_plural": "stand-by letters",
            },
        ),
        migrations.CreateModel(
            name="AccountClose",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("required", models.BigIntegerField(verbose_name="margin")),
                ("collateral", models.BigIntegerField(verbose_name="collateral")),
                ("lines", models.JSONField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AccountStress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("loss", models.BigIntegerField()),
                ("cover", models.BigIntegerField()),
                ("risk", models.BigIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CollateralRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("deposit", "Deposit"), ("release", "Release")], max_length=10, verbose_name="kind"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "key",
                    models.CharField(
                        blank=True, help_text="Made by the sender, so that a retry is harmless.", max_length=80
                    ),
                ),
                ("created_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting the clearing member"),
                            ("scheduled", "Scheduled"),
                            ("sent", "Sent to the depository"),
                            ("confirmed", "Confirmed"),
                            ("voided", "Voided"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("due_at", models.DateTimeField(null=True, verbose_name="due")),
                (
                    "follows",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="followed_by",
                        to="guarantees.collateralrequest",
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
                (
                    "signed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "collateral request",
            },
        ),
        migrations.CreateModel(
            name="Contribution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField(verbose_name="business date")),
                (
                    "segment",
                    models.CharField(
                        choices=[("equities", "Equities"), ("derivatives", "Derivatives")],
                        max_length=12,
                        verbose_name="segment",
                    ),
                ),
                ("two_largest", models.BigIntegerField()),
                ("floor", models.BigIntegerField()),
                ("total_risk", models.BigIntegerField()),
                ("average_risk", models.BigIntegerField()),
                ("minimum", models.BigIntegerField()),
                ("pro_rata", models.BigIntegerField()),
                ("additional", models.BigIntegerField()),
                ("required", models.BigIntegerField()),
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
            name="Exposure",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        serialize=False,
                        to="accounts.account",
                    ),
                ),
                ("required", models.BigIntegerField(verbose_name="margin")),
                ("collateral", models.BigIntegerField(verbose_name="collateral")),
                (
                    "clearing_member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.member",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="groupparameters",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="155ac1fc78f93e42b2140fadead481fafc19f20c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a09a6",
                    table="guarantees_groupparameters",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="holding",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="holding",
            name="instrument",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="holding",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="holdings",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="collateralrequest",
            name="holding",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="requests", to="guarantees.holding"
            ),
        ),
        migrations.AddField(
            model_name="intradayprice",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
            ),
        ),
        migrations.AddField(
            model_name="largeposition",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="largeposition",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
            ),
        ),
        migrations.AddField(
            model_name="limitcall",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="margincall",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="margin_calls",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="memberclose",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="closes", to="accounts.member"
            ),
        ),
        migrations.AddField(
            model_name="memberstress",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="accountstress",
            name="stress",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="guarantees.memberstress"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offsetparameters",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e159f58888ff423c7997142082364788930d964c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_67043",
                    table="guarantees_offsetparameters",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="paidtodate",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="accounts.account",
            ),
        ),
        migrations.AddField(
            model_name="paidtodate",
            name="instrument",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="market.instrument",
            ),
        ),
        migrations.AddField(
            model_name="requeststep",
            name="request",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="guarantees.collateralrequest"
            ),
        ),
        migrations.AddField(
            model_name="shareoffset",
            name="share_a",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="first share",
            ),
        ),
        migrations.AddField(
            model_name="shareoffset",
            name="share_b",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="second share",
            ),
        ),
        migrations.AddField(
            model_name="standbyletter",
            name="applicant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="applicant",
            ),
        ),
        migrations.AddField(
            model_name="standbyletter",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="issuer",
            ),
        ),
        migrations.AddConstraint(
            model_name="accountclose",
            constraint=models.UniqueConstraint(fields=("business_date", "account"), name="one_margin_per_close"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountclose",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="069fa6ae17c56693890c63e3e9e2b2a6f092c30f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4af63",
                    table="guarantees_accountclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contribution",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="601babed990ca5921fc1611bf45dc41266e65c5d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7bb32",
                    table="guarantees_contribution",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.UniqueConstraint(
                fields=("member", "purpose", "account", "instrument"), name="one_holding_per_key", nulls_distinct=False
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("leaving__gte", 0),
                    (
                        "quantity__gte",
                        django.db.models.expressions.CombinedExpression(models.F("reserved"), "+", models.F("leaving")),
                    ),
                    ("reserved__gte", 0),
                ),
                name="nothing_promised_twice",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holding",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="909b65ae3671874b22eed6020f510bcee31348d0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_95003",
                    table="guarantees_holding",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holding",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."purpose" IS DISTINCT FROM (NEW."purpose") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="7587526bfb52baa6348f228bd70d9eefe5b7ead1",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_f8fa5",
                    table="guarantees_holding",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="collateralrequest",
            index=models.Index(
                condition=models.Q(("status", "scheduled")), fields=["due_at"], name="scheduled_requests"
            ),
        ),
        migrations.AddConstraint(
            model_name="collateralrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True), fields=("member", "key"), name="one_request_per_key"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="collateralrequest",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="fa1d91e0378b874b796f5b719c1e13bd7f984150",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e7020",
                    table="guarantees_collateralrequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="collateralrequest",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."holding_id" IS DISTINCT FROM (NEW."holding_id") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."follows_id" IS DISTINCT FROM (NEW."follows_id") OR OLD."key" IS DISTINCT FROM (NEW."key") OR OLD."signed_by_id" IS DISTINCT FROM (NEW."signed_by_id") OR OLD."created_at" IS DISTINCT FROM (NEW."created_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b665d0078d7279170c39a41f9215364ec72a68ac",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_d1ac0",
                    table="guarantees_collateralrequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intradayprice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b2ba7542e8ad6636131085098e207cbdaeb461c5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bb6ef",
                    table="guarantees_intradayprice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="largeposition",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9d12655b995f20c7a52fea82b57bffd6e08b86c7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c38f1",
                    table="guarantees_largeposition",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="limitcall",
            constraint=models.UniqueConstraint(fields=("business_date", "member"), name="one_limit_call_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limitcall",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="57fa815972bc61115e9beda075a72e089caad9a6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7323a",
                    table="guarantees_limitcall",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="878c011254022f86f62a1297a9eba6cf331ac4cb",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_5637a",
                    table="guarantees_margincall",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."member_id" IS DISTINCT FROM (NEW."member_id") OR OLD."issued_at" IS DISTINCT FROM (NEW."issued_at") OR OLD."deadline" IS DISTINCT FROM (NEW."deadline") OR OLD."risk" IS DISTINCT FROM (NEW."risk") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."article" IS DISTINCT FROM (NEW."article") OR OLD."breakdown" IS DISTINCT FROM (NEW."breakdown"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="f2f610e60168ff26d8bf7e048104212adc9c730a",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_deec7",
                    table="guarantees_margincall",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="memberclose",
            constraint=models.UniqueConstraint(fields=("member", "business_date"), name="one_close_per_member"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberclose",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="49207806efe147adffefa4fdf847e888bff78dd2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_84c07",
                    table="guarantees_memberclose",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberstress",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d78cf52789308f6f74888bb2961ae960b22f87ea",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0b7b1",
                    table="guarantees_memberstress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountstress",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="dbaf9adcaa091d528dcf9671227df9c5069a6deb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_862e9",
                    table="guarantees_accountstress",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="paidtodate",
            constraint=models.UniqueConstraint(fields=("account", "instrument"), name="one_sum_per_contract"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="requeststep",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="80e5921022620f0f5a19092cf36c3b45d5bc7fbb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_6dd71",
                    table="guarantees_requeststep",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="shareoffset",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fe928369460f004395eaaf6001be18f6c8f49241",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c807e",
                    table="guarantees_shareoffset",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="standbyletter",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="05aa0b29010345a31a7211ca42fd37ad260cd840",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e1141",
                    table="guarantees_standbyletter",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="standbyletter",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_terms",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."applicant_id" IS DISTINCT FROM (NEW."applicant_id") OR OLD."issuer_id" IS DISTINCT FROM (NEW."issuer_id") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."starts_on" IS DISTINCT FROM (NEW."starts_on") OR OLD."expires_on" IS DISTINCT FROM (NEW."expires_on") OR OLD."is_irrevocable" IS DISTINCT FROM (NEW."is_irrevocable") OR OLD."issuer_qualifies" IS DISTINCT FROM (NEW."issuer_qualifies"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b423dcf39c4a90c1d8c1cdd95c82f30cf197abe8",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_terms_98730",
                    table="guarantees_standbyletter",
                    when="BEFORE",
                ),
            ),
        ),
    ]
