"""Passes over a finished diagram: its best sums under some weights, and the proof that it is a bound on those."""

from collections.abc import Iterator, Mapping, Sequence
from operator import add, mul
from typing import NamedTuple, Protocol, cast

from ..._engine import native_kernel
from ..effort import Effort
from ..nodes import Input, Node
from ..table import Members
from .choices import choices_within

Weights = Mapping[Input, Sequence[int]]  # of each value
Value = tuple[Input, int]

SUM_BITS = 62  # that the kernel takes


class _Passes(Protocol):
    def best_sums(
        self, members: Members, left: list[int], right: list[int], is_heavy: bool, /
    ) -> tuple[list[int], list[int]]: ...

    def ways(self, members: Members, left: list[int], right: list[int], /) -> list[int]: ...


class _Best(NamedTuple):
    """By state. The dead one has 0."""

    sums: list[int]
    rows: list[int]  # that have them


class Tree:
    """A diagram's nodes, children first. Values of an input that are dead by themselves are no part of it."""

    def __init__(self, root: Node, effort: Effort) -> None:
        self.root, self.effort, self.nodes = root, effort, [root]
        for node in self.nodes:
            self.nodes += () if isinstance(node.source, Input) else node.source
        self.nodes.reverse()
        self.leaves = {node.source: node for node in self.nodes if isinstance(node.source, Input)}
        self.rows = sum(len(lefts) for node in self.nodes for lefts, _ in node.members)

    def proved_limits(self, weights: Weights) -> tuple[int, int] | None:
        """Limits within which the sum lies for just the accepted assignments.

        The least and greatest accepted sums take in all accepted ones. If as many lie between, they take in no other.
        """
        low, high = (Extremes(self, weights, is_heavy).best_accepted() for is_heavy in (False, True))
        terms = [[weights[own][value] for value in live_values(leaf)] for own, leaf in self.leaves.items()]
        return (low, high) if choices_within(terms, low, high, self.effort) == self._accepted() else None

    def _accepted(self) -> int:
        ways, kernel = dict[Node, list[int]](), cast(_Passes | None, native_kernel())
        for node in self.effort.control.paced(self.nodes):
            if isinstance(node.source, Input):
                ways[node] = [len(values) for values, _ in node.members]
            else:
                ways[node] = (kernel.ways if kernel else _ways)(node.members, *map(ways.__getitem__, node.source))
        return ways[self.root][1]


class Extremes:
    """The heaviest or the lightest sum in each live state."""

    def __init__(self, tree: Tree, weights: Weights, is_heavy: bool) -> None:
        self._root, self._is_heavy = tree.root, is_heavy
        self._best: dict[Node, _Best] = {}
        kernel = cast(_Passes | None, native_kernel())
        self._best_sums = kernel.best_sums if kernel and sum_bits(weights) <= SUM_BITS else _best_sums
        tree.effort.spend(tree.rows // 8)
        for node in tree.nodes:
            tree.effort.control.check()
            if isinstance(node.source, Input):
                rows = [(values, [0] * len(values)) for values, _ in node.members]
                found = self._best_sums(rows, list(weights[node.source]), [0], is_heavy)
            else:
                found = self._best_of(node.members, *node.source)
            self._best[node] = _Best(*found)

    def best_accepted(self) -> int:
        return self._best[self._root].sums[1]

    def witnesses(self, top: Node, state: int, many: int) -> Iterator[list[Value]]:
        """The rows of this state are dealt into so many piles. It gives each pile's best assignment, the best first."""
        assert not isinstance(top.source, Input)
        lefts, rights = top.members[state]
        piles = [(lefts[pile::many], rights[pile::many]) for pile in range(min(many, len(lefts)))]
        sums, rows = self._best_of([([], []), *piles], *top.source)
        for _, pile in sorted(zip(sums[1:], range(len(piles))), reverse=self._is_heavy):
            found, pending = [], [(top, state, pile + many * rows[1 + pile])]
            for node, own, at in pending:
                if isinstance(node.source, Input):
                    found.append((node.source, node.members[own][0][at]))
                    continue
                for child, states in zip(node.source, node.members[own]):
                    pending.append((child, states[at], self._best[child].rows[states[at]]))
            yield found

    def _best_of(self, members: Members, first: Node, second: Node) -> tuple[list[int], list[int]]:
        return self._best_sums(members, self._best[first].sums, self._best[second].sums, self._is_heavy)


def live_values(leaf: Node) -> list[int]:
    return [value for values, _ in leaf.members[1:] for value in values]


def sum_bits(weights: Weights) -> int:
    """No sum of them is longer."""
    return sum(max(map(abs, column)) for column in weights.values()).bit_length()


def _best_sums(members: Members, left: list[int], right: list[int], is_heavy: bool) -> tuple[list[int], list[int]]:
    best = _Best([0], [0])
    for lefts, rights in members[1:]:
        sums = list(map(add, map(left.__getitem__, lefts), map(right.__getitem__, rights)))
        best.sums.append(max(sums) if is_heavy else min(sums))
        best.rows.append(sums.index(best.sums[-1]))
    return best


def _ways(members: Members, left: list[int], right: list[int]) -> list[int]:
    return [0, *(sum(map(mul, map(left.__getitem__, a), map(right.__getitem__, b))) for a, b in members[1:])]
