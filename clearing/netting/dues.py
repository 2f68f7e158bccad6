from django.db.models import BigIntegerField, BooleanField, ExpressionWrapper, Q, QuerySet
from django.db.models.functions import NullIf

from accounts.models import Position
from clearing.netting import rules
from clearing.trades.product import netted_product


def netted(positions: QuerySet[Position]) -> list[rules.Netted]:
    """The instructions that those of these positions which settle net would give."""
    due = positions.filter(product=netted_product().code, trade_key=0)
    rows = due.order_by("account__member", "account", "instrument_id", "trade_date").values_list(
        "account__member",
        "account",
        "account__omnibus",
        ExpressionWrapper(Q(account__kind="isa_gross"), BooleanField()),
        *rules.Due._fields[4:-1],
        NullIf("agent_key", 0, output_field=BigIntegerField()),
    )
    return rules.net(map(rules.Due._make, rows))
