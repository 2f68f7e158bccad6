"""Spares one trade after another the reading of what has not changed.

Every write to a watched table adds a random mark to a log, in its own transaction. So the marks' sum names the state
of those tables as a transaction sees them, whoever wrote, and whether or not it was rolled back.
"""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import pgtrigger
from django.apps import apps
from django.db import models

from core import clock
from core.database import query
from core.statements import hearing

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_MARKS = 200  # more are added up into one
MOST_ANSWERS = 1000
NAME = re.compile(r"[a-z]+_\w+")
WRITTEN = re.compile(r'\b(?:INSERT INTO|MERGE INTO|UPDATE|DELETE FROM|COPY)\s+"?([a-z]+_\w+)')

WATCHED: set[str] = set()


class ChangeMark(models.Model):
    mark = models.DecimalField(max_digits=40, decimal_places=0)

    def __str__(self) -> str:
        return str(self.mark)


def watch(*tables: type[models.Model]) -> None:
    """In an app's `models.py`. It needs a migration, which depends on that of `ChangeMark`."""
    for model in tables:
        WATCHED.add(model._meta.db_table)
        pgtrigger.Trigger(
            name="marks_change",
            level=pgtrigger.Statement,
            when=pgtrigger.After,
            operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
            func="INSERT INTO core_changemark (mark) VALUES ((1 + random() * 4e15)::bigint); RETURN NULL;",
        ).register(model)  # type: ignore[arg-type]


@cache
def _unwatched() -> set[str]:
    return {model._meta.db_table for model in apps.get_models(include_auto_created=True)} - WATCHED


@dataclass
class _Lasting:
    marks: Decimal | None = None
    answers: dict[Hashable, Any] = field(default_factory=dict)


@dataclass
class _Memory:
    lasting: dict[Hashable, Any] | None  # none once this block has itself written to a watched table
    passing: dict[Hashable, Any] = field(default_factory=dict)
    unwatched_reads: int = 0
    depth: int = 0  # of the answers being made

    def hear(self, sql: str) -> None:
        written = set(WRITTEN.findall(sql))
        if written or sql.startswith("ROLLBACK"):
            self.passing.clear()
        if written & WATCHED:
            self.lasting = None
        if self.depth and not _unwatched().isdisjoint(NAME.findall(sql)):
            self.unwatched_reads += 1

    def answer(self, key: Hashable, read: Callable[[], Any], *, may_last: bool) -> Any:
        if self.lasting is not None and key in self.lasting:
            return self.lasting[key]
        if key in self.passing:
            self.unwatched_reads += 1  # so what is made from it does not last either
            return self.passing[key]
        before, self.depth = self.unwatched_reads, self.depth + 1
        try:
            answer = read()
        finally:
            self.depth -= 1
        if may_last and self.lasting is not None and self.unwatched_reads == before:
            self.lasting[key] = answer
        else:
            self.unwatched_reads += 1
            self.passing[key] = answer
        return answer


_kept = _Lasting()
_memory: ContextVar[_Memory | None] = ContextVar("memory", default=None)


@contextmanager
def recalling() -> Iterator[None]:
    """The caller holds `Lock.BOOKS`, so one thread at a time is in here."""
    if is_recalling():
        yield
        return
    marks = _sum_of_marks()
    if marks is None or marks != _kept.marks or len(_kept.answers) > MOST_ANSWERS:
        _kept.marks, _kept.answers = marks, {}
    memory = _Memory(_kept.answers)
    token = _memory.set(memory)
    try:
        with clock.read_once(), hearing(memory.hear):
            yield
    finally:
        _memory.reset(token)


def is_recalling() -> bool:
    return _memory.get() is not None


def _sum_of_marks() -> Decimal | None:
    [(count, marks)] = query("SELECT count(*), sum(mark) FROM core_changemark")
    if count > MOST_MARKS:
        query(
            """WITH gone AS (DELETE FROM core_changemark RETURNING mark)
               INSERT INTO core_changemark (mark) SELECT sum(mark) FROM gone"""
        )
    return marks


def _recalled(read: Callable[Arguments, Result], *, may_last: bool) -> Callable[Arguments, Result]:
    @wraps(read)
    def answer(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        memory = _memory.get()
        if memory is None:
            return read(*args, **options)
        return memory.answer((read, args, *options.items()), lambda: read(*args, **options), may_last=may_last)

    return answer


def until_changed(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """While `recalling`, the answer is kept until a watched table changes. It must not be altered, nor use the clock.

    One that turns out to read any other table is kept only `until_written`.
    """
    return _recalled(read, may_last=True)


def until_written(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """While `recalling`, the answer is kept until the block writes anything, or ends."""
    return _recalled(read, may_last=False)
