"""Merges binary clauses into at-most-one groups, and promotes clauses whose literals all conflict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from .._runtime.control import Control
from .constraints import Clause, Formula

Literals = tuple[int, ...]
Graph = dict[int, set[int]]

_NOTHING: frozenset[int] = frozenset()
_LARGE = 6  # literals of a clique that is seldom an accident
_WORK_PER_CONFLICT = 40  # set elements that one pass of the cover may read


class _Conflicts:
    """Which literals exclude each other, by a binary clause or by a group."""

    def __init__(self, binaries: Iterable[Literals], groups: Iterable[frozenset[int]]) -> None:
        adjacent: defaultdict[int, set[int]] = defaultdict(set)
        for first, second in binaries:
            adjacent[-first].add(-second)
            adjacent[-second].add(-first)
        self.adjacent: Graph = dict(adjacent)
        self.uncovered: Graph = {literal: set(others) for literal, others in adjacent.items()}
        self.groups_of: dict[int, list[frozenset[int]]] = {}
        for group in groups:
            for literal in group:
                self.groups_of.setdefault(literal, []).append(group)
            self.cover(group)

    def cover(self, group: frozenset[int]) -> None:
        for literal in group:
            if others := self.uncovered.get(literal):
                others -= others & group

    def subsume(self, first: int, second: int, third: int) -> bool:
        rivals = self.adjacent.get(-first, _NOTHING)
        return -second in rivals or -third in rivals or -third in self.adjacent.get(-second, _NOTHING)

    def exclude(self, first: int, second: int) -> bool:
        if second in self.adjacent.get(first, _NOTHING):
            return True
        if first not in self.groups_of or second not in self.groups_of:
            return False
        groups = min(self.groups_of[first], self.groups_of[second], key=len)
        return any(first in group and second in group for group in groups)

    def is_clique(self, literals: frozenset[int]) -> bool:
        """Each literal is checked against those in more groups, so that a hub's groups are not read."""
        later = set(literals)
        for literal in sorted(literals, key=lambda literal: len(self.groups_of.get(literal, ()))):
            later.remove(literal)
            missing = later - self.adjacent.get(literal, _NOTHING)
            for group in self.groups_of.get(literal, ()) if missing else ():
                if later <= group:
                    return True
                missing -= missing & group
            if missing:
                return False
        return True


def merge_conflicts(
    clauses: Iterable[Clause], known: Formula, control: Control, *, keeps_gates: bool = False
) -> Formula:
    """The conjunction of `known` and `clauses` in as few constraints as it finds. No group may repeat a literal.

    A clause that holds a binary one says nothing new, but a gate is not known without it.
    """
    formula = Formula(bounds=known.bounds)
    exact = {frozenset(group): group for group in known.exactly_one}
    at_most = {frozenset(group): group for group in known.at_most_one}
    pairs: dict[Literals, None] = {}
    units: dict[Literals, None] = {}
    longer = []
    for clause in control.paced(dict.fromkeys(map(tuple, map(sorted, control.paced(clauses))))):
        if len(clause) > 2 and len(set(clause)) < len(clause):
            clause = tuple(sorted(set(clause)))
        if len(clause) == 2 and clause[0] != clause[1]:
            if clause[0] != -clause[1]:
                pairs[clause] = None
        elif 0 < len(clause) < 3:
            units[clause[:1]] = None
        else:
            longer.append(clause)
    formula.exactly_one += units
    if not (pairs or exact or at_most):
        formula.at_least_one += longer
        return formula
    conflicts = _Conflicts(control.paced(pairs), [*exact.keys(), *at_most.keys()])

    for clause in control.paced(longer):
        if clause and conflicts.exclude(clause[0], clause[-1]):
            literals = frozenset(clause)
            if literals in exact:
                continue
            if literals in at_most or conflicts.is_clique(literals):
                exact[literals] = at_most.get(literals) or sorted(clause, key=abs)
                conflicts.cover(literals)
                continue
        if keeps_gates or len(clause) != 3 or not conflicts.subsume(*clause):
            formula.at_least_one.append(clause)
    for first, second in control.paced(pairs):
        if conflicts.exclude(first, second):
            pair, mirror = frozenset((first, second)), frozenset((-first, -second))
            if mirror not in exact and -second in conflicts.uncovered[-first]:
                exact[pair] = sorted(pair, key=abs)
                conflicts.cover(pair)
                conflicts.cover(mirror)

    formula.exactly_one += exact.values()
    formula.at_most_one += [group for literals, group in at_most.items() if literals not in exact]
    formula.at_most_one += _cover(conflicts, len(pairs), control)
    return formula


