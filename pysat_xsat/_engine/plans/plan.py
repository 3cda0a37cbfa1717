"""All that the scheduler knows of a plan."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import index
from pickle import PickleBuffer
from typing import Any, ClassVar, NamedTuple, SupportsIndex

from ..context import Context
from ..interface import Fragment
from ..job import Job
from ..problem import Problem


class Stage(NamedTuple):
    """The steps from `begin` up to `end` of a schedule, and the tables that they start from, each in fragments."""

    begin: int
    end: int
    tables: Sequence[Sequence[Fragment]] = ()
    from_both_ends: bool = False
    fragments: int = 1  # into which its result is dealt for the next stage
    is_parked: bool = False  # it waits for the other units of its cube, and `Plan.regroup` then makes the next ones

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        """Dask sends buffers as they are, and would copy bytes several times on their way."""
        wrap = PickleBuffer if index(protocol) >= 5 else bytes
        begin, end, tables, *rest = self
        return Stage, (begin, end, [list(map(wrap, table)) for table in tables] or tables, *rest)


class Unit(NamedTuple):
    """The solutions in a cube, which chooses each option and no ~option. Or one stage on the way to them."""

    cube: tuple[int, ...] = ()
    fraction: float = 1.0  # a guess at its part of the plan's work
    stage: Stage | None = None
    too_wide: float = math.inf  # tables of this width are known not to fit the budget
    ranks: range = range(0)  # of the points of a transform, whose sum it stands for

    def is_parked(self) -> bool:
        return bool(self.stage and self.stage.is_parked)

    def bytes_held(self) -> int:
        return sum(len(fragment) for table in self.stage.tables for fragment in table) if self.stage else 0


class Slice(NamedTuple):
    """A stretch of time on a worker, and what the scheduler could use in place of the units that it gave."""

    seconds: float
    wanted: int  # so many units, for workers that are idle now
    largest: float  # a unit of a larger fraction may keep the other workers waiting at the end
    started: float = 0.0

    def from_now(self) -> "Slice":
        return self._replace(started=time.monotonic())

    def used(self) -> float:
        return time.monotonic() - self.started

    def is_over(self) -> bool:
        return self.used() >= self.seconds


class Outcome(NamedTuple):
    """A unit's count is `total`, plus that of the units that are `left`, plus that of the problems `apart`."""

    total: int = 0
    left: Sequence[Unit] = ()
    apart: Sequence[Problem] = ()  # the plan cannot hold them, so each gets a portfolio of its own
    is_for_cube: bool = False  # it stands for all the units of that cube, and not just this one
    refutes_forecast: bool = False  # the plan costs far more than it was picked for, and has hardly begun


class Runner(ABC):
    """A plan on one thread of a worker. It keeps the loaded problem and the cache from one unit to the next."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.spent = 0.0

    @abstractmethod
    def count(self, unit: Unit, context: Context, allowed: Slice) -> Outcome: ...

    def first_units(self, wanted: int) -> list[Unit]:
        """The whole problem in about so many units, as far as that needs no counting."""
        return [Unit()]


class Plan(ABC):
    is_divisible: ClassVar[bool]  # a unit takes one thread, and any slice that ends leaves more units

    def __init__(self, problem: Problem, method: str, order: list[int], forecast: float) -> None:
        self.problem, self.method, self.order = problem, method, order
        self.forecast = forecast  # of all its work; infinite if the method cannot tell

    @abstractmethod
    def runner(self, context: Context) -> Runner: ...

    def count_from(self, total: int) -> int:
        """The problem's count, given the total of all units."""
        return total

    def bytes_held(self, units: Iterable[Unit]) -> int:
        """By these units of it. A search may have thousands, so a plan whose units hold nothing does not look."""
        return 0

    def regroup(self, parked: Sequence[Unit], memory: int) -> list[Unit]:
        """The next units of a cube, once all of its units are parked."""
        raise NotImplementedError


class Pick(NamedTuple):
    """What a method hands over: its plan, and what its trial has made of the whole problem as one unit."""

    plan: Plan
    outcome: Outcome
    runner: Runner | None = None  # that of the trial, which stays where it is
