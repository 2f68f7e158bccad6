"""The stand-in depository and payment system, made to mishandle some instructions, and what operators do about it."""

import random
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path

from benchmarks.drill.books import Touched
from benchmarks.drill.desk import Desk
from benchmarks.drill.faults import CUT_OFF, DEPOSITORY, Lapse, Tally
from benchmarks.drill.script import Script
from clearing.arrears.models import Occasion
from clearing.arrears.occasions import waive_occasion
from clearing.daily.services import SUBJECT as DAILY
from clearing.delivery.confirmations import DISTRIBUTION, LATE, RECEIPT
from clearing.depository import files, folders
from clearing.depository.iso20022 import document
from clearing.depository.models import Overdue
from clearing.financing.escrow import SUBJECT as ESCROW
from clearing.gross.settlement import PURPOSE as LEG
from clearing.link.late_answers import record_outcome
from core import clock
from core.messages import Message
from guarantees.requests.execution import SUBJECT as COLLATERAL
from market import sessions
from portal.stand_in import replies
from portal.stand_in.depository import StandIn
from portal.stand_in.requests import CASH, Cancellation, Instruction, Request

# By purpose, the orders that a job waits for, and so are cut off while the day can still be saved.
AWAITED = (RECEIPT, DISTRIBUTION, LATE)
ASKED_AGAIN = (*AWAITED, DAILY, LEG)
UNHURRIED = (DAILY, LEG, COLLATERAL, ESCROW)
# A lapse waits for the first instruction that suits it from one of these hours. None strikes a day's last attempt.
NET_HOURS = (time(13), time(13), time(13, 30), time(15, 30), time(15, 30))
ANY_HOURS = (time(7), time(7), time(10), time(10), *NET_HOURS)
LAST_HOUR, NEXT_MORNING = time(15, 40), time(8, 30)
HALF_HOUR = 30  # every stage is due at a multiple of it
SOON, MUCH_LATER = timedelta(minutes=5), timedelta(minutes=30)


