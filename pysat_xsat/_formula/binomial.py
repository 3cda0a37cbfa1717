"""Bounds in the binomial encoding: a clause for each k of n literals says that fewer than k of them are false.

For k = 2 those are the cliques of `cliques.py`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from itertools import combinations

from .._runtime.control import Control
from .constraints import Clause, Formula, Sum
from .sums import convert_sums

Sorted = tuple[int, ...]

LOOKUPS_PER_LITERAL = 8  # of the clauses; overlapping bounds take more than one


def recover_binomials(formula: Formula, control: Control) -> Formula:
    """The same constraints, with a bound in place of each such set of clauses. If there is none, the same object."""
    clauses: list[Clause] = formula.at_least_one
    ends = defaultdict[Sorted, set[int]](set)
    for clause in map(sorted, control.paced(own for own in clauses if len(own) > 2)):
        last = clause.pop()
        ends[tuple(clause)].add(last)
    covered: dict[Sorted, Set[int]] = {}
    sums = list(_bounds(ends, covered, LOOKUPS_PER_LITERAL * sum(map(len, clauses)), control))
    if not sums:
        return formula
    rest = Formula(*formula.lists())
    rest.at_least_one = [own for own in control.paced(clauses) if tuple(sorted(own)) not in covered]
    return rest + convert_sums(sums)


def _bounds(
    ends: Mapping[Sorted, Set[int]], covered: dict[Sorted, Set[int]], lookups: int, control: Control
) -> Iterator[Sum]:
    """`ends` has the last literals that follow each start. `covered` gets each clause's latest bound, as its literals.

    A bound is grown from its least clause, so the starts are taken in order.
    """
    for start in control.paced(sorted(own for own, lasts in ends.items() if len(lasts) > 1)):
        for last in sorted(ends[start]):
            first = (*start, last)
            if not (onward := ends.get(first[1:])) or ends[start] & onward <= covered.get(first, set()):
                continue
            literals, spent = _grown(first, ends, control)
            if len(set(literals)) == len(literals) > len(first):
                members = dict.fromkeys(control.paced(combinations(literals, len(first))), frozenset(literals))
                if not covered.keys() >= members.keys():
                    covered.update(members)
                    yield Sum(literals, [1] * len(literals), len(literals) - len(start), None)
            if (lookups := lookups - spent) < 0:
                return


def _grown(first: Sorted, ends: Mapping[Sorted, Set[int]], control: Control) -> tuple[list[int], int]:
    """The literals and the look-ups. It adds the least that makes a clause with any of the others, and so on."""
    literals, starts = list(first), list(combinations(first, len(first) - 1))
    candidates, spent = set(ends[first[:-1]]), 0
    while True:
        for start in control.paced(starts):
            spent += len(candidates)
            candidates &= ends.get(start, set())
            if not candidates:
                return literals, spent
        candidates.remove(added := min(candidates))
        starts = [(*others, added) for others in combinations(literals, len(first) - 2)]
        literals.append(added)
