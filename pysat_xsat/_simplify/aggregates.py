"""Bounds, parities and colourings in a workspace: each is restated whenever one of its variables has changed."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from .._formula import Bound, Formula, Sum
from .._formula.sums import convert_sums

Fate = Callable[[int], int | bool]  # a literal's value, or the literal that stands for it now
Groups = Callable[[int], Iterable[int]]  # the exactly-one clauses that hold a literal


class Kind(IntEnum):
    """The same numbers as in the kernel."""

    EXACT = 0
    CLAUSE = 1
    SUM = 2  # the amounts of the true literals add up to between `low` and `high`
    PARITY = 3  # an odd number of the literals is true
    COLOUR = 4  # the true literals all have the same amount


class Aggregate(NamedTuple):
    kind: Kind
    literals: Sequence[int]
    amounts: Sequence[int]
    low: int = 1
    high: int = 1


def aggregates_of(formula: Formula) -> list[Aggregate]:
    aggregates = [Aggregate(Kind.SUM, *bound) for bound in formula.bounds]
    aggregates += [Aggregate(Kind.PARITY, literals, [1] * len(literals)) for literals in formula.parities]
    for classes in formula.colourings:
        colours = [colour for colour, literals in enumerate(classes, 1) for _ in literals]
        aggregates.append(Aggregate(Kind.COLOUR, [literal for literals in classes for literal in literals], colours))
    return aggregates


def formula_of(aggregates: Iterable[Aggregate]) -> Formula:
    formula = Formula()
    for kind, literals, amounts, low, high in aggregates:
        if kind == Kind.SUM:
            formula.bounds.append(Bound(literals, amounts, low, high))
        elif kind == Kind.PARITY:
            formula.parities.append(literals)
        else:
            formula.colourings.append(_classes(zip(literals, amounts)))
    return formula


def restated(aggregate: Aggregate, fate: Fate, groups: Groups) -> Formula:
    """What is left of it, with no variable twice, as constraints of the simplest kinds."""
    terms = list(zip(map(fate, aggregate.literals), aggregate.amounts))
    true = [amount for value, amount in terms if value is True]
    open_terms = [(literal, amount) for literal, amount in terms if not isinstance(literal, bool)]
    if aggregate.kind == Kind.SUM:
        return _sum(open_terms, aggregate.low - sum(true), aggregate.high - sum(true), groups)
    if aggregate.kind == Kind.PARITY:
        return _parity([literal for literal, _ in open_terms], len(true))
    return _colouring(open_terms, set(true))


def _sum(terms: list[tuple[int, int]], low: int, high: int, groups: Groups) -> Formula:
    weights: Counter[int] = Counter()
    for literal, amount in terms:
        weights[abs(literal)] += amount if literal > 0 else -amount
    shift = sum(amount for literal, amount in terms if literal < 0)
    formula = convert_sums([Sum(list(weights), list(weights.values()), low - shift, high - shift)])
    if not formula.bounds:
        return formula
    literals, amounts, low, high = formula.bounds[0]
    total = sum(amounts)
    if 2 * sum(literal < 0 for literal in literals) > len(literals):  # so that like bounds look alike
        literals, low, high = [-literal for literal in literals], total - high, total - low
        formula.bounds = [Bound(literals, amounts, low, high)]
    forced = [[-literal] for literal, amount in zip(literals, amounts) if amount > high]
    formula.exactly_one += forced + [[literal] for literal, amount in zip(literals, amounts) if total - amount < low]
    least = total - _most([-literal for literal in literals], amounts, groups)
    if low <= least and _most(literals, amounts, groups) <= high:
        formula.bounds = []
    return formula


def _most(literals: Sequence[int], amounts: Sequence[int], groups: Groups) -> int:
    """A limit on the sum: each group adds at most its largest amount."""
    overlaps = Counter(group for literal in literals for group in groups(literal))
    largest: dict[tuple[int, int], int] = {}
    for literal, amount in zip(literals, amounts):
        home = max(((overlaps[group], group) for group in groups(literal)), default=(0, literal))
        largest[home] = max(amount, largest.get(home, 0))
    return sum(largest.values())


def _parity(literals: list[int], true: int) -> Formula:
    variables = [variable for variable, times in Counter(map(abs, literals)).items() if times % 2]
    is_met = (true + sum(literal < 0 for literal in literals)) % 2
    if not variables:
        return Formula([] if is_met else [()])
    variables[0] *= -1 if is_met else 1
    return Formula(parities=[variables]) if len(variables) > 2 else Formula([variables])


def _colouring(terms: list[tuple[int, int]], shown: set[int]) -> Formula:
    if shown:
        return Formula([()] if len(shown) > 1 else [[-literal] for literal, colour in terms if colour not in shown])
    colour_of = dict(terms)
    torn = [[-literal] for literal, colour in terms if colour_of[literal] != colour]
    classes = _classes(colour_of.items())
    if len(classes) < 2:
        return Formula(torn)
    return Formula(torn, [list(colour_of)]) if len(classes) == len(colour_of) else Formula(torn, colourings=[classes])


def _classes(terms: Iterable[tuple[int, int]]) -> list[list[int]]:
    classes: dict[int, list[int]] = {}
    for literal, colour in terms:
        classes.setdefault(colour, []).append(literal)
    return list(classes.values())
