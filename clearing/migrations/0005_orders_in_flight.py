from django.db import migrations

UNANSWERED = """o.kind = 'transfer_order' AND o.handled_at IS NOT NULL
                AND NOT EXISTS (SELECT FROM core_message WHERE reference = o.reference || ':reply')"""

# The settlement stopped waiting for an order after seven days, and asked again. Such an order stays as nothing moved.
FORGOTTEN = f"""
    INSERT INTO core_message (reference, direction, kind, body, created_at, handled_at, error)
    SELECT o.reference || ':reply', 'in', 'transfer_confirmation',
           jsonb_build_object('order', o.reference, 'forgotten', true,
                              'moved', array_fill(0, ARRAY[jsonb_array_length(o.body -> 'movements')])),
           now(), now(), ''
    FROM core_message o
    WHERE {UNANSWERED} AND o.created_at < (SELECT max(created_at) FROM core_message) - interval '7 days'
      AND o.body ->> 'purpose' IN ('cash_settlement_receipt', 'cash_settlement_distribution', 'late_delivery')"""

IN_FLIGHT = f"""INSERT INTO clearing_fileorder (order_id, with_cash, kept_back, is_open)
                SELECT o.id, false, '[]', true FROM core_message o WHERE {UNANSWERED}"""


class Migration(migrations.Migration):
    dependencies = [("clearing", "0004_entitlements_of_stored_claims")]

    operations = [migrations.RunSQL([FORGOTTEN, IN_FLIGHT], migrations.RunSQL.noop)]
