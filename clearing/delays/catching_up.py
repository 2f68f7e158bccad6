"""Takes a pool or payer that was held through the stages that it missed, in order, each once the last is answered."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.delays.opening import open_delays
from clearing.delivery import orders, pledged_shares
from clearing.delivery.answers import SettlementIncomplete, answered_part, has_unanswered
from clearing.netting import holds
from clearing.netting.holds import PAYER
from clearing.netting.models import Instruction
from clearing.netting.part import Part
from clearing.netting.services import net
from clearing.netting.stages import Stage, rehearse
from clearing.trades.pools import IS_NETTED, POOL, SCOPE, Pool, in_pools
from core import clock, transfers
from core.incidents.models import Incident
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.incidents.units import MACHINE_FAULTS, cause_of
from core.jobs import JobRun
from core.refusals import Refusal
from market import sessions

DONE = "stages_done"  # in an incident's memo
LAST_CALL = "delivery"  # once it has run no net payment changes, so that payers have time to fund theirs


class Step(NamedTuple):
    job: str
    stage: Stage
    only_late: bool = False


STEPS = (
    Step("late_clients", orders.ask_clients, only_late=True),
    Step("late_delivery", orders.ask_sellers, only_late=True),
    Step("late_service", orders.pass_on_to_clients, only_late=True),
    Step("pledged_shares", pledged_shares.release),
    Step("client_delivery", orders.ask_clients),
    Step("delivery", orders.ask_sellers),
    Step("payment", orders.ask_payers),
    Step("last_payment", orders.ask_payers),
    Step("late_cash", orders.cover_payers),
    Step("distribution", orders.distribute),
    Step("last_clients", orders.ask_clients),
    Step("last_delivery", orders.ask_sellers),
    Step("partial_distribution", orders.distribute_in_part),
    Step("service", orders.pass_on_to_clients),
    Step("settlement_end", open_delays),
)


def catch_up(day: date) -> bool:
    """Whether one moved on, so that it is worth calling again. Nobody is asked for anything while deposits are shut."""
    if not sessions.is_open(sessions.Session.DEPOSITS, clock.now()):
        return False
    try:
        part = answered_part(day)
    except SettlementIncomplete:
        return False
    jobs_done = set(JobRun.objects.filter(business_date=day, state=JobRun.State.DONE).values_list("job", flat=True))
    todays = holds.held().filter(business_date=day)
    for incident in todays.filter(memo__has_key=holds.ORDER):
        if not transfers.unanswered_orders().filter(pk=incident.memo[holds.ORDER]).exists():
            close_incident(SCOPE, incident.unit)
    incidents = todays.exclude(memo__has_key=holds.ORDER).order_by("id")
    return any(_Unit(incident, part, jobs_done).move_on() for incident in incidents)


class _Unit:
    def __init__(self, incident: Incident, not_held: Part, jobs_done: set[str]) -> None:
        self.incident = incident
        self.memo = incident.memo
        self.jobs_done = jobs_done
        self.pool = Pool.read(self.memo[POOL]) if POOL in self.memo else None
        part = replace(not_held, turn=f"-again-{incident.pk}-{incident.attempts}")
        if self.pool:
            self.part = replace(part, pools=frozenset([self.pool]), held_pools=part.held_pools - {self.pool})
        else:
            payer = frozenset([self.memo[PAYER]])
            self.part = replace(part, payers=payer, held_payers=part.held_payers - payer)

    def move_on(self) -> bool:
        if self.pool and not self.memo[IS_NETTED]:
            return self._net(self.pool)
        if self._is_waiting():
            return False
        done = self.memo.get(DONE, [])
        step = next((each for each in STEPS if each.job in self.jobs_done and each.job not in done), None)
        if step is None:
            self._release()
            return True
        return self._try(step.stage, replace(self.part, only_late=step.only_late), {DONE: [*done, step.job]})

    def _is_waiting(self) -> bool:
        if self.pool is None:
            return has_unanswered(self.memo[PAYER])
        pending = Instruction.objects.filter(in_pools([self.pool]), payment__in=self.part.held_payers, pending__gt=0)
        if payer := pending.values_list("payment", flat=True).first():
            self._fail(holds.waits_for(payer))
        return payer is not None

    def _net(self, pool: Pool) -> bool:
        stage = partial(net, left_over=[pool])
        if LAST_CALL not in self.jobs_done:
            return self._try(stage, self.part, {IS_NETTED: True})
        next_day = sessions.calendar().add(self.part.day, 1)
        text = gettext_noop("It can now be netted, too late for its own session. It joins that of %(day)s.")
        remedy = Remedy(_("See the positions"), f"/positions/?settlement_date={pool.due}")
        too_late = Setback("next_session", words(text, day=next_day), holds.ARTICLE, remedy=remedy)
        self._fail(rehearse(stage, replace(self.part, day=next_day)) or too_late)
        return False

    def _try(self, stage: Stage, part: Part, progress: dict[str, object]) -> bool:
        try:
            with transaction.atomic():
                stage(part)
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            self._fail(cause_of(error, partial(stage, part)))
            return False
        # The count of attempts keeps each step's orders apart.
        vars(self.incident).update(memo=self.memo | progress, attempts=self.incident.attempts + 1)
        self.incident.save(update_fields=["memo", "attempts"])
        return True

    def _fail(self, cause: Refusal) -> None:
        unit, amount, remedy = self.incident.unit, self.incident.amount, holds.remedy_for(self.memo)
        open_incident(SCOPE, unit, cause, day=self.part.day, amount=amount, remedy=remedy, memo=self.memo)

    def _release(self) -> None:
        """A payer caught up without the pools that are held, so these start again, now with its instructions."""
        close_incident(SCOPE, self.incident.unit)
        if self.pool is None:
            for incident in holds.held().filter(memo__has_keys=[POOL, DONE]):
                del incident.memo[DONE]
                incident.save(update_fields=["memo"])
