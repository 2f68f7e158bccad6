"""A history is a list of steps. Its text names everything by its code, so it replays on any empty database."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from core.clock import BOGOTA

MOMENT = "%Y-%m-%d %H:%M"


class Step(NamedTuple):
    at: datetime
    act: str
    terms: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.at:{MOMENT}} {self.act} {json.dumps(self.terms)}"


class Violation(Exception):
    """Something that must always hold does not. Failures are grouped, and histories shrunk, by `kind`."""

    def __init__(self, kind: str, detail: str = "") -> None:
        super().__init__(f"{kind}: {detail}" if detail else kind)
        self.kind = kind


def write_history(steps: Iterable[Step]) -> str:
    return "".join(f"{step}\n" for step in steps)


def read_history(text: str) -> list[Step]:
    """Blank lines, and those that start with `#`, are left out."""
    steps: list[Step] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if not line or line.startswith("#"):
            continue
        try:
            step = _read_step(line)
        except ValueError as error:
            raise ValueError(f"Line {number} is not a date, a time, an act and its terms in JSON: {error}") from error
        if steps and step.at < steps[-1].at:
            raise ValueError(f"Line {number} is earlier than the line before it.")
        steps.append(step)
    return steps


def _read_step(line: str) -> Step:
    day, hour, act, text = line.split(maxsplit=3)
    terms = json.loads(text)
    if not isinstance(terms, dict):
        raise ValueError("the terms are not an object")
    return Step(datetime.strptime(f"{day} {hour}", MOMENT).replace(tzinfo=BOGOTA), act, terms)
