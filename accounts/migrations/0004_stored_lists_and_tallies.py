from typing import Any

from django.db import migrations

# Stored entries do not keep OFAC's programmes, so its terrorist organisations count from the next load.
COVERS = {"ofac": ["ofac"], "uk": ["uk"], "un": ["un"], "eu": ["eu_groups", "eu_persons"]}


FILL_TALLY = """DELETE FROM accounts_positiontally;
    INSERT INTO accounts_positiontally (positions, cash, member_id, settlement_date, agent_key, is_net)
    SELECT count(*), sum(CASE product WHEN 'ttv' THEN buy_amount - sell_amount WHEN 'derivative' THEN 0
                         ELSE sell_amount - buy_amount END), member_id, settlement_date, agent_key, trade_key = 0
    FROM accounts_position p JOIN accounts_account a ON a.id = p.account_id
    GROUP BY member_id, settlement_date, agent_key, trade_key = 0"""


def describe_stored_lists(apps: Any, schema_editor: Any) -> None:
    for each in apps.get_model("accounts", "WatchList").objects.iterator(chunk_size=1):
        each.alias_count = sum(len(entry[2]) for entry in each.entries)
        covers = COVERS.get(each.format.partition("_")[0], []) + ["comptroller"] * (each.kind == "comptroller")
        each.covers = [] if each.kind == "preventive" else covers
        each.save(update_fields=["alias_count", "covers"])


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_release_0_2")]

    operations = [migrations.RunPython(describe_stored_lists, migrations.RunPython.noop), migrations.RunSQL(FILL_TALLY)]
