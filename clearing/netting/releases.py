"""Shares posted as collateral go back by themselves when their account must deliver them (arts. 4.5.2.5, 4.5.2.6)."""

from django.db import models
from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from clearing.netting.models import DeliveryRelease, Instruction
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import CollateralRequest, Holding, Purpose
from guarantees.requests.execution import release_automatically


def release_pledged(instructions: QuerySet[Instruction]) -> int:
    """Before each try to deliver. An account's go if they cover all that it owes; a client's in any case.

    The caller holds `Lock.BOOKS`.
    """
    shares = HOLDINGS.filter(instrument__kind="share", account__isnull=False, quantity__gt=0)
    pledged = {(each.account_id, each.instrument_id): each for each in shares.exclude(purpose=Purpose.REPO)}
    if not pledged:
        return 0
    deliveries = instructions.filter(quantity__lt=0, pending__gt=0).annotate(
        holder=Coalesce("client", "account", output_field=models.BigIntegerField())
    )
    released = 0
    for instruction in deliveries.filter(holder__in={account for account, _share in pledged}).order_by("id"):
        if holding := pledged.get((instruction.holder, instruction.instrument_id)):
            released += _release(holding, instruction)
    return released


def _release(holding: Holding, instruction: Instruction) -> bool:
    holding.refresh_from_db()
    held = holding.quantity - holding.leaving
    owed = min(instruction.pending, -instruction.quantity - _released_for(holding, instruction))
    if min(held, owed) <= 0 or (held < owed and not instruction.client_id):
        return False
    request = release_automatically(holding, min(held, owed), "4.5.2.6" if instruction.client_id else "4.5.2.5")
    DeliveryRelease.objects.create(request=request, instruction=instruction)
    return True


def _released_for(holding: Holding, instruction: Instruction) -> int:
    """A leg's instruction is replaced when its agent changes, so there the leg is what counts."""
    same = Q(instruction__leg=instruction.leg_id) if instruction.leg_id else Q(instruction=instruction)
    releases = DeliveryRelease.objects.filter(same, request__holding=holding)
    standing = releases.exclude(request__status=CollateralRequest.Status.VOIDED)
    return standing.aggregate(shares=Sum("request__quantity", default=0))["shares"]
