"""The two kinds of task, as they run on a worker: to choose a plan for a problem, and to count units of a plan."""

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..._runtime.control import Control
from ..._runtime.memory import task_budget
from ..context import Context, Hints, OrderBook, Switches
from ..job import Job
from ..plans import Outcome, Pick, Plan, Slice, Unit
from ..portfolio import Portfolio
from ..problem import Problem
from ..transformations import Reduction
from .runners import RUNNERS

CONTROLS: dict[str, Control] = {}  # by task, so that tasks in this process report and stop with their query
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=CONTROLS.clear)


class Terms(NamedTuple):
    """What a task may use."""

    task: str
    memory: int | None  # with None, a part of what its own machine has
    memory_shift: int  # it halves that so many times
    bytes_held: int  # by tables that wait, which count against it
    threads: int
    workers: int
    timeout: float | None
    switches: Switches


class Trials(NamedTuple):
    """How far a portfolio should go."""

    work: float  # the least before a pick; or the most, if it may not pick
    may_pick: bool = True
    needs_plan: bool = False  # even if a trial keeps all the workers busy
    wanted: int = 1  # units, into which the plan is cut at once


class Choice(NamedTuple):
    """Of a problem: its count, its reduction, a plan, or its halves. None if the work was too little to tell."""

    found: int | Reduction | Pick | list[Problem] | None
    hints: Hints
    work: float
    stats: dict[str, int]
    worker: str


class Report(NamedTuple):
    outcomes: Sequence[Outcome | None]  # by unit; none at all if the worker lacks the plan
    work: float
    stats: dict[str, int]
    worker: str


def choose(terms: Terms, problem: Problem, hints: Hints, trials: Trials) -> Choice:
    """A pick's runner stays here."""
    context = _context(terms)
    portfolio = Portfolio(Job(problem, context, hints))
    found: int | Reduction | Pick | list[Problem] | None
    try:
        result = portfolio.choose(trials.work, trials.needs_plan) if trials.may_pick else portfolio.run(trials.work)
        found = result if result is None or isinstance(result, Reduction | Pick) else result.result()
    except MemoryError:
        found = portfolio.pick_after_overflow() or portfolio.halves()
    if isinstance(found, Pick) and (runner := found.runner):
        if trials.wanted > 1 and found.outcome == Outcome(left=[Unit()]):
            before = runner.spent
            found = found._replace(outcome=Outcome(left=runner.first_units(trials.wanted)))
            context.control.tally(f"work_by_{found.plan.method}", int(runner.spent - before))
        with _using(terms.task, terms):
            RUNNERS.keep(terms.task, runner)
        found = found._replace(runner=None)
    return Choice(found, portfolio.job.hints, portfolio.spent, _stats(context), _name())


def count(terms: Terms, key: str, plan: Plan | bytes | None, units: list[Unit], allowed: Slice) -> Report:
    """Counts units until the time is over, or one comes back as several. Without `plan`, it must be here already."""
    if (plan := RUNNERS.plan(key, pickle.loads(plan) if isinstance(plan, bytes) else plan)) is None:
        return Report((), 0.0, {}, _name())
    context, allowed = _context(terms), allowed.from_now()
    outcomes: list[Outcome | None] = [None] * len(units)
    places, works = iter(range(len(units))), list[float]()
    whole, threads = sum(unit.fraction for unit in units) or 1, min(len(units), terms.threads)

    def serve(context: Context) -> None:
        runner, memory = RUNNERS.take(key, context.memory)
        runner = runner or plan.runner(context._replace(memory=memory))
        before, done = runner.spent, 0.0
        for place in places:
            with context.control.portion(done, fraction := units[place].fraction / whole):
                outcome = outcomes[place] = runner.count(units[place], context._replace(memory=memory), allowed)
            done += fraction
            if outcome.left or outcome.apart or allowed.is_over():
                break
        works.append(runner.spent - before)
        if not any(own and own.apart for own in outcomes):  # a run that has overflowed is of no more use
            RUNNERS.keep(key, runner)

    with _using(key, terms):
        if plan.is_divisible and threads > 1:
            _side_by_side(serve, context, threads)
        else:
            serve(context)
    context.control.tally(f"work_by_{plan.method}", int(sum(works)))
    return Report(outcomes, sum(works), _stats(context), _name())


@contextmanager
def _using(key: str, terms: Terms) -> Iterator[None]:
    """A scheduler in this process says when a plan is done with. Of any other, and of a stopped one, no word comes."""
    RUNNERS.hold(key)
    try:
        yield
    finally:
        if terms.task not in CONTROLS:
            RUNNERS.forget_later(key)


def _side_by_side(serve: Callable[[Context], None], context: Context, threads: int) -> None:
    from concurrent.futures import ThreadPoolExecutor

    controls = [Control(context.control.time_left()) for _ in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(serve, [context._replace(control=own, memory=context.memory // threads) for own in controls]))
    for own in controls:
        context.control.absorb(own.stats)


def _context(terms: Terms) -> Context:
    control = CONTROLS.get(terms.task) or Control(terms.timeout)
    memory = task_budget(terms.memory, terms.workers // terms.threads) >> terms.memory_shift
    return Context(
        control, max(1, memory - terms.bytes_held), terms.threads, terms.switches, OrderBook(), terms.workers
    )


def _stats(context: Context) -> dict[str, int]:
    stats, context.control.stats = context.control.stats, {}
    return stats


def _name() -> str:
    return f"{RUNNERS.name}-{os.getpid()}"
