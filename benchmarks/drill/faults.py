"""The kinds of fault, how often each is drawn, and where a seed aims them."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from itertools import cycle
from typing import Any


class Blow(StrEnum):
    """What is done to a process."""

    WEB_PROCESS = "web process killed"
    WEB_SERVER = "whole web server killed"
    WORKER_PROCESS = "worker's processes killed"
    WORKER = "whole worker killed"
    POSTGRES = "PostgreSQL killed"
    POSTGRES_FROZEN = "PostgreSQL frozen"
    POSTGRES_FROZEN_LONG = "PostgreSQL frozen past every time-out"
    VALKEY = "Valkey killed"
    VALKEY_FROZEN = "Valkey frozen"
    VALKEY_FROZEN_LONG = "Valkey frozen past every time-out"
    SECOND_BEAT = "a second beat"


class Lapse(StrEnum):
    """What the depository does to one instruction."""

    LATE = "answered late, before the cut-off"
    TOO_LATE = "answered after the cut-off"
    SILENT = "never answered"
    REFUSED = "refused"
    REPEATED = "answered again later"
    GARBLED = "answered with half a file"


class Mistake(StrEnum):
    """Bad data, and operators' mistakes."""

    DEPOSIT = "absurd deposit"
    TRADE = "absurd trade"
    PRICE = "price of zero, or out of bounds"
    RATE = "absurd rate, held"
    GROUP = "future put in a wrong group"
    TICK_HELD = "absurd intraday price, held"
    TICK_APPROVED = "absurd intraday price, approved"
    DEFAULT = "mistaken default"
    DIVIDEND = "mistaken dividend, paid"
    CLOSE_HELD = "absurd close, held"
    CLOSE_APPROVED = "absurd close, approved"
    CLOSE_WRONG = "wrong close, unnoticed"
    CLOSE_MISSING = "missing close"
    CURVE = "wrong or missing curve"
    CLOSE_PAID = "wrong expiry price, paid"


# Each kind's share of a thousand faults.
AT_A_REQUEST = {
    Blow.WEB_PROCESS: 70,
    Blow.WEB_SERVER: 50,
    Blow.POSTGRES: 20,
    Blow.POSTGRES_FROZEN: 25,
    Blow.VALKEY: 10,
    Blow.VALKEY_FROZEN: 25,
}
AT_A_JOB = {
    Blow.WORKER_PROCESS: 120,
    Blow.WORKER: 120,
    Blow.POSTGRES: 50,
    Blow.POSTGRES_FROZEN: 30,
    Blow.POSTGRES_FROZEN_LONG: 5,
    Blow.VALKEY: 30,
    Blow.VALKEY_FROZEN: 25,
    Blow.VALKEY_FROZEN_LONG: 5,
    Blow.SECOND_BEAT: 15,
}
AT_THE_DEPOSITORY = {
    Lapse.LATE: 45,
    Lapse.TOO_LATE: 25,
    Lapse.SILENT: 25,
    Lapse.REFUSED: 40,
    Lapse.REPEATED: 15,
    Lapse.GARBLED: 15,
}
IN_THE_DATA = {
    Mistake.DEPOSIT: 25,
    Mistake.TRADE: 20,
    Mistake.PRICE: 25,
    Mistake.RATE: 15,
    Mistake.GROUP: 15,
    Mistake.TICK_HELD: 25,
    Mistake.TICK_APPROVED: 15,
    Mistake.DEFAULT: 10,
    Mistake.DIVIDEND: 10,
    Mistake.CLOSE_HELD: 21,
    Mistake.CLOSE_APPROVED: 12,
    Mistake.CLOSE_WRONG: 12,
    Mistake.CLOSE_MISSING: 20,
    Mistake.CURVE: 5,
    Mistake.CLOSE_PAID: 5,
}
REQUEST, JOB, DEPOSITORY, DATA = "request", "job", "depository", "data"
BY_PLACE: dict[str, Mapping[Any, int]] = {
    REQUEST: AT_A_REQUEST,
    JOB: AT_A_JOB,
    DEPOSITORY: AT_THE_DEPOSITORY,
    DATA: IN_THE_DATA,
}
WEIGHTS = {(place, kind): weight for place, kinds in BY_PLACE.items() for kind, weight in kinds.items()}
CUT_OFF = (Lapse.SILENT, Lapse.TOO_LATE)
RUN_AGAIN = (Mistake.CLOSE_APPROVED, Mistake.CLOSE_WRONG, Mistake.CLOSE_MISSING, Mistake.CURVE)
FIRST_NET_SETTLEMENT = 2  # the day on which the first day's trades are due


