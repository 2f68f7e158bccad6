"""The job that releases pledged shares for the instructions just netted."""

from datetime import date

from clearing.netting.models import Instruction
from clearing.netting.releases import release_pledged
from core import locks


def release_for_delivery(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    return {"released": release_pledged(Instruction.objects.filter(payment__business_date=day))}
