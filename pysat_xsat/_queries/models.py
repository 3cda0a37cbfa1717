"""Samples and enumeration, in the user's variables."""

from collections.abc import Iterator
from itertools import chain
from random import Random

from .._engine import Context, solutions
from .._errors import InputError
from .._formula.terms import draw_leaves, expand
from .._formula.weights import Weight
from .components import Traced, in_turn, traced_problems
from .preparation import Prepared, Question

REMEMBERED = 64  # a component with no more solutions is solved only once


def sample(prepared: Prepared, question: Question, k: int, random: Random, context: Context) -> list[list[int]]:
    control = context.control
    factor, problems = traced_problems(prepared, question, control)
    seeds = [(factor, list(range(k)))]
    for (problem, weights), start, size in in_turn(problems, control):
        with control.portion(start, size):
            drawn = solutions.sample(problem, k, random, context)
        if drawn is None:
            factor = 0
            break
        takers: list[list[int]] = [[] for _ in weights]
        for index, options in enumerate(drawn):
            control.check()
            for option in options:
                takers[option].append(index)
        seeds += zip(weights, takers)
    if factor == 0:
        assumed = " under these assumptions" if question.assumptions else ""
        raise InputError(f"there is nothing to sample: the formula has no model{assumed}")
    all_false, place = _blank_model(question)
    samples = []
    for _ in range(k):
        control.check()
        samples.append(all_false[:])
    for variable, indices in draw_leaves(seeds, random, control):
        position = place[variable]
        for index in indices:
            samples[index][position] = variable
    return samples


def models(prepared: Prepared, question: Question, context: Context) -> Iterator[list[int]]:
    factor, problems = traced_problems(prepared, question, context.control)
    if factor == 0:
        return
    all_false, place = _blank_model(question)
    for chosen in _combinations([_Choices(traced, context) for traced in problems]):
        roots = [factor, *chain.from_iterable(chosen)]
        turns: list[int] = []
        while True:
            context.control.check()
            model = all_false[:]
            for variable in expand(roots, turns):
                model[place[variable]] = variable
            yield model
            if not turns:
                break


def _blank_model(question: Question) -> tuple[list[int], dict[int, int]]:
    """The model in which all is false, and each variable's place in it."""
    variables = question.variables
    return [-variable for variable in variables], dict(zip(variables, range(len(variables))))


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