def pair_halves(formula: Formula) -> None:
    """At-most-one and at-least-one of the same literals become one constraint, though they came separately."""
    at_most = {tuple(sorted(group)) for group in formula.at_most_one}
    at_most.update(tuple(sorted((-pair[0], -pair[1]))) for pair in formula.at_least_one if len(pair) == 2)
    sizes = set(map(len, at_most))
    keys = [tuple(sorted(clause)) if len(clause) in sizes else None for clause in formula.at_least_one]
    paired = at_most.intersection(keys)
    if paired:
        formula.exactly_one += sorted(paired)
        formula.at_least_one = [clause for clause, key in zip(formula.at_least_one, keys) if key not in paired]
        formula.at_most_one = [group for group in formula.at_most_one if tuple(sorted(group)) not in paired]


def _cover(conflicts: _Conflicts, size: int, control: Control) -> Iterator[list[int]]:
    """Covers the remaining conflicts, large cliques first.

    Small cliques arise by accident where large ones cross, as the lines of a chessboard do. So only the first
    pass may reuse covered conflicts, and each pass leaves the graph cleaner for the next. A pass has a work limit
    linear in the input; what is left after the last stays in pairs.
    """
    uncovered = conflicts.uncovered
    yield from _greedy_cliques(conflicts, conflicts.adjacent, _LARGE, size, control)
    yield from _sole_cliques(conflicts, range(4, _LARGE), control)
    yield from _greedy_cliques(conflicts, uncovered, 4, size, control)
    yield from _sole_cliques(conflicts, range(3, 4), control)
    yield from map(list, _pairs(uncovered, 1))


def _pairs(graph: Graph, degree: int) -> Iterator[tuple[int, int]]:
    """Each conflict once, but for those whose first literal has fewer than so many."""
    literals = sorted((literal for literal, others in graph.items() if len(others) >= degree), key=abs)
    return ((first, second) for first in literals for second in sorted(graph[first]) if abs(first) < abs(second))


def _greedy_cliques(
    conflicts: _Conflicts, graph: Graph, smallest: int, size: int, control: Control
) -> Iterator[list[int]]:
    uncovered, work = conflicts.uncovered, _WORK_PER_CONFLICT * size + 200_000
    for first in sorted((literal for literal, others in uncovered.items() if others), key=abs):
        if len(graph[first]) < smallest - 1:
            continue
        control.check()
        for second in sorted(uncovered[first]):
            if second < first or second not in uncovered[first] or work < 0:
                continue
            common = graph[first] & graph[second]
            work -= min(len(graph[first]), len(graph[second])) // 4 + 1
            if len(common) + 2 >= smallest:
                work -= len(common) ** 2
                clique = frozenset([first, second, *_large_clique(graph, common)])
                if len(clique) >= smallest:
                    yield sorted((member for member in clique if uncovered[member] & clique), key=abs)
                    conflicts.cover(clique)


def _sole_cliques(conflicts: _Conflicts, sizes: range, control: Control) -> Iterator[list[int]]:
    """Those that alone hold some conflict. No numbering changes them, so a symmetric formula stays symmetric."""
    graph, cliques = conflicts.uncovered, dict[Literals, None]()
    for first, second in control.paced(_pairs(graph, sizes[0] - 1)):
        common = graph[first] & graph[second]
        if len(common) + 2 in sizes and all(len(common - graph[member]) == 1 for member in common):
            cliques[tuple(sorted((first, second, *common), key=abs))] = None
    for clique in control.paced(cliques):
        conflicts.cover(frozenset(clique))
        yield list(clique)


def _large_clique(graph: Graph, candidates: set[int]) -> list[int]:
    """Greedy: the candidates with the most neighbours among the candidates go first."""
    clique = []
    allowed = candidates
    for _, literal in sorted((-len(graph[literal] & candidates), literal) for literal in candidates):
        if literal in allowed:
            clique.append(literal)
            allowed = allowed & graph[literal]
    return clique
