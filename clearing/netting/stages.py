"""Runs a stage of cash settlement in bulk. Only if that fails does it look for the pools or payers at fault."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q

from accounts.models import Position
from clearing.netting import holds
from clearing.netting.models import Instruction
from clearing.netting.part import Part
from clearing.trades.pools import FIELDS, Pool, in_pools
from clearing.trades.product import netted_product
from core.incidents.units import MACHINE_FAULTS, cause_of
from core.refusals import Refusal

log = logging.getLogger(__name__)

Stage = Callable[[Part], dict[str, int]]
Causes = dict[Any, Refusal]  # by pool, or by payer


class Culprits(NamedTuple):
    pools: Causes
    payers: Causes

    def left_out_of(self, part: Part) -> Part:
        pools, payers = part.held_pools.union(self.pools), part.held_payers.union(self.payers)
        return replace(part, held_pools=pools, held_payers=payers)


def run_stage(stage: Stage, part: Part) -> dict[str, int]:
    """A good day pays for one savepoint. A fault that is no pool's and no payer's fails the whole job."""
    try:
        with transaction.atomic():
            return stage(part)
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        culprits = _Search(stage, part).culprits()
        if culprits is None:
            raise
        if not isinstance(error, Refusal):
            log.exception("A stage of the cash settlement of %s failed", part.day)
    for pool, cause in culprits.pools.items():
        holds.hold_pool(part.day, pool, cause)
    for payer, cause in culprits.payers.items():
        holds.hold_payer(part.day, payer, cause)
    return stage(culprits.left_out_of(part))


def rehearse(stage: Stage, part: Part) -> Refusal | None:
    """Why it would fail, if it would. Nothing is kept."""
    try:
        with transaction.atomic():
            stage(part)
            transaction.set_rollback(True)
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        return cause_of(error, partial(stage, part))
    return None


class _Search:
    def __init__(self, stage: Stage, part: Part) -> None:
        self.stage = stage
        self.part = part
        self.instructions = Instruction.objects.filter(
            Q(pk__in=part.todays()) | Q(pk__in=part.late()), payment__isnull=False
        )

    def culprits(self) -> Culprits | None:
        """A pool's fault also fails its payers, and a payer's its pools. The answer that holds less is the true one."""
        if rehearse(self.stage, replace(self.part, pools=frozenset(), payers=frozenset())):
            return None
        pools, payers = self._pools(self.part), self._payers(self.part)
        pools_first = Culprits(pools, self._payers(Culprits(pools, {}).left_out_of(self.part)))
        payers_first = Culprits(self._pools(Culprits({}, payers).left_out_of(self.part)), payers)
        for answer in sorted((pools_first, payers_first), key=self._weight):
            if (answer.pools or answer.payers) and not rehearse(self.stage, answer.left_out_of(self.part)):
                return answer
        return None

    def _weight(self, answer: Culprits) -> int:
        return self.instructions.filter(in_pools(answer.pools) | Q(payment__in=list(answer.payers))).count()

    def _pools(self, part: Part) -> Causes:
        due = Position.objects.filter(product=netted_product().code, trade_key=0, settlement_date__lte=part.day)
        found = {Pool(*each) for rows in (due, self.instructions) for each in rows.values_list(*FIELDS).distinct()}
        return self._failing(sorted(found - part.held_pools), lambda some: replace(part, pools=some))

    def _payers(self, part: Part) -> Causes:
        found = {*self.instructions.values_list("payment", flat=True).distinct()}
        found.update(part.payments().values_list("pk", flat=True))
        return self._failing(sorted(found - part.held_payers), lambda some: replace(part, payers=some))

    def _failing(self, units: Sequence[Any], narrowed: Callable[[frozenset[Any]], Part]) -> Causes:
        cause = rehearse(self.stage, narrowed(frozenset(units))) if units else None
        if cause is None:
            return {}
        if len(units) == 1:
            return {units[0]: cause}
        half = len(units) // 2
        return self._failing(units[:half], narrowed) | self._failing(units[half:], narrowed)
