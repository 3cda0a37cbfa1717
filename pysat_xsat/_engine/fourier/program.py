"""A polynomial as a straight-line program, in which a run of equal matrices is multiplied by repeated squaring."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, pairwise
from operator import add

from .matrices import Chain, Matrix, Packing
from .meter import Meter, Pausing
from .transform import MOST_TERMS

Terms = tuple[tuple[int, int], ...]  # the sum of the products of these pairs of nodes
Block = list[dict[int, int]]  # a sparse matrix: for each column, the node in each row


class Program:
    """Each node is a constant, a power of one variable, or a gate on earlier nodes. None is made twice."""

    def __init__(self, meter: Meter) -> None:
        self.constants: dict[int, int] = {}
        self.powers: dict[tuple[int, int], int] = {}  # by variable and exponent
        self.gates: dict[Terms, int] = {}
        self._meter = meter
        self.one = self.constant(1)

    def __len__(self) -> int:
        return len(self.constants) + len(self.powers) + len(self.gates)

    def constant(self, value: int) -> int:
        return self.constants.setdefault(value, len(self))

    def power(self, variable: int, exponent: int) -> int:
        return self.powers.setdefault((variable, exponent), len(self)) if exponent else self.one

    def gate(self, terms: Iterable[tuple[int, int]]) -> int:
        own = tuple(terms)
        self._meter.charge(5 + len(own), len(own))
        if len(own) == 1 and self.one in own[0]:
            return sum(own[0]) - self.one
        if len(own) > MOST_TERMS:
            return self.gate((self.gate(own[at : at + MOST_TERMS]), self.one) for at in range(0, len(own), MOST_TERMS))
        return self.gates.setdefault(own, len(self))

    def product(self, nodes: Iterable[int]) -> int:
        whole = self.one
        for node in nodes:
            whole = self.gate([(whole, node)])
        return whole

    def monomial(self, exponents: Iterable[int]) -> int:
        return self.product(self.power(variable, exponent) for variable, exponent in enumerate(exponents) if exponent)

    def extent(self, root: int, directions: Sequence[Sequence[int]]) -> Pausing[tuple[int, list[int]]]:
        """The sum of a node's coefficients, and how far its exponents reach in each direction. None may cancel."""
        totals = {node: value for value, node in self.constants.items()} | dict.fromkeys(self.powers.values(), 1)
        reach = {node: [0] * len(directions) for node in self.constants.values()}
        for (variable, exponent), node in self.powers.items():
            reach[node] = [exponent * direction[variable] for direction in directions]
        for terms, node in self.gates.items():
            totals[node] = sum(totals[left] * totals[right] for left, right in terms)
            reach[node] = list(map(max, zip(*(map(add, reach[left], reach[right]) for left, right in terms))))
            self._meter.charge(len(terms) * (3 + len(directions) / 3 + totals[node].bit_length() / 2000))
            yield
        return totals[root], reach[root]


def product_of(chains: Counter[Chain], packing: Packing, program: Program, meter: Meter) -> Pausing[int]:
    """The node for the product of all the chains."""
    unpacked, monomial = cache(packing.unpacked), cache(program.monomial)
    names: dict[Matrix, int] = {}
    word: list[int] = []
    for own, times in chains.items():
        word += [names.setdefault(matrix, len(names)) for matrix in own] * times
    blocks: list[Block] = []
    for matrix in names:
        blocks.append([])
        for column in matrix:
            entries: dict[int, list[tuple[int, int]]] = {}
            for packed, coefficient in column:
                row, exponents = unpacked(packed)
                entries.setdefault(row, []).append((monomial(exponents), program.constant(coefficient)))
            blocks[-1].append({row: program.gate(terms) for row, terms in entries.items()})
            meter.charge(3 * len(column), 0, len(names) * len(matrix))
            yield
    word = yield from _with_repeats_joined(word, blocks, program, meter)
    vector: Block = [{0: program.one}]
    for name in word:
        vector = yield from _times(vector, blocks[name], program)
    return vector[0][0]


def _with_repeats_joined(word: list[int], blocks: list[Block], program: Program, meter: Meter) -> Pausing[list[int]]:
    """Re-Pair: the commonest two neighbours become one block, for as long as that saves more than it costs."""
    while len(word) > 1:
        [(pair, _)] = Counter(pairwise(word)).most_common(1)
        shorter: list[int] = []
        for name in word:
            if shorter and (shorter[-1], name) == pair:
                shorter[-1] = len(blocks)
            else:
                shorter.append(name)
        left, right = (blocks[name] for name in pair)
        cost = sum(len(left[middle]) for middle in chain.from_iterable(right))
        entries = sum(len(set[int]().union(*map(left.__getitem__, column))) for column in right)
        meter.charge(2 * len(word) + cost / 5)
        if (len(word) - len(shorter)) * (sum(map(len, left + right)) - entries) <= cost:
            break
        blocks.append((yield from _times(left, right, program)))
        word = shorter
    return word


def _times(left: Block, right: Block, program: Program) -> Pausing[Block]:
    product: Block = []
    for column in right:
        entries: dict[int, list[tuple[int, int]]] = {}
        for middle, second in column.items():
            for row, first in left[middle].items():
                entries.setdefault(row, []).append((first, second))
        product.append({row: program.gate(terms) for row, terms in entries.items()})
        yield
    return product
