import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

FILL = """DELETE FROM accounts_positiontally;
          INSERT INTO accounts_positiontally (positions, cash, member_id, settlement_date {columns})
          SELECT count(*), sum(CASE product WHEN 'ttv' THEN buy_amount - sell_amount WHEN 'derivative' THEN 0
                               ELSE sell_amount - buy_amount END), member_id, settlement_date {keys}
          FROM accounts_position p JOIN accounts_account a ON a.id = p.account_id
          GROUP BY member_id, settlement_date {keys}"""


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_refused_mail_and_former_secret"),
    ]

    operations = [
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
        migrations.RunSQL(migrations.RunSQL.noop, FILL.format(columns="", keys="")),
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
            model_name="positiontally",
            constraint=models.UniqueConstraint(
                fields=("member", "settlement_date", "agent_key", "is_net"), name="one_position_tally"
            ),
        ),
        migrations.RunSQL(
            FILL.format(columns=", agent_key, is_net", keys=", agent_key, trade_key = 0"), migrations.RunSQL.noop
        ),
    ]
