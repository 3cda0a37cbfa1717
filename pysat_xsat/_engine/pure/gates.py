"""A circuit as a list of gates, and the passes over it."""

from collections import Counter
from collections.abc import Callable, Iterator
from random import Random
from typing import TypeVar

from .. import interface
from ..interface import ByLeaf, Listener

Gate = tuple[int, int, int]
T = TypeVar("T")

GATE_BYTES = 200  # with a value of ordinary size, and the way back through it


class Circuit:
    def __init__(self, leaves: int, memory: int) -> None:
        self._first, self._memory = leaves + 2, memory
        self._gates: list[Gate] = []
        self._root = 0

    def size(self) -> int:
        return self._first + len(self._gates)

    def root(self) -> int:
        return self._root

    def gates(self, begin: int, end: int) -> list[int]:
        return [node for gate in self._gates[begin - self._first : end - self._first] for node in gate]

    def append(self, gates: list[int]) -> None:
        self._gates += zip(gates[::3], gates[1::3], gates[2::3])
        if len(self._gates) * GATE_BYTES > self._memory:
            raise MemoryError

    def embed(self, other: interface.Circuit, leaves: list[int], listener: Listener) -> int:
        assert isinstance(other, Circuit)
        return other._values([0, 1, *leaves], self._gate, listener)[other._root]

    def close(self, root: int, listener: Listener) -> None:
        used = {root}
        for node, gate in self._backwards(listener):
            used.update(gate if node in used else ())
        old, self._gates, renamed = self._gates, [], list(range(self._first))
        for node, (plus, left, right) in enumerate(old, self._first):
            renamed.append(self.size())
            self._gates += [(renamed[plus], renamed[left], renamed[right])] if node in used else []
        self._root = renamed[root]

    def total(self, weights: ByLeaf, listener: Listener) -> int:
        return self._weighed(weights, listener)[self._root]

    def marginals(self, weights: ByLeaf, listener: Listener) -> list[int]:
        values, outside = self._weighed(weights, listener), Counter({self._root: 1})
        for node, (plus, left, right) in self._backwards(listener):
            context = outside.pop(node, 0)
            outside[plus] += context
            outside[left] += context * values[right]
            outside[right] += context * values[left]
        return [*(outside[leaf] * values[leaf] for leaf in range(2, self._first)), values[self._root]]

    def sample(
        self, weights: ByLeaf, count: int, seed: list[int], held: list[int], lacked: list[int], listener: Listener
    ) -> list[list[int]] | None:
        values, random, samples = self._weighed(weights, listener), Random(repr(seed)), []
        for _ in range(count if values[self._root] else 0):
            listener()
            samples.append(lacked[:])
            for leaf in self._descend(lambda node, plus: random.randrange(values[node]) < values[plus]):
                if leaf < len(held):
                    samples[-1][leaf] = held[leaf]
        return samples if values[self._root] else None

    def enumerate(self, count: int, turns: list[int]) -> tuple[list[list[int]], list[int]]:
        found: list[list[int]] = []
        while self._root and len(found) < count and (turns or not found):
            given, turns = iter(turns), []

            def takes_sum(node: int, plus: int, given: Iterator[int] = given, taken: list[int] = turns) -> bool:
                taken.append(next(given, 0))
                return bool(taken[-1])

            found.append(self._descend(takes_sum))
            while turns and turns[-1]:
                turns.pop()
            turns[-1:] = [1] * bool(turns)
        return found, turns

    def by_cost(self, weights: ByLeaf, costs: ByLeaf, listener: Listener) -> list[tuple[int, int]]:
        return sorted(self._priced(weights, costs, listener, only_least=False)[self._root].items())

    def cheapest(self, weights: ByLeaf, costs: ByLeaf, listener: Listener) -> tuple[int, int, list[int]] | None:
        values = self._priced(weights, costs, listener, only_least=True)
        for cost, count in values[self._root].items():
            return cost, count, self._descend(lambda node, plus: values[plus].keys() == values[node].keys())
        return None

    def _gate(self, plus: int, left: int, right: int) -> int:
        if not left or not right:
            return plus
        if not plus and 1 in (left, right):
            return left * right
        self.append([plus, left, right])
        return self.size() - 1

    def _values(self, values: list[T], add_product: Callable[[T, T, T], T], listener: Listener) -> list[T]:
        for plus, left, right in self._gates:
            listener()
            values.append(add_product(values[plus], values[left], values[right]))
        return values

    def _weighed(self, weights: ByLeaf, listener: Listener) -> list[int]:
        leaves = [0] + [1] * (self._first - 1)
        for leaf, weight in weights:
            leaves[leaf + 2] = weight
        return self._values(leaves, lambda plus, left, right: plus + left * right, listener)

    def _priced(self, weights: ByLeaf, costs: ByLeaf, listener: Listener, *, only_least: bool) -> list[dict[int, int]]:
        def add_product(plus: dict[int, int], left: dict[int, int], right: dict[int, int]) -> dict[int, int]:
            counts = dict(plus)
            for first, times in left.items():
                listener()
                counts.update(
                    [(first + cost, counts.get(first + cost, 0) + times * more) for cost, more in right.items()]
                )
            return dict([min(counts.items())]) if only_least and counts else counts

        cost_of, dead = dict(costs), {leaf for leaf, weight in weights if not weight}
        leaves = [{} if leaf in dead else {cost_of.get(leaf, 0): 1} for leaf in range(self._first - 2)]
        return self._values([{}, {0: 1}, *leaves], add_product, listener)

    def _backwards(self, listener: Listener) -> Iterator[tuple[int, Gate]]:
        for node in reversed(range(self._first, self.size())):
            listener()
            yield node, self._gates[node - self._first]

    def _descend(self, takes_sum: Callable[[int, int], bool]) -> list[int]:
        leaves, pending = [], [self._root]
        while pending:
            if (node := pending.pop()) < self._first:
                leaves += [node - 2] * (node > 1)
            else:
                plus, left, right = self._gates[node - self._first]
                pending += (plus,) if plus and takes_sum(node, plus) else (left, right)
        return leaves
