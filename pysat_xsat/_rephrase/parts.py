"""Divides a cluster into the parts that each make one sum. The helpers of a group, such as an integer's, serve many."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from itertools import chain
from typing import NamedTuple, Protocol

from .._formula import Sum
from .._formula.incidence import clusters_of
from .._formula.literals import Scopes, variables_of
from .diagram import Compiler
from .effort import Effort, GivenUp
from .nodes import Input, Node

MOST_STARTS = 4  # of one tree
MOST_GUESSES = 4  # at the parts of one cluster, if each takes all the effort that it may


class Reader(Protocol):
    def __call__(self, root: Node, *, is_brief: bool = False) -> list[Sum]: ...


def read_diagrams(clauses: Scopes, hidden: set[int], inputs: list[Input], read: Reader, effort: Effort) -> list[Sum]:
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
    allowed, effort.left = effort.left, MOST_GUESSES * effort.left

    def attempt(parts: list[_Part], is_brief: bool = False) -> list[Sum] | None:
        """None unless they make one sum together."""
        clauses, scope = [clause for part in parts for clause in part.clauses], set[int]()
        scope.update(*(part.scope for part in parts))
        reserve = max(0, effort.left - allowed)
        effort.left -= reserve
        try:
            root = _root_of(_Part(clauses, scope, parts[0].reach), scope & unowned, leaves, effort)
            return read(root, is_brief=is_brief)
        except GivenUp:
            return None
        finally:
            effort.left = max(0, effort.left) + reserve

    def read_bundle(parts: _Bundle) -> list[Sum]:
        """Clauses that seemed to belong to one sum may be constraints of their own, so failing that it reads fewer."""
        if (sums := attempt(parts)) is not None:
            return sums
        if len(parts) == 1:
            raise GivenUp
        alike = _by_reach(parts, unowned)
        return list(chain(*map(read_bundle, alike if len(alike) > 1 else [[part] for part in parts])))

    def read_family(family: _Family) -> list[Sum]:
        for together, apart in family.guesses():
            if (sums := attempt(list(chain(*together)), is_brief=True)) is not None:
                return list(chain(sums, *map(read_bundle, apart)))
        return list(chain(*map(read_bundle, chain(*family))))

    bundles = _bundles(whole.open.clauses(), unowned, leaves, effort)
    unread = set(range(len(leaves))).difference(*(bundle[0].reach for bundle in bundles))
    families = _families(bundles, unowned, leaves, effort)
    return list(chain(*map(read_family, families), *(read(leaves[at]) for at in sorted(unread))))


class _Part(NamedTuple):
    clauses: list[Collection[int]]
    scope: set[int]
    reach: frozenset[int]  # the places of its leaves


_Bundle = list[_Part]  # that seem to make one sum; the first reaches the leaves of the others


class _Family(NamedTuple):
    """The bundles of one reach, and those with no helper on terms that the first of them adds directly."""

    sums: list[_Bundle]
    checks: list[_Bundle]

    def guesses(self) -> Iterator[tuple[list[_Bundle], list[_Bundle]]]:
        """Several that may make one sum, and the rest.

        An encoder forbids the values of two terms that are too much, and relies on that further on. Two sums may be the
        halves of an equation. Together they have only the states that both allow, which are far fewer.
        """
        if self.checks and len(self.sums) <= 2:
            yield self.sums + self.checks, []
        if len(self.sums) == 2:
            yield self.sums, self.checks


def _families(bundles: list[_Bundle], unowned: set[int], leaves: list[Node], effort: Effort) -> list[_Family]:
    home = _homes(leaves)
    families, bare, alone = dict[frozenset[int], _Family](), list[_Bundle](), list[_Family]()
    for bundle in bundles:
        if bundle[0].scope.isdisjoint(unowned):
            bare.append(bundle)
        else:
            families.setdefault(bundle[0].reach, _Family([], [])).sums.append(bundle)
    adding: dict[frozenset[int], _Family] = {}  # by the leaves of a clause
    for family in families.values() if bare else ():
        for clause in effort.control.paced(family.sums[0][0].clauses):
            adding[frozenset(home[wire] for wire in map(abs, clause) if wire in home)] = family
    for bundle in bare:
        if (reach := bundle[0].reach) in adding and reach not in families:
            adding[reach].checks.append(bundle)
        else:
            alone.append(_Family([bundle], []))
    return [*families.values(), *alone]


def _homes(leaves: list[Node]) -> dict[int, int]:
    return {wire: at for at, leaf in enumerate(leaves) for wire in leaf.wires}


def _bundles(clauses: list[Collection[int]], unowned: set[int], leaves: list[Node], effort: Effort) -> list[_Bundle]:
    """A few like clauses on the leaves' wires alone are checks of some sum, and join its part.

    Many make a comparison in its own right, and so do those on thresholds that several sums read.
    """
    home = _homes(leaves)

    def part_of(own: list[Collection[int]]) -> _Part:
        return _Part(own, scope := variables_of(own), frozenset(home[wire] for wire in scope if wire in home))

    clusters, loose = clusters_of(clauses, unowned, effort.control)
    parts, alike = list(map(part_of, clusters)), defaultdict[Hashable, list[Collection[int]]](list)
    for clause in dict.fromkeys(map(frozenset, loose)):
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
        for check in stray.clauses:
            nearest = max(covering, key=lambda part: len(part.scope.intersection(map(abs, check))))
            checks[id(nearest)].append(part_of([check]))
    return [[own for part in bundle for own in (part, *checks[id(part)])] for bundle in _by_reach(parts, unowned)]


def _by_reach(parts: list[_Part], unowned: set[int]) -> list[_Bundle]:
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
    """A short cut can make two nodes look like siblings. If a table overflows, it starts again without their join."""
    avoided: list[set[int]] = []
    while part.reach and len(avoided) < MOST_STARTS:
        compiler = Compiler(part.clauses, hidden, effort)
        for at in sorted(part.reach):
            compiler.adopt(leaves[at])
        try:
            return compiler.root(avoided)
        except MemoryError:
            avoided.append(compiler.suspect_join())
    raise GivenUp
