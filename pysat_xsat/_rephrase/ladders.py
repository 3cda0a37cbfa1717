"""Chains of implications, as in the order encoding of an integer. Each *rung* implies the later ones."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from itertools import accumulate, chain, combinations, pairwise
from operator import neg

from .._formula import Formula, Sum
from .._formula.digits import MOST_OPTIONS
from .._formula.literals import variables_of
from .._formula.sums import convert_sums
from .._runtime.control import Control

Ladder = tuple[int, ...]

LONGEST_LINK = 4  # of the groups that are read as implications; such a one ties a value to its two rungs


def ladders_of(formula: Formula, preferred: Set[int], control: Control) -> Iterator[Ladder]:
    """Where implications branch, it follows those between `preferred` variables, and then between near numbers."""
    pairs = [clause for clause in control.paced(formula.at_least_one) if len(clause) == 2]
    for group in control.paced(chain(formula.exactly_one, formula.at_most_one)):
        if 1 < len(group) <= LONGEST_LINK and min(group) < 0 < max(group):
            pairs += combinations(map(neg, group), 2)
    links = [(-negated, later) for negated, later in map(sorted, control.paced(pairs)) if negated < 0 < later]
    links.sort(key=lambda link: (not preferred >= set(link), abs(link[0] - link[1])))
    following: dict[int, int] = {}
    implied: set[int] = set()
    for earlier, later in control.paced(links):
        if earlier not in following and later not in implied:
            following[earlier] = later
            implied.add(later)
    for start in control.paced(sorted(following.keys() - implied)):
        rungs = [start]
        while rungs[-1] in following:
            rungs.append(following[rungs[-1]])
        yield tuple(rungs)


def sum_by_values(formula: Formula, fresh: Iterator[int], control: Control) -> tuple[Formula, set[int]]:
    """The same constraints, and the variables that determine the new ones.

    A sum over a long ladder reads a new variable for each of its values in place of the rungs. Reduce then makes one
    group of those, which the engine takes in one step, or in binary digits.
    """
    summed = variables_of(bound.literals for bound in formula.bounds if len(bound.literals) >= MOST_OPTIONS)
    long = [own for own in ladders_of(formula, summed, control) if len(own) >= MOST_OPTIONS] if summed else []
    if not (ladder_of := {rung: at for at, ladder in enumerate(long) for rung in ladder}):
        return formula, set()
    rest, rewritten, values = Formula(*formula.lists()), list[Sum](), dict[int, list[int]]()
    rest.bounds = []
    for bound in control.paced(formula.bounds):
        held = Counter(ladder_of[variable] for variable in map(abs, bound.literals) if variable in ladder_of)
        if not (mostly_read := [at for at, number in held.items() if 2 * number > len(long[at])]):
            rest.bounds.append(bound)
            continue
        terms, shift = defaultdict[int, int](int), 0
        for literal, weight in zip(bound.literals, bound.coefficients):
            terms[abs(literal)] += weight if literal > 0 else -weight
            shift += weight * (literal < 0)
        for at in mostly_read:
            values[at] = values.get(at) or [long[at][0], *(next(fresh) for _ in long[at][1:])]
            weights = accumulate([terms.pop(rung, 0) for rung in reversed(long[at])])
            terms.update(zip(reversed(values[at]), weights))
        rewritten.append(Sum(list(terms), list(terms.values()), bound.low - shift, bound.high - shift))
    steps = [(a, -b, value) for at, own in values.items() for (a, b), value in zip(pairwise(long[at]), own[1:])]
    return rest + Formula(exactly_one=steps) + convert_sums(rewritten), variables_of(map(long.__getitem__, values))
