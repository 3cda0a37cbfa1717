"""The bound on a sum that a network of adders stands for, whatever the size of its weights.

Each block keeps a linear equation, such as a + b + c = sum + 2 carry. Scaled and added up, they lose their inner
wires: a weighted sum of the inputs equals one of the last wires, plus an error for each block whose checks fail.
Now let those wires and errors vary freely, up to a total that the inputs can reach. If the clauses hold for just the
choices whose total lies between two limits, then they hold for just such inputs.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, product
from math import lcm
from operator import mul
from typing import NamedTuple

from .._formula import Sum
from .effort import Effort, GivenUp
from .gates import Block, Network, networks, rows_of
from .table import Clause
from .weights.choices import choices_by_totals

MOST_LAST_WIRES = 128  # the count of their models recurses for each
MOST_FREE_WIRES = 8  # that are no output of an adder; they are searched by brute force


class _Models(NamedTuple):
    number: int
    least_weight: int
    greatest_weight: int


class _Equation(NamedTuple):
    """The terms add up to the constant, or else miss it by one of the errors."""

    terms: dict[int, int]  # by variable
    constant: int
    errors: set[int]


def sum_of_adders(
    clauses: Sequence[Clause], hidden: set[int], is_given: Callable[[Clause], bool], effort: Effort
) -> Sum:
    """It has the same solutions as the clauses, wherever those that `is_given` vouches for hold."""
    for network in networks(clauses, hidden, is_given, effort):
        with suppress(GivenUp):
            return _sum_of(network, hidden, effort)
    raise GivenUp


def _sum_of(network: Network, hidden: set[int], effort: Effort) -> Sum:
    equations = [_equation(block, effort) for block in network.blocks]
    outputs = {wire for block in network.blocks for wire in block.outputs}
    free, last = hidden - outputs, {abs(literal) for clause in network.rest for literal in clause}
    weights, constant, errors = Counter[int](), 0, []
    for equation, factor in zip(equations, _factors(equations, outputs - last, effort)):
        weights.update({variable: factor * own for variable, own in equation.terms.items()})
        constant += factor * equation.constant
        errors += [[0, *(factor * error for error in equation.errors)]] if equation.errors else []
    last.update(filter(weights.get, outputs))
    if len(last) > MOST_LAST_WIRES or len(free) > MOST_FREE_WIRES or not free.isdisjoint(weights):
        raise GivenUp
    inputs = {variable: weight for variable, weight in weights.items() if weight and variable not in outputs}
    wires = {wire: -weights[wire] if wire in outputs else 0 for wire in last - free}
    least, most = (sum(extreme(0, weight) for weight in inputs.values()) - constant for extreme in (min, max))
    models, low, high = _models(network.rest, wires, least, most, effort)
    if not models or choices_by_totals([*([0, own] for own in wires.values()), *errors], low, high, effort) != models:
        raise GivenUp
    return Sum(list(inputs), list(inputs.values()), constant + low, constant + high)


def _equation(block: Block, effort: Effort) -> _Equation:
    variables = sorted({*block.inputs, *block.outputs, *(abs(literal) for own in block.checks for literal in own)})
    effort.spend(clauses=1 << len(variables))
    live, dead = list[tuple[bool, ...]](), list[tuple[bool, ...]]()
    for row in rows_of(variables):
        if not any(map(row.isdisjoint, block.gates)):
            (dead if any(map(row.isdisjoint, block.checks)) else live).append(tuple(own in row for own in variables))
    if not live or not (coefficients := _coefficients(tuple(live))):
        raise GivenUp
    constant = sum(map(mul, coefficients, live[0]))
    errors = {sum(map(mul, coefficients, row)) - constant for row in dead}
    return _Equation(dict(zip(variables, coefficients)), constant, errors)


@lru_cache(maxsize=1024)
def _coefficients(rows: tuple[tuple[bool, ...], ...]) -> tuple[int, ...]:
    """Under which all rows have one total. Empty if there are none."""
    candidates = product((1, -1, 2, -2), repeat=len(rows[0]))
    return next((own for own in candidates if len({sum(map(mul, own, row)) for row in rows}) == 1), ())


def _factors(equations: list[_Equation], inner: set[int], effort: Effort) -> list[int]:
    """Under which the inner wires cancel. It is a guess: any that do not are taken for last wires."""
    if not equations:
        raise GivenUp
    holders = defaultdict[int, list[int]](list)
    for at, equation in enumerate(equations):
        for wire in inner.intersection(equation.terms):
            holders[wire].append(at)
    reached = [len(equations) // 2]  # the first ones may feed several columns
    factors = {reached[0]: Fraction(1)}
    for at in reached:
        for wire in inner.intersection(equations[at].terms):
            effort.spend(clauses=len(holders[wire]))
            if len(unknown := [own for own in holders[wire] if own not in factors]) == 1:
                total = sum(factors[own] * equations[own].terms[wire] for own in holders[wire] if own in factors)
                factors[unknown[0]] = Fraction(-total) / equations[unknown[0]].terms[wire]
                reached += unknown
    if len(factors) < len(equations):
        raise GivenUp
    scale = lcm(*(factor.denominator for factor in factors.values()))
    return [int(factors[at] * scale) for at in range(len(equations))]


def _models(clauses: list[Clause], weights: dict[int, int], least: int, most: int, effort: Effort) -> _Models:
    """The values of the wires that meet the clauses and weigh between the limits. Other variables may be anything."""
    wires = sorted(weights, key=lambda wire: abs(weights[wire]), reverse=True)  # that decides a comparison soonest
    lightest, heaviest = (
        list(accumulate((extreme(0, weights[wire]) for wire in reversed(wires)), initial=0))[::-1]
        for extreme in (min, max)
    )

    @cache
    def is_satisfiable(left: frozenset[Clause]) -> bool:
        effort.spend(1 + len(left))
        return not left or any(is_satisfiable(_given(literal, left)) for literal in min(left, key=len))

    @cache
    def below(at: int, left: frozenset[Clause], least: int, most: int) -> _Models:
        effort.spend(1 + len(left))
        if least > most or frozenset() in left or at == len(wires):
            return _Models(int(least <= most and is_satisfiable(left)), 0, 0)
        found = []
        for literal, weight in (wires[at], weights[wires[at]]), (-wires[at], 0):
            limits = max(least - weight, lightest[at + 1]), min(most - weight, heaviest[at + 1])
            count, low, high = below(at + 1, _given(literal, left), *limits)
            found += [(count, low + weight, high + weight)] if count else []
        counts, lows, highs = zip(*found or [(0, 0, 0)])
        return _Models(sum(counts), min(lows), max(highs))

    return below(0, frozenset(clauses), max(least, lightest[0]), min(most, heaviest[0]))


def _given(literal: int, clauses: frozenset[Clause]) -> frozenset[Clause]:
    return frozenset(clause - {-literal} for clause in clauses if literal not in clause)
