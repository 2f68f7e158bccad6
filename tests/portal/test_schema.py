from django.db import connection

from core.database import is_migrated, query
from portal.schema import create_if_empty

PARTS = """
    WITH tables AS (SELECT oid, relname, reloptions FROM pg_class
                    WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
                      AND relname <> 'auth_group_permissions')  -- Django's own migration gives it a wider id
    SELECT relname, concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attcollation, attidentity,
                              pg_get_expr(adbin, adrelid))
    FROM tables JOIN pg_attribute ON attrelid = tables.oid AND attnum > 0 AND NOT attisdropped
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    UNION SELECT relname, reloptions::text FROM tables
    UNION SELECT relname, pg_get_constraintdef(c.oid) FROM tables JOIN pg_constraint c ON conrelid = tables.oid
    UNION SELECT relname, regexp_replace(pg_get_indexdef(indexrelid), 'INDEX .* USING', '')
          FROM tables JOIN pg_index ON indrelid = tables.oid
    UNION SELECT relname, concat_ws(' ', tgname, obj_description(t.oid))
          FROM tables JOIN pg_trigger t ON tgrelid = tables.oid AND NOT tgisinternal"""


def test_tables_made_from_the_models_equal_the_migrated_ones(db):
    migrated = set(query(PARTS))
    query("CREATE SCHEMA fresh")
    query("SET LOCAL search_path = fresh")
    assert connection.introspection.table_names() == []
    create_if_empty()
    assert set(query(PARTS)) == migrated
    assert is_migrated()