class Depository(StandIn):
    """It runs in the drill's own process, which gives it a turn between two ticks."""

    def __init__(self, root: Path, script: Script, desk: Desk, touched: Touched, tally: Tally) -> None:
        super().__init__(root, script.shortages)
        self.script, self.desk, self.touched, self.tally = script, desk, touched, tally
        self.now = clock.now()
        self.moved: Counter[tuple[str, str]] = Counter()  # by account and asset, all that has really settled
        self.lapses: list[tuple[datetime, Lapse]] = []
        self.struck: set[tuple[date, str, str, str]] = set()
        self.mislaid: set[str] = set()
        self.withheld: dict[str, dict[str, bytes]] = {}  # by instruction, its answers
        self.until_cancelled: set[str] = set()

    def schedule(self, lapses: Iterable[tuple[date, Lapse]], seed: int) -> None:
        chance = random.Random(seed)
        hours = {lapse: NET_HOURS if lapse in CUT_OFF else ANY_HOURS for lapse in Lapse}
        self.lapses = [(clock.at(day, chance.choice(hours[lapse])), lapse) for day, lapse in lapses]
        self.lapses.sort(key=lambda each: (each[1] not in CUT_OFF, each[0]))  # those that few instructions suit, first

    def has_mail(self, shelf: str) -> bool:
        return bool(folders.documents_in(self.root, shelf))

    def keeps_waiting(self, orders: Iterable[int]) -> bool:
        return bool(set(orders) & {_order_of(name) for name in (*self.mislaid, *self.withheld)})

    def _answer(self, group: Mapping[Path, Request]) -> list[str]:
        first = next(iter(group.values()))
        if isinstance(first, Cancellation):
            self._hear_of_cut_off(first.name)
        if isinstance(first, (Cancellation, Instruction)) and first.name in self.mislaid:
            return []
        instructions = {path.stem: each for path, each in group.items() if isinstance(each, Instruction)}
        if not isinstance(first, Instruction) or first.name in self.outcomes:
            return super()._answer(group)
        match self._draw(first, instructions.values()):
            case None:
                return super()._answer(group)
            case Lapse.SILENT:
                self.mislaid |= set(instructions)
            case Lapse.REFUSED:
                self._refuse(instructions)
            case lapse:
                self._settle_badly(lapse, instructions)
        return []

    def _draw(self, first: Instruction, instructions: Iterable[Instruction]) -> Lapse | None:
        """An obligation is struck once a day, so that its next attempt goes through."""
        day, move = self.now.date(), first.move
        due = [each for each in self.lapses if each[0] <= self.now]
        firms = {_firm_of(end) for each in instructions for part in each.moves for end in (part.source, part.target)}
        firms.discard(replies.HOUSE)
        obligation = (day, move.source, move.target, move.asset)
        is_in_time = self.now.time() <= LAST_HOUR and day < self.script.days[-1]
        if not (due and is_in_time and firms and firms <= self.script.exposed[day]) or obligation in self.struck:
            return None
        purpose = _purpose_of(first.name)
        if self.now.minute % HALF_HOUR and purpose != DISTRIBUTION:
            return None  # the stage is running late already, and its waits would add up
        for moment, lapse in due:
            if _suits(lapse, purpose):
                self.lapses.remove((moment, lapse))
                self.struck.add(obligation)
                self._note(lapse, firms, first, purpose)
                return lapse
        return None

    def _note(self, lapse: Lapse, firms: set[str], first: Instruction, purpose: str) -> None:
        day = self.now.date()
        self.tally.caused[DEPOSITORY, lapse] += 1
        if lapse == Lapse.REPEATED:
            return
        self.touched.late |= {(day, firm) for firm in firms}
        is_missed = purpose in (RECEIPT, LATE) and lapse in (*CUT_OFF, Lapse.REFUSED)
        if is_missed and first.move.asset != CASH:
            self.touched.short_pools.add((day, first.move.asset))
        elif is_missed:
            self.desk.at(clock.at(sessions.calendar().add(day, 1), NEXT_MORNING), partial(self._excuse, firms, day))

    def _refuse(self, instructions: Mapping[str, Instruction]) -> None:
        for name, each in instructions.items():
            self.outcomes[name] = False
            advice = {"TxId/AcctOwnrTxId": name, "PrcgSts/Rjctd/NoSpcfdRsn": "NORE"}
            rejection = document("sese.024.001.12", {"SctiesSttlmTxStsAdvc": advice})
            self._send(name, replies.failure(each, "MONY", is_final=True) if each.move.asset == CASH else rejection)

    def _settle_badly(self, lapse: Lapse, instructions: Mapping[str, Instruction]) -> None:
        """They settle now. It is their answers that go astray."""
        self.withheld |= {name: {} for name in instructions}
        self._settle(instructions)
        for name in instructions:
            answers = self.withheld[name]
            if lapse == Lapse.TOO_LATE:
                self.until_cancelled.add(name)
            elif lapse == Lapse.REPEATED:
                self._release(name)
                self.desk.at(self.now + MUCH_LATER, partial(self._post, answers))
            else:
                wait = MUCH_LATER if lapse == Lapse.LATE and _purpose_of(name) in UNHURRIED else SOON
                self.desk.at(self.now + wait, partial(self._release, name))
            if lapse == Lapse.GARBLED:
                self._post({stem: content[: len(content) // 2] for stem, content in answers.items()})
                self.desk.at(self.now + SOON, self._empty_rejected)

    def _hear_of_cut_off(self, name: str) -> None:
        if name in self.until_cancelled:
            self.until_cancelled.remove(name)
            self.desk.at(self.now + SOON, partial(self._release, name))
        elif name in self.mislaid:
            self.desk.at(self.now + SOON, partial(self._record_nothing_moved, name))

    def _book(self, stem: str, asked: Instruction, amount: int, reason: str) -> str:
        for move in asked.moves if amount else ():
            settled = amount if move is asked.move else move.amount
            self.moved[_holder_of(move.target, move.asset), move.asset] += settled
            self.moved[_holder_of(move.source, move.asset), move.asset] -= settled
        return super()._book(stem, asked, amount, reason)

    def _send(self, stem: str, content: bytes) -> None:
        name = stem.rpartition("-")[0]
        if name in self.withheld:
            self.withheld[name][stem] = content
        else:
            self._post({stem: content})

    def _post(self, answers: Mapping[str, bytes]) -> None:
        for stem, content in answers.items():
            super()._send(stem, content)

    def _release(self, name: str) -> None:
        self._post(self.withheld.pop(name))

    def _record_nothing_moved(self, name: str) -> None:
        """The depository has said so by telephone."""
        line = int(name.rpartition("-")[2])
        if overdue := Overdue.objects.filter(order=_order_of(name), line=line, closed_at=None).first():
            self.desk.repair(record_outcome, overdue=overdue, settled=0)

    def _empty_rejected(self) -> None:
        for path in folders.subfolder(self.root, files.SET_ASIDE).iterdir():
            path.unlink()

    def _excuse(self, firms: set[str], day: date) -> None:
        """Cash that was late through the payment system's fault is no occasion of delay."""
        for occasion in Occasion.objects.filter(member__code__in=firms, day=day, waiver=None):
            self.desk.repair(waive_occasion, occasion=occasion)


def _suits(lapse: Lapse, purpose: str) -> bool:
    if lapse in CUT_OFF:
        return purpose in AWAITED
    return lapse != Lapse.REFUSED or purpose in ASKED_AGAIN


def _order_of(name: str) -> int:
    return int(name.split("-")[1])


def _purpose_of(name: str) -> str:
    return Message.objects.get(pk=_order_of(name)).body["purpose"]


def _holder_of(account: str, asset: str) -> str:
    """The clearing house moves cash among its own accounts with no instruction, so they count as one."""
    return replies.HOUSE if asset == CASH and _firm_of(account) == replies.HOUSE else account


def _firm_of(account: str) -> str:
    return account.removeprefix("cash/").partition("/")[0]
