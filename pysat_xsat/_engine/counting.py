"""Counting a problem, in parts if the memory budget demands it."""

import math
from collections.abc import Callable, Iterator
from operator import add
from typing import TypeVar

from .context import Context
from .interface import Result
from .problem import Problem
from .race import Race

T = TypeVar("T")


def count(problem: Problem, context: Context) -> int:
    return sum(filter(None, over_parts(problem, context, lambda run: run.result())))


def marginals(problem: Problem, context: Context) -> list[int]:
    """For each option that is not silent, the weight of the solutions that hold it; and last, that of all.

    A long, narrow problem does not shrink when it is split. So once the parts have cost as much as a count for each
    option would, those counts are made.
    """
    options, weights = range(len(problem.weights)), list(enumerate(problem.weights))
    sums, stats = [0] * (len(options) + 1), context.control.stats
    total, most_nodes, first_node = 0, math.inf, stats.get("nodes", 0)
    for number, found in enumerate(
        over_parts(problem, context, lambda run: run.circuit().marginals(weights, context.control.check), record=True)
    ):
        with context.control.portion(0, 0):
            if number == len(options):
                before, total = stats["nodes"], count(problem, context)
                most_nodes = first_node + len(options) * (stats["nodes"] - before)
            if stats.get("nodes", 0) > most_nodes:
                return [*(total - count(problem.without([option]), context) for option in options), total]
        sums[: len(found or ())] = map(add, sums, found or ())
    return sums


def over_parts(
    problem: Problem, context: Context, read: Callable[[Result], T], record: bool = False
) -> Iterator[T | None]:
    """What is read from the problem's result, or None for each split and then the same for its parts, one by one."""
    pending = [(problem, context.plans.hints(problem.labels), 0.0, 1.0)]
    while pending:
        part, hints, start, size = pending.pop()
        race, found = Race(part, context, hints, record), None
        try:
            with context.control.portion(start, size):
                found = read(race.win())
        except MemoryError:
            (first, second), hints = halves(race), race.job.hints
            pending += [(second, hints, start + size / 2, size / 2), (first, hints, start, size / 2)]
        if part is problem:
            context.plans.record(problem.labels, race.job.hints)
        del race
        yield found


def halves(race: Race) -> list[Problem]:
    parts = race.halves()
    if not parts:
        raise MemoryError("the memory budget cannot hold even a single solution; raise memory_mb")
    return parts
