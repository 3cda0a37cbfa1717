"""Samples and enumeration, in the user's variables."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from random import Random

from .._engine import Context, solutions
from .._formula.terms import expand
from .._formula.weights import Weight
from .compiled import Compiled, Leaves
from .components import Traced, traced_problems
from .parted import Parted
from .preparation import Prepared, Question

REMEMBERED = 64  # a component with no more solutions is solved only once


def sample(prepared: Prepared, question: Question, k: int, random: Random, context: Context) -> list[list[int]] | None:
    """None if there is no model, or none that weighs more than 0."""
    with suppress(MemoryError):
        return Compiled(prepared, question, question.weights, context).sample(question, k, random, context.control)
    return Parted(prepared, question, context).sample(k, random)


def models(prepared: Prepared, question: Question, context: Context) -> Iterator[list[int]]:
    leaves = Leaves(question, ())
    factor, problems = traced_problems(prepared, question, leaves.number, context.control)
    if factor == 0:
        return
    for chosen in _combinations([_Choices(traced, context) for traced in problems]):
        roots = [factor, *chain.from_iterable(chosen)]
        turns: list[int] = []
        while True:
            context.control.check()
            yield leaves.model(expand(roots, turns))
            if not turns:
                break


class _Choices:
    """The solutions of one component as the weights of their options, as often as they are asked for."""

    def __init__(self, traced: Traced, context: Context) -> None:
        self._traced, self._context = traced, context
        self._all: list[list[Weight]] | None = None

    def __iter__(self) -> Iterator[list[Weight]]:
        return self._solve() if self._all is None else iter(self._all)

    def _solve(self) -> Iterator[list[Weight]]:
        problem, weights = self._traced
        first: list[list[Weight]] = []
        for options in solutions.solutions(problem, self._context):
            chosen = [weights[option] for option in options]
            if len(first) <= REMEMBERED:
                first.append(chosen)
            yield chosen
        if len(first) <= REMEMBERED:
            self._all = first


def _combinations(wheels: list[_Choices]) -> Iterator[list[list[Weight]]]:
    """Like itertools.product, which would first read every wheel to its end."""
    positions = [iter(wheel) for wheel in wheels]
    chosen = []
    for position in positions:
        if (choice := next(position, None)) is None:
            return
        chosen.append(choice)
    while True:
        yield chosen
        for index in reversed(range(len(wheels))):
            if (choice := next(positions[index], None)) is not None:
                chosen[index] = choice
                break
        else:
            return
        for later in range(index + 1, len(wheels)):
            positions[later] = iter(wheels[later])
            chosen[later] = next(positions[later])
