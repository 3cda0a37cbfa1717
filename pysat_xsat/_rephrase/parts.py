"""Divides a cluster into the parts that each make one sum. The helpers of a group, such as an integer's, serve many."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from itertools import chain
from typing import NamedTuple

from .._formula import Sum
from .._formula.incidence import clusters_of
from .._formula.literals import Scopes, variables_of
from .diagram import Compiler
from .effort import Effort, GivenUp
from .nodes import Input, Node

MOST_STARTS = 4  # of one tree


def read_diagrams(
    clauses: Scopes, hidden: set[int], inputs: list[Input], read: Callable[[Node], list[Sum]], effort: Effort
) -> list[Sum]:
    """What `read` makes of diagrams whose conjunction is the cluster. It raises GivenUp for one that is no sum."""
    whole = Compiler(clauses, hidden, effort)
    whole.open.drop_pure()
    undecided = len(whole.open.unowned())
    leaves = whole.leaves(inputs)
    if not all(leaf.live for leaf in leaves):
        raise GivenUp
    unowned = set(whole.open.unowned())
    if len(unowned) == undecided or all(len(source.literals) == 1 for source in inputs):  # no helper is shared
        return read(whole.root())

    def read_together(parts: list[_Part]) -> list[Sum]:
        """Clauses that seemed to belong to one sum may be constraints of their own, so failing that it reads fewer."""
        together = parts[0]._replace(clauses=[clause for part in parts for clause in part.clauses])
        second_chance = effort.left // 2  # a wrong guess may use up all
        try:
            return read(_root_of(together, together.scope & unowned, leaves, effort))
        except GivenUp:
            if len(parts) == 1:
                raise
        effort.left = max(effort.left, second_chance)
        alike = _by_reach(parts, unowned)
        return list(chain(*map(read_together, alike if len(alike) > 1 else [[part] for part in parts])))

    bundles = _bundles(whole.open.clauses(), unowned, leaves, effort)
    unread = set(range(len(leaves))).difference(*(bundle[0].reach for bundle in bundles))
    return list(chain(*map(read_together, bundles), *(read(leaves[at]) for at in sorted(unread))))


class _Part(NamedTuple):
    clauses: list[Collection[int]]
    scope: set[int]
    reach: frozenset[int]  # the places of its leaves


def _bundles(
    clauses: list[Collection[int]], unowned: set[int], leaves: list[Node], effort: Effort
) -> list[list[_Part]]:
    """The parts that seem to make one sum. The first of each reaches the leaves of the others.

    A few like clauses on the leaves' wires alone are checks of some sum, and join its part. One for most values makes a
    comparison in its own right, and so do those on thresholds that several sums read.
    """
    home = {wire: at for at, leaf in enumerate(leaves) for wire in leaf.wires}

    def part_of(own: list[Collection[int]]) -> _Part:
        return _Part(own, scope := variables_of(own), frozenset(home[wire] for wire in scope if wire in home))

    clusters, loose = clusters_of(clauses, unowned, effort.control)
    parts, alike = list(map(part_of, clusters)), defaultdict[Hashable, list[Collection[int]]](list)
    for clause in loose:
        alike[frozenset((home[abs(literal)], literal > 0) for literal in clause)].append(clause)
    checks = defaultdict[int, list[_Part]](list)  # by the identity of their part
    for stray in map(part_of, alike.values()):
        effort.spend(len(parts) * len(stray.clauses))
        covering = [part for part in parts if stray.reach <= part.reach]
        is_long = len(stray.clauses) > max(2, min(leaves[at].live for at in stray.reach) / 2)
        is_shared = len(covering) > 1 and all(_is_threshold(leaves[home[wire]], wire) for wire in stray.scope)
        if not covering or is_long or is_shared:
            parts.append(stray)
            continue
        for clause in stray.clauses:
            nearest = max(covering, key=lambda part: len(part.scope.intersection(map(abs, clause))))
            checks[id(nearest)].append(part_of([clause]))
    return [[own for part in bundle for own in (part, *checks[id(part)])] for bundle in _by_reach(parts, unowned)]


def _by_reach(parts: list[_Part], unowned: set[int]) -> list[list[_Part]]:
    """An equation of two groups may come as several kinds of clause, none with a helper of its own."""
    alike = defaultdict[Hashable, list[_Part]](list)
    for at, part in enumerate(parts):
        alike[part.reach if part.scope.isdisjoint(unowned) else at].append(part)
    return list(alike.values())


def _is_threshold(leaf: Node, wire: int) -> bool:
    """Whether it changes at most once along the leaf's states, or is true in just one."""
    changes = (leaf.wires[wire] ^ leaf.wires[wire] >> 1) & (1 << leaf.live - 1) - 1
    return changes.bit_count() <= 1 or leaf.wires[wire].bit_count() == 1


def _root_of(part: _Part, hidden: set[int], leaves: list[Node], effort: Effort) -> Node:
    """A short cut can make two nodes look like siblings. If their table overflows, it starts again without it."""
    avoided: list[set[int]] = []
    while part.reach and len(avoided) < MOST_STARTS:
        compiler = Compiler(part.clauses, hidden, effort)
        for at in sorted(part.reach):
            compiler.adopt(leaves[at])
        try:
            return compiler.root(avoided)
        except MemoryError:
            avoided.append(compiler.last_join)
    raise GivenUp