@dataclass
class Plan:
    requests: dict[int, Blow] = field(default_factory=dict)  # by the request's number
    jobs: list[tuple[int, Blow]] = field(default_factory=list)  # each after so many jobs have ended
    lapses: list[tuple[date, Lapse]] = field(default_factory=list)
    mistakes: list[tuple[date, Mistake]] = field(default_factory=list)


@dataclass
class Tally:
    """By place and kind: the faults that were caused, those that met work in progress, and those that cut it short."""

    caused: Counter[tuple[str, str]] = field(default_factory=Counter)
    met_work: Counter[tuple[str, str]] = field(default_factory=Counter)
    cut_short: Counter[tuple[str, str]] = field(default_factory=Counter)

    def lines(self) -> list[str]:
        lines = [f"{'At':<11}{'Fault':<40}{'Times':>6}{'Met work':>10}{'Cut short':>11}"]
        for fault in filter(self.caused.get, WEIGHTS):
            place, kind = fault
            effects = f"{self.met_work[fault]:>10}{self.cut_short[fault]:>11}" if place in (REQUEST, JOB) else ""
            lines.append(f"{place:<11}{kind:<40}{self.caused[fault]:>6}{effects}")
        totals = f"{self.caused.total():>6}{self.met_work.total():>10}{self.cut_short.total():>11}"
        return [*lines, f"{'All':<51}{totals}"]


def share_out(count: int, chance: random.Random) -> Counter[tuple[str, str]]:
    """Every kind once, as far as `count` goes. Each further fault goes to the kind that is furthest from its share."""
    counts = Counter(chance.sample(list(WEIGHTS), min(count, len(WEIGHTS))))
    for _ in range(count - counts.total()):
        counts[min(WEIGHTS, key=lambda fault: counts[fault] / WEIGHTS[fault])] += 1
    return counts


def plan_faults(count: int, seed: int, days: Sequence[date], *, requests: int, jobs: int) -> Plan:
    """The last of `days` is only a morning, for the repairs that need one."""
    chance = random.Random(seed)
    counts = share_out(count, chance)

    def drawn(place: str) -> list[Blow]:
        return [kind for kind in BY_PLACE[place] for _ in range(counts[place, kind])]

    def spread(place: str, kind: str, among: Sequence[date]) -> list[date]:
        in_turn = cycle(chance.sample(among, len(among)))
        return [next(in_turn) for _ in range(counts[place, kind])]

    plan = Plan()
    blows = drawn(REQUEST)
    plan.requests = dict(zip(chance.sample(range(requests), len(blows)), blows, strict=True))
    plan.jobs = sorted((chance.randrange(jobs), blow) for blow in drawn(JOB))
    # What finds no instruction on its day waits for the next, so a long drill keeps a day in hand.
    settling = days[FIRST_NET_SETTLEMENT:-2] or days[FIRST_NET_SETTLEMENT:-1]
    for lapse in Lapse:
        among = settling if lapse in CUT_OFF else days[:-2]
        plan.lapses += [(day, lapse) for day in spread(DEPOSITORY, lapse, among)]
    for mistake in Mistake:
        among = days[:-1]
        if mistake == Mistake.CLOSE_PAID:  # its adjustment is paid a day later still
            among = days[:-2]
        elif mistake in RUN_AGAIN:  # they share evenings, and the other closes stand as they first ran
            among = days[1:-1:2]
        plan.mistakes += [(day, mistake) for day in spread(DATA, mistake, among)]
    return plan
