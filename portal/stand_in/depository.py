"""A simulated depository and payment system at the far end of the folder. It knows only what the files tell it."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from clearing.depository import folders
from portal.stand_in import replies
from portal.stand_in.requests import CASH, Cancellation, Instruction, Move, Query, Request, read_request

STATE = "stand-in.json"
NOTICE = "This folder is served by `crcc depository`, a simulation. No real share or peso moves.\n"
Shortages = Mapping[tuple[date, str, str], int]  # what is available, by day, account and asset


class FolderInUse(OSError):
    pass


def claim_folder(root: Path) -> None:
    """A real depository's folder must never get simulated answers."""
    if not (root / folders.SIMULATED).exists():
        if root.exists() and any(path.is_file() for path in root.rglob("*")):
            raise FolderInUse(f"{root} holds files, and is not a stand-in's folder. Name a new or empty one.")
        root.mkdir(parents=True, exist_ok=True)
        (root / folders.SIMULATED).write_text(NOTICE)


def open_with(root: Path, holdings: Mapping[str, Mapping[str, int]]) -> None:
    """The holdings that it starts from, by account and ISIN, unless it has started already."""
    claim_folder(root)
    if not (root / STATE).exists():
        folders.write(root / STATE, json.dumps({"holdings": holdings}).encode())


class StandIn:
    """What lacks is cancelled at once; with `keeps_failing` it stays open until the portal cancels it."""

    def __init__(self, root: Path, shortages: Shortages | None = None, *, keeps_failing: bool = False) -> None:
        claim_folder(root)
        self.root, self.shortages, self.keeps_failing = root, shortages or {}, keeps_failing

    def take_turn(self) -> list[str]:
        """Answers all that waits, and says what it did. After a crash it gives the same answers again."""
        paths = sorted(folders.documents_in(self.root, "out"), key=_in_order)
        if not paths:
            return []
        self._load()
        done: list[Path] = []
        log: list[str] = []
        for group in self._groups(paths, log):
            log += self._answer(group)
            done += group
        state = {"holdings": self.holdings, "used": self.used, "outcomes": self.outcomes, "day": str(self.day)}
        folders.write(self.root / STATE, json.dumps(state, indent=1).encode())
        for path in done:
            folders.put_away(self.root, path, "taken")
        return log

    def _load(self) -> None:
        path = self.root / STATE
        state: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {}
        self.holdings: dict[str, dict[str, int]] = state.get("holdings", {})
        self.used: Counter[str] = Counter(state.get("used", {}))
        self.outcomes: dict[str, bool] = state.get("outcomes", {})  # whether each id settled in full
        self.day = date.fromisoformat(state.get("day", "2020-01-01"))

    def _groups(self, paths: Sequence[Path], log: list[str]) -> Iterator[dict[Path, Request]]:
        """A pool waits until all its instructions are there."""
        pools: dict[str, dict[Path, Request]] = defaultdict(dict)
        for path in paths:
            try:
                request = read_request(path.read_bytes())
            except ValueError as error:
                folders.put_away(self.root, path, "unread", str(error))
                log.append(f"{path.name} is set aside: {error}")
                continue
            if not (isinstance(request, Instruction) and request.pool) or request.name in self.outcomes:
                yield {path: request}
                continue
            pools[request.pool][path] = request
            if len(pools[request.pool]) == request.pool_size:
                yield pools.pop(request.pool)

    def _answer(self, group: Mapping[Path, Request]) -> list[str]:
        path, first = next(iter(group.items()))
        if isinstance(first, Query):
            ours = {account: held for account, held in self.holdings.items() if _is_reported(account)}
            for number, page in enumerate(replies.statement(path.stem[:35], first.day, ours), 1):
                self._send(f"{path.stem}-{number}", page)
            return [f"{first.day} statement of holdings"]
        if isinstance(first, Cancellation):
            is_granted = not self.outcomes.setdefault(first.name, False)
            self._send(path.stem, replies.cancellation(first, self.day, is_granted=is_granted))
            return [f"{first.name} {'cancelled' if is_granted else 'had settled, and is not cancelled'}"]
        if first.name in self.outcomes:
            return [f"{first.name} is a repeat"]
        return self._settle({path.stem: each for path, each in group.items() if isinstance(each, Instruction)})

    def _settle(self, instructions: Mapping[str, Instruction]) -> list[str]:
        used, amounts, reasons = Counter(self.used), {}, {}
        for stem, each in instructions.items():
            self.day = max(self.day, each.day)
            found = [self._take(used, each.day, move, is_whole=each.is_whole) for move in each.moves]
            amounts[stem] = found[0]
            lacking = [move for move, amount in zip(each.moves, found, strict=True) if amount < move.amount]
            if lacking:
                reasons[stem] = "MONY" if lacking[0].asset == CASH else "LACK"
        if reasons and any(each.pool or each.cash for each in instructions.values()):
            amounts = dict.fromkeys(amounts, 0)
        else:
            self.used = used
        return [self._book(stem, each, amounts[stem], reasons.get(stem, "LINK")) for stem, each in instructions.items()]

    def _take(self, used: Counter[str], day: date, move: Move, *, is_whole: bool) -> int:
        available = self.shortages.get((day, move.source, move.asset))
        if available is None:
            return move.amount
        place = f"{day} {move.source} {move.asset}"
        left = max(0, available - used[place])
        amount = move.amount if left >= move.amount else 0 if is_whole else left
        used[place] += amount
        return amount

    def _book(self, stem: str, asked: Instruction, amount: int, reason: str) -> str:
        move = asked.move
        self.outcomes[asked.name] = amount == move.amount
        if amount:
            self._send(f"{stem}-1", replies.confirmation(asked, amount))
        if amount and move.asset != CASH:
            for account, change in ((move.source, -amount), (move.target, amount)):
                held = self.holdings.setdefault(account, {})
                held[move.asset] = held.get(move.asset, 0) + change
        if amount < move.amount:
            self._send(f"{stem}-2", replies.failure(asked, reason, is_final=not self.keeps_failing))
        against = f" against {asked.cash.amount:,} COP" if asked.cash else ""
        return f"{asked.name} {amount:,} of {move.amount:,} {move.asset}{against}, {move.source} to {move.target}"

    def _send(self, stem: str, content: bytes) -> None:
        folders.write(folders.subfolder(self.root, "in") / f"{stem}.xml", content)


def _in_order(path: Path) -> tuple[list[int], int]:
    """By order and line. An instruction's name is shorter than its cancellation's."""
    return [int(number) for number in re.findall(r"[0-9]+", path.stem)], len(path.stem)


def _is_reported(account: str) -> bool:
    """The clearing house's accounts, and collateral: `M01/position/T0101`, but not `M01/T0101`."""
    owner, _slash, rest = account.partition("/")
    return owner == replies.HOUSE or rest.partition("/")[0].islower()
