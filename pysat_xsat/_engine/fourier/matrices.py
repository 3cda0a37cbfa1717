"""The transfer matrices between the narrow places of a sweep. Their entries are polynomials in the sums' variables.

Given the order of a matrix's rows, its columns are sorted and equal ones are joined. That orders the rows of the next.
So two chains that differ only in the names of their states are equal, and a problem that repeats has equal matrices.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from ..._simplify import Aggregate
from .automaton import Edge, Level
from .meter import Meter, Pausing

ROW_BITS = 24

Column = tuple[tuple[int, int], ...]  # (packed row and exponents, coefficient), sorted
Matrix = tuple[Column, ...]
Chain = tuple[Matrix, ...]  # it starts with one row and ends with one column
Table = dict[int, dict[int, int]]  # each state's column so far


class Packing:
    """A row, and above it a signed exponent for each sum, in one integer. To add two multiplies the monomials."""

    def __init__(self, sums: Sequence[Aggregate]) -> None:
        self._width = 1 + max(sum(own.amounts) for own in sums).bit_length()
        self.units = [1 << ROW_BITS + self._width * variable for variable in range(len(sums))]
        self.of_option = Counter[int | None]()
        for unit, own in zip(self.units, sums):
            for literal, amount in zip(own.literals, own.amounts):
                self.of_option[max(literal, ~literal)] += unit * (amount if literal >= 0 else -amount)

    def unpacked(self, packed: int) -> tuple[int, tuple[int, ...]]:
        half = 1 << self._width - 1
        raised = packed + half * sum(self.units)
        return packed % (1 << ROW_BITS), tuple(raised // unit % (2 * half) - half for unit in self.units)


def chain_of(levels: list[Level], packing: Packing, weights: Sequence[int], meter: Meter) -> Pausing[Chain]:
    """It is cut after each level that has no more states than those on either side."""
    matrices: list[Matrix] = []
    table = {0: {0: 1}}
    states = [1, *(level.states for level in levels), 1]
    for at, level in enumerate(levels):
        for edges in level.steps:
            table = yield from _advanced(table, edges, packing, weights, meter, len(levels) * len(level.steps))
        if level.states <= min(states[at], states[at + 2]):
            matrix, rows = _canonical(table.values())
            meter.charge(2 * (terms := sum(map(len, table.values()))), terms)
            matrices.append(matrix)
            table = {state: {row: 1} for state, row in zip(table, rows)}
    assert table == {0: {0: 1}}
    return tuple(matrices)


def swapped(chains: Counter[Chain], packing: Packing, first: int, second: int, meter: Meter) -> Pausing[Counter[Chain]]:
    """The same with two variables in each other's place."""
    step = packing.units[first] - packing.units[second]

    @cache
    def shift(packed: int) -> tuple[int, int]:
        row, exponents = packing.unpacked(packed)
        return row, packed - row + (exponents[second] - exponents[first]) * step

    @cache
    def renamed(matrix: Matrix, rows: tuple[int, ...]) -> tuple[Matrix, tuple[int, ...]]:
        columns = [Counter[int]() for _ in matrix]
        for column, terms in zip(columns, matrix):
            for packed, coefficient in terms:
                row, monomial = shift(packed)
                column[monomial + rows[row]] += coefficient
            meter.charge(5 * len(terms))
        return _canonical(columns)

    found = Counter[Chain]()
    for chain, times in chains.items():
        matrices, rows = [], tuple[int, ...]([0])
        for matrix in chain:
            own, rows = renamed(matrix, rows)
            matrices.append(own)
            meter.charge(5 + sum(map(len, matrix)) / 5)
            yield
        found[tuple(matrices)] += times
    return found


def _advanced(
    table: Table, edges: list[Edge], packing: Packing, weights: Sequence[int], meter: Meter, repeats: int
) -> Pausing[Table]:
    following: Table = {}
    unreported, entries = 10, meter.entries
    for source, target, option in edges:
        column, shift = following.setdefault(target, {}), packing.of_option[option]
        weight = 1 if option is None else weights[option]
        for packed, coefficient in table[source].items():
            packed += shift
            column[packed] = column.get(packed, 0) + weight * coefficient
        if (unreported := unreported + 2 + len(table[source])) > 1000:
            meter.charge(unreported, unreported, repeats * len(edges))
            unreported = 0
            yield
    meter.charge(unreported, entries - meter.entries, repeats)
    yield
    return following


def _canonical(columns: Iterable[dict[int, int]]) -> tuple[Matrix, tuple[int, ...]]:
    """The matrix, and the place of each column in it."""
    listed = [tuple(sorted(column.items())) for column in columns]
    places = {column: place for place, column in enumerate(sorted(set(listed)))}
    if len(places) >> ROW_BITS:
        raise MemoryError
    return tuple(places), tuple(map(places.__getitem__, listed))
