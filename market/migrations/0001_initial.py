from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import market.instruments
import market.parameters


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Closure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True, verbose_name="date")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "closure",
                "verbose_name_plural": "calendar closures",
            },
        ),
        migrations.CreateModel(
            name="LaterClosing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                (
                    "session",
                    models.CharField(
                        choices=[
                            ("daily_settlement", "Daily settlement"),
                            ("deposits", "Collateral deposits"),
                            ("releases", "Release requests"),
                            ("invested_releases", "Same-day release of invested cash"),
                            ("account_creation", "Account creation"),
                            ("cash_acceptance", "Acceptance of cash trades"),
                            ("cash_allocation", "Allocation of cash trades"),
                            ("cash_allocation_due", "Allocation of cash trades due today"),
                            ("cash_settlement", "Settlement of cash trades"),
                            ("client_delivery", "Stage 1: clients deliver to their omnibus account"),
                            ("delivery", "Stage 2: accounts deliver to the clearing house"),
                            ("payment", "Stage 3: members pay the clearing house"),
                            ("distribution", "Stage 4: the clearing house delivers and pays"),
                            ("partial", "Stage 5: partial deliveries"),
                            ("late_delivery", "Deliveries in delay"),
                            ("buy_in", "Buy-ins; cash settlement follows"),
                            ("cash_early", "Early settlement of cash trades"),
                            ("cash_agents", "Agents: cash trades"),
                            ("cash_agents_due", "Agents: cash trades due today"),
                            ("repo_acceptance", "Acceptance of repos"),
                            ("miml", "MIML check"),
                            ("repo_correction", "Correction of repos"),
                            ("repo_agents", "Agents: repos"),
                            ("repo_settlement", "Settlement of repos"),
                            ("repo_return", "Repos' return legs; excluded ones go at its end"),
                            ("ttv_acceptance", "Acceptance of loans"),
                            ("ttv_correction", "Correction of loans"),
                            ("ttv_agents", "Agents: loans"),
                            ("ttv_settlement", "Settlement of loans"),
                            ("derivatives", "Acceptance and transfer of derivatives"),
                            ("forwards", "Acceptance of NDFs and OIS IBR"),
                            ("ois_formation", "Acceptance of OIS IBR Formación"),
                            ("electricity", "Acceptance of electricity futures"),
                            ("close", "Close"),
                        ],
                        max_length=40,
                    ),
                ),
                ("closes", models.TimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Parameter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        choices=market.parameters.parameter_choices, max_length=60, verbose_name="parameter"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("value", models.DecimalField(decimal_places=10, max_digits=26, verbose_name="value")),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "parameter",
                "verbose_name_plural": "parameters",
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(verbose_name="date")),
                (
                    "close",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=16,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="closing price",
                    ),
                ),
                (
                    "volatility",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=8,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="an option's volatility (fraction)",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "verbose_name_plural": "prices",
            },
        ),
        migrations.CreateModel(
            name="SessionHours",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "session",
                    models.CharField(
                        choices=[
                            ("daily_settlement", "Daily settlement"),
                            ("deposits", "Collateral deposits"),
                            ("releases", "Release requests"),
                            ("invested_releases", "Same-day release of invested cash"),
                            ("account_creation", "Account creation"),
                            ("cash_acceptance", "Acceptance of cash trades"),
                            ("cash_allocation", "Allocation of cash trades"),
                            ("cash_allocation_due", "Allocation of cash trades due today"),
                            ("cash_settlement", "Settlement of cash trades"),
                            ("client_delivery", "Stage 1: clients deliver to their omnibus account"),
                            ("delivery", "Stage 2: accounts deliver to the clearing house"),
                            ("payment", "Stage 3: members pay the clearing house"),
                            ("distribution", "Stage 4: the clearing house delivers and pays"),
                            ("partial", "Stage 5: partial deliveries"),
                            ("late_delivery", "Deliveries in delay"),
                            ("buy_in", "Buy-ins; cash settlement follows"),
                            ("cash_early", "Early settlement of cash trades"),
                            ("cash_agents", "Agents: cash trades"),
                            ("cash_agents_due", "Agents: cash trades due today"),
                            ("repo_acceptance", "Acceptance of repos"),
                            ("miml", "MIML check"),
                            ("repo_correction", "Correction of repos"),
                            ("repo_agents", "Agents: repos"),
                            ("repo_settlement", "Settlement of repos"),
                            ("repo_return", "Repos' return legs; excluded ones go at its end"),
                            ("ttv_acceptance", "Acceptance of loans"),
                            ("ttv_correction", "Correction of loans"),
                            ("ttv_agents", "Agents: loans"),
                            ("ttv_settlement", "Settlement of loans"),
                            ("derivatives", "Acceptance and transfer of derivatives"),
                            ("forwards", "Acceptance of NDFs and OIS IBR"),
                            ("ois_formation", "Acceptance of OIS IBR Formación"),
                            ("electricity", "Acceptance of electricity futures"),
                            ("close", "Close"),
                        ],
                        max_length=40,
                        verbose_name="session",
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="in force from")),
                ("opens", models.TimeField(verbose_name="opens")),
                ("closes", models.TimeField(verbose_name="closes")),
                ("source", models.CharField(max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "session hours",
                "verbose_name_plural": "session hours",
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "symbol",
                    models.CharField(
                        max_length=30,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9._:-]*\\Z", "Use capitals, digits, dots and dashes only."
                            )
                        ],
                        verbose_name="symbol",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=120, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("share", "Share"),
                            ("tes", "Government bond (TES)"),
                            ("index", "Index"),
                            ("future", "Future"),
                            ("forward", "Forward, settled at expiry"),
                            ("call", "Call option"),
                            ("put", "Put option"),
                        ],
                        default="share",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "isin",
                    models.CharField(
                        blank=True, max_length=12, validators=[market.instruments.validate_isin], verbose_name="ISIN"
                    ),
                ),
                ("is_eligible", models.BooleanField(default=True, verbose_name="eligible for clearing")),
                (
                    "is_repo_eligible",
                    models.BooleanField(
                        default=True,
                        help_text="Another share counts as collateral only against a sale of itself (art. 4.8.1.3).",
                        verbose_name="eligible for repos",
                    ),
                ),
                (
                    "group",
                    models.CharField(
                        blank=True, help_text="USD, COLCAP, TES-H3:TES2029…", max_length=50, verbose_name="group"
                    ),
                ),
                (
                    "multiplier",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=18,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="multiplier",
                    ),
                ),
                ("expiry", models.DateField(blank=True, null=True, verbose_name="expiry")),
                (
                    "strike",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        max_digits=16,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.000001"))],
                        verbose_name="strike",
                    ),
                ),
                ("is_deliverable", models.BooleanField(default=False, verbose_name="ends in a delivery of shares")),
            ],
            options={
                "verbose_name": "instrument",
                "verbose_name_plural": "instruments",
                "ordering": ["symbol"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("isin", ""), _negated=True),
                        fields=("isin",),
                        name="one_instrument_per_isin",
                        violation_error_message="Another instrument has this ISIN.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("isin", ""), ("kind", "share"), _negated=True),
                        name="shares_have_an_isin",
                        violation_error_message="A share needs an ISIN.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("symbol", "COP"), _negated=True),
                        name="symbol_is_not_the_peso",
                        violation_error_message="COP names the peso on the ledger.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instrument",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="90c4f3c1a0f6e697fa594cc0fff0ef4e1eca1e41",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_17959",
                    table="market_instrument",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="laterclosing",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7ae3ea6bef2fc5ecf2fa9ed3a6699aac07942935",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f5856",
                    table="market_laterclosing",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="parameter",
            name="instrument",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="price",
            name="instrument",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddConstraint(
            model_name="sessionhours",
            constraint=models.CheckConstraint(
                condition=models.Q(("opens__lt", models.F("closes"))),
                name="session_opens_first",
                violation_error_message="A session must open before it closes.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sessionhours",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4a06d26ccc5a8240ad0f9f0a14d4ba0f5d18c3df",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_92f1d",
                    table="market_sessionhours",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="parameter",
            index=models.Index(fields=["name", "effective_from"], name="market_para_name_501519_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9ddf40235372b0392f36cdd7d23bf2ae077649b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_6aa20",
                    table="market_parameter",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="price",
            index=models.Index(fields=["instrument", "-day", "-id"], name="market_pric_instrum_863a5e_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="price",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="02ab76409fd9b05dbe755fd40c9d25877a480fc0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_19a37",
                    table="market_price",
                    when="BEFORE",
                ),
            ),
        ),
    ]
