"""Shares posted as collateral go back by themselves when their account must deliver them."""

from datetime import date

from django.db.models.functions import Coalesce

from clearing.netting.models import Instruction
from core import locks
from guarantees.collateral.holdings import HOLDINGS
from guarantees.requests.execution import release_automatically


def release_for_delivery(day: date) -> dict[str, int]:
    """An account's go if they cover the whole delivery (art. 4.5.2.5); a client's in any case (art. 4.5.2.6)."""
    locks.take(locks.Lock.BOOKS)
    shares = HOLDINGS.filter(instrument__kind="share", account__isnull=False, quantity__gt=0)
    pledged = {(holding.account_id, holding.instrument_id): holding for holding in shares}
    deliveries = Instruction.objects.filter(payment__business_date=day, quantity__lt=0).annotate(
        holder=Coalesce("client", "account")
    )
    released = 0
    for instruction in deliveries.filter(holder__in={account for account, _share in pledged}).order_by("id"):
        if holding := pledged.get((instruction.holder, instruction.instrument_id)):
            holding.refresh_from_db()
            held, owed = holding.quantity - holding.leaving, instruction.pending
            if quantity := min(held, owed) if instruction.client_id or held >= owed else 0:
                release_automatically(holding, quantity, "4.5.2.6" if instruction.client_id else "4.5.2.5")
                released += 1
    return {"released": released}
