"""Counting a problem, in parts if the memory budget demands it."""

from collections.abc import Callable
from typing import TypeVar

from .context import Context
from .interface import Result
from .problem import Problem
from .race import Race

T = TypeVar("T")


def count(problem: Problem, context: Context) -> int:
    return sum(over_parts(problem, context, lambda run: run.result()))


def marginals(problem: Problem, context: Context) -> tuple[int, list[int]]:
    """The count, and its derivative by the weight of each option that is not silent."""
    derivatives = [0] * len(problem.weights)

    def add(run: Result) -> int:
        circuit = run.circuit()
        derivatives[:] = map(int.__add__, derivatives, circuit.derivatives(context.control.check))
        return circuit.total()

    return sum(over_parts(problem, context, add, record=True)), derivatives


def over_parts(problem: Problem, context: Context, read: Callable[[Result], T], record: bool = False) -> list[T]:
    """Read the finished run of the problem, or of each of its parts. Only one run is in memory at a time."""
    results = []
    pending = [(problem, context.plans.hints(problem.labels), 0.0, 1.0)]
    while pending:
        part, hints, start, size = pending.pop()
        race = Race(part, context, hints, record)
        try:
            with context.control.portion(start, size):
                results.append(read(race.win()))
        except MemoryError:
            (first, second), hints = halves(race), race.job.hints
            pending += [(second, hints, start + size / 2, size / 2), (first, hints, start, size / 2)]
        if part is problem:
            context.plans.record(problem.labels, race.job.hints)
    return results


def halves(race: Race) -> list[Problem]:
    parts = race.halves()
    if not parts:
        raise MemoryError("the memory budget cannot hold even a single solution; raise memory_mb")
    return parts
