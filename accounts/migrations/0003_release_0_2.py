import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import accounts.members.models
import accounts.products
import accounts.users.models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_tallies"),
        ("core", "0002_release_0_2"),
    ]

    operations = [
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
            ],
        ),
        migrations.CreateModel(
            name="RefusedMail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("answer", models.CharField(max_length=300, verbose_name="last error")),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
                (
                    "next_try",
                    models.DateTimeField(
                        help_text="Empty once it has been given up.", null=True, verbose_name="next attempt"
                    ),
                ),
            ],
            options={
                "verbose_name": "undelivered mail",
                "verbose_name_plural": "undelivered mails",
            },
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="position",
            name="tally_insert",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="position",
            name="tally_update",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="position",
            name="tally_delete",
        ),
        migrations.RemoveConstraint(
            model_name="positiontally",
            name="one_position_tally",
        ),
        migrations.AddField(
            model_name="account",
            name="is_held",
            field=models.BooleanField(
                db_default=False, default=False, editable=False, verbose_name="suspended by the clearing house"
            ),
        ),
        migrations.AddField(
            model_name="agent",
            name="nit",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="With its check digit.",
                max_length=20,
                verbose_name="NIT",
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="agent",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="alerts", to="accounts.agent"
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="alerts", to="accounts.member"
            ),
        ),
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
            name="nit",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="With its check digit.",
                max_length=20,
                verbose_name="NIT",
            ),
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
        migrations.AddField(
            model_name="onboarding",
            name="reading",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="positiontally",
            name="agent_key",
            field=models.BigIntegerField(db_default=0, help_text="The id of the agent that admitted them, or 0."),
        ),
        migrations.AddField(
            model_name="positiontally",
            name="is_net",
            field=models.BooleanField(db_default=True, help_text="Neither gross nor in delay."),
        ),
        migrations.AddField(
            model_name="screeningrun",
            name="firms",
            field=models.PositiveIntegerField(help_text="Empty for a run that left firms out.", null=True),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="alias_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="covers",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=20),
                default=list,
                help_text="The mandatory lists that it is.",
                size=None,
            ),
        ),
        migrations.AddField(
            model_name="watchlist",
            name="published_on",
            field=models.DateField(help_text="The list's own date, if it has one.", null=True),
        ),
        migrations.AddField(
            model_name="webhook",
            name="former_secret",
            field=models.CharField(db_default="", default="", editable=False, max_length=80),
        ),
        migrations.AddField(
            model_name="webhook",
            name="former_secret_until",
            field=models.DateTimeField(editable=False, help_text="By the wall clock.", null=True),
        ),
        migrations.AlterField(
            model_name="alert",
            name="holder",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="alerts",
                to="accounts.holder",
                verbose_name="holder",
            ),
        ),
        migrations.AlterField(
            model_name="holder",
            name="document_type",
            field=models.CharField(
                choices=[
                    ("CC", "Citizenship card (cédula)"),
                    ("NIT", "Tax number (NIT)"),
                    ("CE", "Foreigner's card"),
                    ("PA", "Passport"),
                    ("TI", "Minor's identity card"),
                    ("RC", "Birth certificate"),
                    ("EX", "Foreign entity's number"),
                    ("PPT", "Temporary protection permit (PPT)"),
                    ("PEP", "Special stay permit (PEP)"),
                ],
                default="CC",
                max_length=3,
                verbose_name="document type",
            ),
        ),
        migrations.AlterField(
            model_name="holder",
            name="screening",
            field=models.CharField(
                choices=[
                    ("unscreened", "Not screened: no list is loaded"),
                    ("clear", "No match in the lists loaded"),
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
        migrations.AlterField(
            model_name="position",
            name="product",
            field=models.CharField(
                choices=accounts.products.product_choices, db_default="cash", max_length=10, verbose_name="product"
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="profiles",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(choices=accounts.users.models.profile_choices, max_length=15),
                blank=True,
                default=list,
                size=None,
                verbose_name="profiles",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="tally_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="EXECUTE $tally$INSERT INTO accounts_positiontally AS t (member_id, settlement_date, agent_key, is_net, positions, cash) SELECT a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0, sum(sign * (1)), sum(sign * (CASE r.product WHEN 'ttv' THEN r.buy_amount - r.sell_amount WHEN 'derivative' THEN 0 ELSE r.sell_amount - r.buy_amount END)) FROM (SELECT 1 AS sign, * FROM added) r JOIN accounts_account a ON a.id = r.account_id GROUP BY a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0 ON CONFLICT (member_id, settlement_date, agent_key, is_net) DO UPDATE SET positions = t.positions + excluded.positions, cash = t.cash + excluded.cash$tally$; RETURN NULL;",
                    hash="5d00f89d860c032aceb47521dfac99ce5fc6b72b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_tally_insert_da09d",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="accounts_position",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="tally_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="EXECUTE $tally$INSERT INTO accounts_positiontally AS t (member_id, settlement_date, agent_key, is_net, positions, cash) SELECT a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0, sum(sign * (1)), sum(sign * (CASE r.product WHEN 'ttv' THEN r.buy_amount - r.sell_amount WHEN 'derivative' THEN 0 ELSE r.sell_amount - r.buy_amount END)) FROM (SELECT 1 AS sign, * FROM added UNION ALL SELECT -1 AS sign, * FROM removed) r JOIN accounts_account a ON a.id = r.account_id GROUP BY a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0 ON CONFLICT (member_id, settlement_date, agent_key, is_net) DO UPDATE SET positions = t.positions + excluded.positions, cash = t.cash + excluded.cash$tally$; RETURN NULL;",
                    hash="8d3a5d538dd3f16579e9040d37673a57a1c0475c",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_tally_update_c8f21",
                    referencing="REFERENCING OLD TABLE AS removed  NEW TABLE AS added ",
                    table="accounts_position",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="tally_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="EXECUTE $tally$INSERT INTO accounts_positiontally AS t (member_id, settlement_date, agent_key, is_net, positions, cash) SELECT a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0, sum(sign * (1)), sum(sign * (CASE r.product WHEN 'ttv' THEN r.buy_amount - r.sell_amount WHEN 'derivative' THEN 0 ELSE r.sell_amount - r.buy_amount END)) FROM (SELECT -1 AS sign, * FROM removed) r JOIN accounts_account a ON a.id = r.account_id GROUP BY a.member_id, r.settlement_date, r.agent_key, r.trade_key = 0 ON CONFLICT (member_id, settlement_date, agent_key, is_net) DO UPDATE SET positions = t.positions + excluded.positions, cash = t.cash + excluded.cash$tally$; RETURN NULL;",
                    hash="3eead9193275f0827e64a34614f5e2bb5f2d13c0",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_tally_delete_29031",
                    referencing="REFERENCING OLD TABLE AS removed ",
                    table="accounts_position",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("agent__isnull", False), ("holder", None), ("member", None)),
                    models.Q(("agent", None), ("holder", None), ("member__isnull", False)),
                    models.Q(("agent", None), ("holder__isnull", False), ("member", None)),
                    _connector="OR",
                ),
                name="alert_has_one_subject",
            ),
        ),
        migrations.AddConstraint(
            model_name="positiontally",
            constraint=models.UniqueConstraint(
                fields=("member", "settlement_date", "agent_key", "is_net"), name="one_position_tally"
            ),
        ),
        migrations.AddField(
            model_name="membershiprecord",
            name="former_clearer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="former clearing member",
            ),
        ),
        migrations.AddField(
            model_name="membershiprecord",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="records",
                to="accounts.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="membershiprecord",
            name="new_clearer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.member",
                verbose_name="new clearing member",
            ),
        ),
        migrations.AddField(
            model_name="refusedmail",
            name="message",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="refused_mail", to="core.message"
            ),
        ),
        migrations.AddField(
            model_name="refusedmail",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="user",
            ),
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
