import datetime

import django.contrib.auth.validators
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.datetime
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import accounts.sas.holder
import accounts.security.addresses


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=5,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{5}\\Z", "An account code is five capitals or digits."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("own", "Own"),
                            ("daily", "Daily"),
                            ("residual", "Residual"),
                            ("isa", "Client (ISA)"),
                            ("isa_gross", "Client, gross (MILA)"),
                            ("osa", "Omnibus (OSA)"),
                            ("osa_client", "Client in an omnibus account"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "book",
                    models.CharField(
                        choices=[
                            ("cash", "Cash equities"),
                            ("financing", "Repos and securities loans"),
                            ("derivatives", "Derivatives"),
                        ],
                        default="cash",
                        max_length=12,
                        verbose_name="segment",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("suspended", "Suspended"), ("closed", "Closed")],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("active_from", models.DateField(default=datetime.date(1, 1, 1), verbose_name="active from")),
                ("is_unknown_foreign", models.BooleanField(default=False, verbose_name="for unknown foreign clients")),
                (
                    "deceval_number",
                    models.CharField(
                        blank=True,
                        max_length=15,
                        validators=[django.core.validators.RegexValidator("^[0-9]+\\Z", "Use digits only.")],
                        verbose_name="Deceval investor number",
                    ),
                ),
                ("is_joint", models.BooleanField(default=False, verbose_name="the Deceval account is a joint one")),
                (
                    "dcv_contract",
                    models.CharField(
                        blank=True,
                        max_length=15,
                        validators=[django.core.validators.RegexValidator("^[0-9]+\\Z", "Use digits only.")],
                        verbose_name="DCV contract number",
                    ),
                ),
                (
                    "dcv_check_digit",
                    models.CharField(
                        blank=True,
                        max_length=1,
                        validators=[django.core.validators.RegexValidator("^[0-9]+\\Z", "Use digits only.")],
                        verbose_name="DCV check digit",
                    ),
                ),
                ("dcv_portfolio", models.CharField(blank=True, max_length=20, verbose_name="DCV entity or portfolio")),
                (
                    "is_direct_depositor",
                    models.BooleanField(default=False, verbose_name="the holder is a direct depositor"),
                ),
                (
                    "takes_deliverable_futures",
                    models.BooleanField(default=False, verbose_name="will hold deliverable share futures"),
                ),
                (
                    "equity_derivatives_only",
                    models.BooleanField(default=False, verbose_name="only for share and index derivatives"),
                ),
                (
                    "takes_non_standard",
                    models.BooleanField(default=False, verbose_name="will hold non-standardised derivatives"),
                ),
                (
                    "venues",
                    models.CharField(blank=True, max_length=200, verbose_name="trading or registration systems"),
                ),
                (
                    "cash_account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="linked cash account",
                    ),
                ),
                (
                    "omnibus",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="clients",
                        to="accounts.account",
                        verbose_name="omnibus account",
                    ),
                ),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("event", models.UUIDField()),
                ("body", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("done", "Done"), ("failed", "Failed")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("due_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), db_index=True)),
                ("error", models.CharField(blank=True, max_length=100)),
            ],
        ),
        migrations.CreateModel(
            name="Holder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "document_type",
                    models.CharField(
                        choices=[
                            ("CC", "Citizenship card (cédula)"),
                            ("NIT", "Tax number (NIT)"),
                            ("CE", "Foreigner's card"),
                            ("PA", "Passport"),
                            ("TI", "Minor's identity card"),
                            ("RC", "Birth certificate"),
                            ("EX", "Foreign entity's number"),
                        ],
                        default="CC",
                        max_length=3,
                        verbose_name="document type",
                    ),
                ),
                ("document_number", models.CharField(max_length=30, verbose_name="document number")),
                ("name", models.CharField(max_length=200, verbose_name="full name or company name")),
                (
                    "country",
                    models.CharField(
                        choices=accounts.sas.holder.country_choices, default="CO", max_length=2, verbose_name="country"
                    ),
                ),
                (
                    "ciiu",
                    models.CharField(
                        help_text="The economic activity, such as 0010 for an employee.",
                        max_length=4,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{4}\\Z", "A CIIU code has four digits.")
                        ],
                        verbose_name="CIIU code",
                    ),
                ),
                (
                    "tax_status",
                    models.CharField(
                        choices=[
                            ("taxpayer", "Taxpayer"),
                            ("large_taxpayer", "Large taxpayer"),
                            ("self_withholding", "Self-withholding"),
                            ("special_regime", "Special regime"),
                            ("non_taxpayer", "Not a taxpayer"),
                        ],
                        default="taxpayer",
                        max_length=20,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "residence",
                    models.CharField(
                        choices=[
                            ("resident", "National or resident foreigner"),
                            ("non_resident", "Non-resident foreigner"),
                            ("other", "Other"),
                        ],
                        default="resident",
                        max_length=15,
                        verbose_name="type of holder",
                    ),
                ),
                (
                    "person_type",
                    models.CharField(
                        choices=[("client", "Identified client"), ("fund", "Collective investment fund")],
                        default="client",
                        max_length=10,
                        verbose_name="type of person",
                    ),
                ),
                (
                    "fund_code",
                    models.CharField(
                        blank=True,
                        help_text="Tells apart the funds that share their manager's NIT.",
                        max_length=20,
                        verbose_name="fund's code",
                    ),
                ),
                (
                    "nature",
                    models.CharField(
                        blank=True,
                        choices=[("natural", "Natural person"), ("legal", "Legal person")],
                        help_text="Left empty, it follows from the document.",
                        max_length=10,
                        verbose_name="natural or legal person",
                    ),
                ),
                (
                    "holder_class",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("person", "Natural person"),
                            ("company", "Companies"),
                            ("managed_funds", "Management of third parties' funds"),
                        ],
                        help_text="Left empty, it follows from the document.",
                        max_length=15,
                        verbose_name="class",
                    ),
                ),
                ("category", models.CharField(blank=True, max_length=60, verbose_name="category of client")),
                (
                    "screening",
                    models.CharField(
                        choices=[
                            ("unscreened", "Not screened: no list is loaded"),
                            ("clear", "No match"),
                            ("review", "Under the clearing house's review"),
                            ("unconfirmed", "On a preventive list: to confirm"),
                            ("confirmed", "Listed; the member continues"),
                            ("declined", "Declined by the member"),
                            ("blocked", "Blocked: on a restrictive list"),
                        ],
                        default="unscreened",
                        max_length=12,
                        verbose_name="screening",
                    ),
                ),
                ("screened_at", models.DateTimeField(blank=True, null=True, verbose_name="screened")),
            ],
            options={
                "verbose_name": "holder",
                "verbose_name_plural": "holders",
            },
        ),
        migrations.CreateModel(
            name="ScreeningRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("edition", models.CharField(help_text="A digest of the lists then in force.", max_length=64)),
                ("holders", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="WatchList",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=80, unique=True, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("restrictive", "Restrictive"),
                            ("preventive", "Preventive"),
                            ("comptroller", "Restrictive, of the Contraloría"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("format", models.CharField(max_length=12, verbose_name="format")),
                ("entries", models.JSONField()),
                ("size", models.PositiveIntegerField(verbose_name="entries")),
                ("digest", models.CharField(max_length=64)),
                ("loaded_at", models.DateTimeField(verbose_name="loaded")),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
            ],
            options={
                "verbose_name": "list",
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("firm", models.CharField(db_index=True, max_length=10, verbose_name="member or agent")),
                ("url", models.CharField(max_length=500, verbose_name="URL")),
                ("secret", models.CharField(editable=False, max_length=80)),
                ("allows_internal", models.BooleanField(default=False, verbose_name="internal addresses allowed")),
                ("created_at", models.DateTimeField(verbose_name="created")),
            ],
        ),
        migrations.CreateModel(
            name="ChangedAccount",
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
            ],
        ),
        migrations.CreateModel(
            name="AccountGrant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "content_object",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="accounts.account"),
                ),
                ("group", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="auth.group")),
                ("permission", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="auth.permission")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Agent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=10,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{1,10}\\Z", "Use up to ten capitals or digits."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("suspended", "Suspended"), ("withdrawn", "Withdrawn")],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "cud_account",
                    models.CharField(blank=True, max_length=20, verbose_name="CUD account at the central bank"),
                ),
                ("four_eyes", models.BooleanField(default=False, verbose_name="four-eyes approval")),
                (
                    "allowed_networks",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            max_length=50, validators=[accounts.security.addresses.validate_network]
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="allowed IP addresses",
                    ),
                ),
                ("is_custodian", models.BooleanField(default=True, verbose_name="custodian agent")),
                ("is_payment_agent", models.BooleanField(default=True, verbose_name="payment agent")),
                (
                    "group",
                    models.OneToOneField(editable=False, on_delete=django.db.models.deletion.PROTECT, to="auth.group"),
                ),
            ],
            options={
                "verbose_name": "agent",
                "verbose_name_plural": "agents",
                "ordering": ["code"],
            },
        ),
        migrations.AddField(
            model_name="account",
            name="custodian",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.agent",
                verbose_name="custodian agent",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="payment_agent",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.agent",
                verbose_name="payment agent",
            ),
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.ASCIIUsernameValidator()],
                        verbose_name="user name",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="full name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("member", "Member"),
                            ("agent", "Agent"),
                            ("exchange", "Exchange"),
                            ("operator", "Clearing house operator"),
                        ],
                        max_length=10,
                        verbose_name="role",
                    ),
                ),
                (
                    "profiles",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("administrator", "Administrator"),
                                ("inquiry", "Inquiry"),
                                ("operations", "Operations"),
                                ("accounts", "Accounts"),
                                ("signer", "Authorised signer for guarantees"),
                            ],
                            max_length=15,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="profiles",
                    ),
                ),
                (
                    "document",
                    models.CharField(blank=True, max_length=40, verbose_name="type and number of identity document"),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("es", "Español"), ("en", "English")],
                        default="es",
                        max_length=5,
                        verbose_name="language of mail",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("is_demo", models.BooleanField(default=False, editable=False, verbose_name="demo user")),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="accounts.agent",
                        verbose_name="agent",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("hint", models.CharField(max_length=12, verbose_name="starts with")),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=30), size=None, verbose_name="scopes"
                    ),
                ),
                ("created_at", models.DateTimeField(verbose_name="created")),
                ("last_used_on", models.DateField(null=True, verbose_name="last used")),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "verbose_name_plural": "API tokens",
            },
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.TextField()),
                (
                    "screened_as",
                    models.TextField(help_text="The holder's name and document then; a decision holds for these only."),
                ),
                ("listed_name", models.TextField(verbose_name="listed name")),
                ("matched", models.TextField(verbose_name="what matched")),
                ("remarks", models.TextField(blank=True, verbose_name="remarks")),
                ("by_document", models.BooleanField(verbose_name="by document")),
                ("score", models.PositiveSmallIntegerField(verbose_name="similarity")),
                ("raised_at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("review", "To review"),
                            ("match", "Same person"),
                            ("namesake", "Namesake"),
                            ("continued", "Same person; the member continues"),
                            ("declined", "Declined by the member"),
                            ("lapsed", "No longer listed"),
                        ],
                        db_index=True,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("decided_by", models.CharField(blank=True, max_length=150, verbose_name="decided by")),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="note")),
                (
                    "holder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="accounts.holder",
                        verbose_name="holder",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="account",
            name="holder",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="accounts.holder",
                verbose_name="holder",
            ),
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=10,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{1,10}\\Z", "Use up to ten capitals or digits."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("suspended", "Suspended"), ("withdrawn", "Withdrawn")],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "cud_account",
                    models.CharField(blank=True, max_length=20, verbose_name="CUD account at the central bank"),
                ),
                ("four_eyes", models.BooleanField(default=False, verbose_name="four-eyes approval")),
                (
                    "allowed_networks",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            max_length=50, validators=[accounts.security.addresses.validate_network]
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="allowed IP addresses",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("general", "General clearing member"),
                            ("individual", "Individual clearing member"),
                            ("non_clearing", "Non-clearing member"),
                        ],
                        max_length=15,
                        verbose_name="kind",
                    ),
                ),
                (
                    "technical_equity",
                    models.PositiveBigIntegerField(help_text="In whole pesos.", verbose_name="technical equity"),
                ),
                (
                    "invests_cash",
                    models.BooleanField(
                        default=True,
                        help_text="Then a same-day release must be asked for early.",
                        verbose_name="cash collateral is invested",
                    ),
                ),
                (
                    "clearing_member",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cleared_members",
                        to="accounts.member",
                        verbose_name="clearing member",
                    ),
                ),
            ],
            options={
                "verbose_name": "member",
                "verbose_name_plural": "members",
                "ordering": ["code"],
            },
        ),
        migrations.AddField(
            model_name="holder",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="holders",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="member",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="users",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.CreateModel(
            name="Onboarding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("rows", models.JSONField()),
                ("preview", models.JSONField()),
                ("results", models.JSONField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.member"
                    ),
                ),
            ],
            options={
                "verbose_name": "file of clients",
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cash", "Cash trade"),
                            ("repo", "Repo"),
                            ("ttv", "Securities loan (TTV)"),
                            ("derivative", "Derivative"),
                        ],
                        db_default="cash",
                        max_length=10,
                        verbose_name="product",
                    ),
                ),
                (
                    "agent_key",
                    models.BigIntegerField(db_default=0, help_text="The id of the agent that admitted it, or 0."),
                ),
                (
                    "trade_key",
                    models.BigIntegerField(
                        db_default=0, help_text="Its trade's id if it settles alone, minus its delay's, or 0."
                    ),
                ),
                ("bought", models.BigIntegerField(verbose_name="bought")),
                ("sold", models.BigIntegerField(verbose_name="sold")),
                ("buy_amount", models.BigIntegerField(verbose_name="amount bought")),
                ("sell_amount", models.BigIntegerField(verbose_name="amount sold")),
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
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="market.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "open position",
                "verbose_name_plural": "open positions",
            },
        ),
        migrations.CreateModel(
            name="RecoveryCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recovery_codes",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="screeningrun",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1fe942dc8c148ed1df4a014dca1fc7ea12b47397",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_32983",
                    table="accounts_screeningrun",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="watch_list",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.watchlist",
                verbose_name="list",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="watchlist",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="cee10b2d2607c892d598fcc41de1c6dfa6659ab9",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2ee42",
                    table="accounts_watchlist",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="webhook",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="deliveries",
                to="accounts.webhook",
            ),
        ),
        migrations.AlterUniqueTogether(
            name="accountgrant",
            unique_together={("group", "permission", "content_object")},
        ),
        migrations.AddConstraint(
            model_name="agent",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_custodian", True), ("is_payment_agent", True), _connector="OR"),
                name="agent_has_a_capacity",
                violation_error_message="An agent is a custodian, a payment agent, or both.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="agent",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="e0912e56c9d7c310d5ad143a3152d1a974b633e3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_00f2a",
                    table="accounts_agent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind", "non_clearing"), ("clearing_member", None), _connector="XOR"),
                name="only_non_clearing_members_are_cleared",
                violation_error_message="A non-clearing member names its clearing member; the others name none.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="member",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="148d869d9a6f95a58cfd31c02b692e760ea69684",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2c2dd",
                    table="accounts_member",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="holder",
            constraint=models.UniqueConstraint(
                fields=("member", "document_number", "document_type", "fund_code"), name="one_holder_per_document"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holder",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="41e03a04077e3b6169b779e21a0c2fdec16c375c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_892c8",
                    table="accounts_holder",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                fields=("member", "code"),
                name="one_account_per_code",
                violation_error_message="The member already has an account with this code.",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind", "osa_client"), ("omnibus", None), _connector="XOR"),
                name="only_grouped_clients_have_an_omnibus",
                violation_error_message="A grouped client names its omnibus account; other accounts name none.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="86475a0c203af19ad42510e80e711bf51c0939ee",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_450a3",
                    table="accounts_account",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("username"),
                name="user_names_ignore_case",
                violation_error_message="This user name is taken.",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(("role", "member"), ("member", None), _connector="XOR"),
                name="only_member_users_have_a_member",
                violation_error_message="A member's user names its member; other users name none.",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(("role", "agent"), ("agent", None), _connector="XOR"),
                name="only_agent_users_have_an_agent",
                violation_error_message="An agent's user names its agent; other users name none.",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(
                fields=("account", "instrument", "trade_date", "settlement_date", "agent_key", "trade_key"),
                name="one_position_per_key",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="alert",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1ba4baba5590c5c8e97e3f9d081466a5a160732c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_3f3a5",
                    table="accounts_alert",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(condition=models.Q(("state", "waiting")), fields=["due_at"], name="waiting_deliveries"),
        ),
    ]
