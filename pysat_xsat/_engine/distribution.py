"""Counting a problem in many parts: on an executor, or so that a checkpoint can record the finished ones.

A task that is running cannot be cancelled, so each gets a time slice. If it will not finish in that, it hands back
its two halves. Slices grow with the time that the count has taken, which bounds the work that is thrown away, the work
that a kill loses, and how long workers stay busy after a stop.
"""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from uuid import uuid4

from .._errors import XSATError
from .._runtime.control import Control
from .._runtime.executors import Workers, killed_its_worker, task_budget
from .context import Context, Hints, PlanBook, Switches
from .problem import Problem
from .race import Race

LOCAL_WORK = 2e7  # a problem that takes less is not worth sending
SURVEY = 2e3  # work for each entry, enough for the strategies to rate themselves
PARTS_PER_WORKER = 2
SLICE_SECONDS = (0.5, 60.0)  # least and most
SLICE_SHARE = 0.1  # of the time so far
MOST_DEATHS = 3  # of workers, for a part and the halves that take its place

_running: dict[str, Control] = {}  # by task, so that tasks on threads of this process can be stopped at once


class Part(NamedTuple):
    dropped: list[int]  # the options that it lacks
    share: float
    hints: Hints
    deaths: int = 0


class Ledger:
    """The count of a problem is `total` plus the counts of the `open` parts, at every moment."""

    def __init__(self, problem: Problem, total: int = 0, parts: list[Part] | None = None, seconds: float = 0.0) -> None:
        self.problem, self.total, self.seconds = problem, total, seconds
        self.open = {uuid4().hex: part for part in ([Part([], 1.0, {})] if parts is None else parts)}

    def settle(self, name: str, total: int, halves: list[list[int]], hints: Hints, deaths: int = 0) -> None:
        share = self.open.pop(name).share
        self.total += total
        self.open |= {uuid4().hex: Part(dropped, share / len(halves), hints, deaths) for dropped in halves}


class Task(NamedTuple):
    name: str
    problem: Problem
    hints: Hints
    seconds: float
    memory: int | None
    neighbours: int
    threads: int
    switches: Switches


class Outcome(NamedTuple):
    total: int
    halves: list[list[int]]  # still to be counted
    hints: Hints
    stats: dict[str, int]


def count_on(
    workers: Workers, ledger: Ledger, context: Context, memory: int | None, on_change: Callable[[], None] = lambda: None
) -> int:
    """`memory` is each task's budget; with None, each takes a share of its own machine."""
    control, started = context.control, time.monotonic() - ledger.seconds
    _try_here(ledger, context)
    submitted: dict[Future[Outcome], str] = {}
    cut_for = 0  # the most workers that parts have been cut for; the slices do any later cutting
    try:
        while ledger.open:
            control.check(1 - sum(part.share for part in ledger.open.values()))
            size, busy = workers.size(), set(submitted.values())
            waiting = deque(name for name in ledger.open if name not in busy)
            wants_more = workers.executor and size > cut_for and len(ledger.open) < PARTS_PER_WORKER * size
            if wants_more and any(_halve(ledger, name, context) for name in waiting):
                continue
            cut_for = max(cut_for, size)
            # Parts are held back until a worker is nearly free, so that one that joins later finds some.
            while waiting and len(submitted) < (PARTS_PER_WORKER * size if workers.executor else 1):
                part = ledger.open[name := waiting.pop()]
                seconds = _slice(time.monotonic() - started)
                task = Task(
                    name,
                    ledger.problem.without(part.dropped),
                    part.hints,
                    seconds,
                    memory,
                    size,
                    context.threads,
                    context.switches,
                )
                _running[name] = Control() if workers.executor else control
                with control.portion(0, 0):
                    # Inside a partial, Dask does not search the problem's long lists for futures.
                    submitted[workers.submit(partial(count_part, task))] = name
                control.tally("tasks")
            for future in wait(submitted, timeout=0.03, return_when=FIRST_COMPLETED).done:
                _collect(future, submitted[future], ledger, context)
                del _running[submitted.pop(future)]
                ledger.seconds = time.monotonic() - started
                on_change()
    except Exception as error:
        if killed_its_worker(error):
            cause = f"{type(error).__name__}: {error}"
            raise XSATError(
                f"workers died while they counted, perhaps for lack of memory; lower memory_mb ({cause})"
            ) from error
        raise
    finally:
        for future in submitted:
            future.cancel()
        for own in (_running.pop(name, control) for name in [*submitted.values(), *ledger.open]):
            own.interrupted |= own is not control
    return ledger.total


def count_part(task: Task) -> Outcome:
    """Runs on a worker."""
    control = _running.get(task.name) or Control()
    context = Context(control, task_budget(task.memory, task.neighbours), task.threads, task.switches, PlanBook())
    race, started, run = Race(task.problem, context, task.hints), time.monotonic(), None
    with suppress(MemoryError):
        while not (run := race.finish(race.spent() + 1e8 * task.seconds)):
            used = (time.monotonic() - started) / task.seconds
            if used > 1 or (used > 0.25 and race.remaining() * used > 20 * race.spent()):
                break
    halves = [] if run else _dropped_in(race.halves())
    total = 0 if halves else (run or race.win()).result()
    stats, control.stats = control.stats, {}
    return Outcome(total, halves, race.job.hints, stats)


def _try_here(ledger: Ledger, context: Context) -> None:
    for name, part in list(ledger.open.items()):
        if not part.dropped:
            race = Race(ledger.problem, context, context.plans.hints(ledger.problem.labels))
            with suppress(MemoryError):
                if run := race.finish(LOCAL_WORK):
                    return ledger.settle(name, run.result(), [], {})
            ledger.open[name] = part._replace(hints=race.job.hints)


def _halve(ledger: Ledger, name: str, context: Context, deaths: int = 0) -> bool:
    """False if the part cannot be cut."""
    part = ledger.open[name]
    race = Race(ledger.problem.without(part.dropped), context, part.hints)
    with suppress(MemoryError):
        race.finish(SURVEY * race.job.size, reports=False)
    if halves := _dropped_in(race.halves()):
        ledger.settle(name, 0, halves, race.job.hints, deaths or part.deaths)
    return bool(halves)


def _collect(future: "Future[Outcome]", name: str, ledger: Ledger, context: Context) -> None:
    deaths = ledger.open[name].deaths
    try:
        outcome = future.result()
    except Exception as error:
        if not killed_its_worker(error) or deaths + 1 == MOST_DEATHS:
            raise
        context.control.tally("lost_tasks")
        if not _halve(ledger, name, context, deaths + 1):
            ledger.open[name] = ledger.open[name]._replace(deaths=deaths + 1)
        return
    ledger.settle(name, outcome.total, outcome.halves, outcome.hints)
    for figure, times in outcome.stats.items():
        context.control.tally(figure, times)


def _dropped_in(parts: list[Problem]) -> list[list[int]]:
    return [[option for option, weight in enumerate(part.weights) if not weight] for part in parts]


def _slice(seconds_so_far: float) -> float:
    least, most = SLICE_SECONDS
    return min(most, max(least, SLICE_SHARE * seconds_so_far))
