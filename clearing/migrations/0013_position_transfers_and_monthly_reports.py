import django.core.serializers.json
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_operators_profiles"),
        ("clearing", "0012_client_instructions"),
    ]

    operations = [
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
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.member",
                        verbose_name="receiving member",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers_out",
                        to="accounts.account",
                        verbose_name="account of origin",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                        verbose_name="receiving account",
                    ),
                ),
            ],
            options={
                "verbose_name": "transfer of positions",
            },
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
    ]
