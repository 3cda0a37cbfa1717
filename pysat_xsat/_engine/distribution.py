"""Counting a problem in many parts on an executor.

A task that is running cannot be cancelled, so each gets a time slice. If it will not finish in that, it hands back
its two halves. Slices grow with the time that the count has taken, which bounds both the work that is thrown away and
how long workers stay busy after a stop.
"""

import os
import time
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid4

from .._errors import InputError
from .._runtime.control import Control
from .._runtime.memory import default_budget
from .context import Context, Hints, PlanBook, Switches
from .problem import Problem
from .race import Race

LOCAL_WORK = 2e7  # a problem that takes less is not worth sending
SURVEY = 2e3  # work for each entry, enough for the strategies to rate themselves
PARTS_PER_WORKER = 2
SLICE_SECONDS = (0.5, 60.0)  # least and most
SLICE_SHARE = 0.25  # of the time so far

_running: dict[str, Control] = {}  # by task, so that tasks on threads of this process can be stopped at once


class Task(NamedTuple):
    name: str
    problem: Problem
    hints: Hints
    seconds: float
    memory: int | None
    threads: int
    switches: Switches


class Outcome(NamedTuple):
    total: int
    parts: list[Problem]  # still to be counted
    hints: Hints
    stats: dict[str, int]


def as_executor(executor: Any) -> tuple[Executor, int]:
    """A standard executor, and a guess at its number of workers."""
    if hasattr(executor, "get_executor") and hasattr(executor, "nthreads"):  # a Dask client
        return executor.get_executor(pure=False), max(1, sum(executor.nthreads().values()))
    if not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {type(executor).__name__}"
        )
    return executor, getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def split(problem: Problem, wanted: int, context: Context, hints: Hints) -> list[tuple[Problem, Hints]]:
    """About `wanted` disjoint parts, cut breadth first, each with the best order known for it."""
    parts = deque([(problem, hints)])
    whole: list[tuple[Problem, Hints]] = []
    while parts and len(parts) + len(whole) < wanted:
        part, hints = parts.popleft()
        race = Race(part, context, hints)
        with suppress(MemoryError):
            race.finish(SURVEY * race.job.size)
        halves = race.halves()
        parts += [(half, race.job.hints) for half in halves]
        if not halves:
            whole.append((part, hints))
    return [*whole, *parts]


def count_on(executor: Executor, workers: int, problem: Problem, context: Context, memory: int | None) -> int:
    """`memory` is each task's budget; with None, each takes a share of its own machine."""
    control = context.control
    race = Race(problem, context, context.plans.hints(problem.labels))
    with suppress(MemoryError):
        if run := race.finish(LOCAL_WORK):
            return run.result()
    parts = split(problem, PARTS_PER_WORKER * workers, context, race.job.hints)
    del race
    waiting = deque((part, hints, 1 / len(parts)) for part, hints in parts)
    submitted: dict[Future[Outcome], tuple[str, float]] = {}
    total, done = 0, 0.0
    try:
        while waiting or submitted:
            while waiting and len(submitted) < 4 * PARTS_PER_WORKER * workers:
                control.check(done)
                part, hints, share = waiting.popleft()
                task = Task(uuid4().hex, part, hints, _slice(control), memory, context.threads, context.switches)
                _running[task.name] = Control()
                # Inside a partial, Dask does not search the problem's long lists for futures.
                submitted[executor.submit(partial(count_part, task))] = task.name, share
                control.tally("tasks")
            control.check(done)
            for future in wait(submitted, timeout=0.03, return_when=FIRST_COMPLETED).done:
                outcome = future.result()
                name, share = submitted.pop(future)
                del _running[name]
                total += outcome.total
                done += 0 if outcome.parts else share
                waiting += [(part, outcome.hints, share / len(outcome.parts)) for part in outcome.parts]
                for figure, times in outcome.stats.items():
                    control.tally(figure, times)
    finally:
        for future, (name, _) in submitted.items():
            future.cancel()
            _running.pop(name).interrupted = True
    return total


def count_part(task: Task) -> Outcome:
    """Runs on a worker."""
    control = _running.get(task.name) or Control()
    memory = task.memory or default_budget() // (os.cpu_count() or 1)
    race = Race(task.problem, Context(control, memory, task.threads, task.switches, PlanBook()), task.hints)
    started = time.monotonic()
    try:
        while not (run := race.finish(race.spent() + 1e8 * task.seconds)):
            used = (time.monotonic() - started) / task.seconds
            if used > 1 or (used > 0.25 and race.remaining() * used > 20 * race.spent()):
                break
    except MemoryError:
        run = None
    if not run and (parts := race.halves()):
        return Outcome(0, parts, race.job.hints, control.stats)
    return Outcome((run or race.win()).result(), [], {}, control.stats)


def _slice(control: Control) -> float:
    least, most = SLICE_SECONDS
    return min(most, max(least, SLICE_SHARE * (time.monotonic() - control.started)))
