"""The job that releases pledged shares for the instructions just netted."""

from datetime import date

from clearing.netting import holds
from clearing.netting.part import Part
from clearing.netting.releases import release_pledged
from clearing.netting.stages import run_stage
from core import locks


def release_for_delivery(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    return run_stage(release, holds.part_not_held(day))


def release(part: Part) -> dict[str, int]:
    return {"released": release_pledged(part.todays())}
