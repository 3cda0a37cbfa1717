"""A copy of an input for each place where a cluster reads it.

A sum that is counted one binary place at a time reads an input once for each 1 in its weight, and is a tree only over
such copies. What holds for any values of the copies holds where they are equal.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, count
from operator import neg

from .._formula import Sum
from .._formula.incidence import component_numbers
from .effort import Effort, GivenUp
from .table import Clause


def with_copies(clauses: Sequence[Clause], hidden: set[int], effort: Effort) -> tuple[list[Clause], dict[int, int]]:
    """The clauses, and the input of each copy. Two clauses read one copy if their wires have a neighbour in common."""
    clauses = _without_buffers(_without_constants(clauses, hidden, effort), hidden, effort)
    wires = [hidden.intersection(map(abs, clause)) for clause in effort.control.paced(clauses)]
    neighbours, readers = defaultdict[int, set[int]](set), defaultdict[int, list[int]](list)
    for at, clause in enumerate(effort.control.paced(clauses)):
        for variable in map(abs, clause):
            if variable in hidden:
                neighbours[variable].update(wires[at])
            else:
                readers[variable].append(at)
    copied, inputs, fresh = list(clauses), {}, count(1 + max(hidden.union(readers), default=0))
    for variable, places in sorted(readers.items()):
        near = [list(chain.from_iterable(map(neighbours.__getitem__, wires[at]))) for at in places]
        effort.spend(sum(map(len, near)), clauses=len(places))
        copies = defaultdict[int, int](fresh.__next__)
        for at, number in zip(places, component_numbers(near, effort.control)):
            inputs[copy := copies[number]] = variable
            copied[at] = copied[at] - {variable, -variable} | {copy if variable in copied[at] else -copy}
    return copied, inputs


def _without_constants(clauses: Sequence[Clause], hidden: set[int], effort: Effort) -> list[Clause]:
    """An encoder may pad a sum with a true wire, so that the limit is a round number."""
    while units := [clause for clause in clauses if len(clause) == 1 and hidden.issuperset(map(abs, clause))]:
        effort.spend(clauses=len(clauses))
        true = frozenset[int]().union(*units)
        false = frozenset(map(neg, true))
        clauses = [clause - false for clause in clauses if clause.isdisjoint(true)]
        if not true.isdisjoint(false) or not all(clauses):
            raise GivenUp
    return list(dict.fromkeys(clauses))


def _without_buffers(clauses: Sequence[Clause], hidden: set[int], effort: Effort) -> list[Clause]:
    """A wire that just one literal implies can be that literal. It would hide that two readers are neighbours."""
    heads = Counter(chain.from_iterable(map(hidden.intersection, effort.control.paced(clauses))))
    causes: dict[int, int] = {}
    for first, second in (clause for clause in clauses if len(clause) == 2):
        for head, other in (first, second), (second, first):
            if heads[head] == 1 and other not in hidden:
                causes[head], causes[-head] = -other, other

    def source(literal: int) -> int:
        while literal in causes:
            effort.spend(clauses=1)  # which ends a cycle
            literal = causes[literal]
        return literal

    renamed = (frozenset(map(source, clause)) for clause in clauses)
    return [clause for clause in renamed if clause.isdisjoint(map(neg, clause))]


def on_inputs(copied: Sum, inputs: dict[int, int]) -> Sum:
    weights = Counter[int]()
    for copy, weight in zip(copied.literals, copied.weights, strict=True):
        weights[inputs[copy]] += weight
    return Sum(list(weights), list(weights.values()), copied.low, copied.high)
