"""A table as a layered, reduced decision diagram whose edges are the options of exactly-one groups.

The columns' values choose one path, so they determine every edge. Rows that end alike share their nodes, so the
engine remembers only what still matters of the earlier columns.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..._formula import Clause
from ..written import Column, Table, literal_column

Node = tuple[tuple[int, int], ...]  # its edges: a value, and a place in the next layer
Layer = dict[Node, int]  # the place of each node


def table_as_groups(table: Table, only_if: Clause, helpers: Iterator[int]) -> list[Clause]:
    columns = [*map(literal_column, only_if), *table.columns]
    assert columns
    groups: list[Clause] = []
    arriving: dict[int, list[int]] = {}
    for column, layer in zip(columns, _diagram(columns, table.rows, len(only_if))):
        leaving, following = _edges(column, layer, helpers, groups)
        if len(layer) > 1:  # every path passes through a layer's only node
            for place, edges in leaving.items():
                groups += _flow(arriving[place], edges, helpers)
        arriving = following
    return groups


def _diagram(columns: Sequence[Column], rows: Sequence[tuple[int, ...]], conditions: int) -> list[Layer]:
    """Built from the last layer up. The first columns are conditions, whose 0 leads to a path that takes any values."""
    layers: list[Layer] = []
    below = dict.fromkeys(((1,) * conditions + row for row in rows), 0)  # the node that each prefix of a row leads to
    anything = 0
    for depth in reversed(range(len(columns))):
        edges: defaultdict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
        for prefix, place in below.items():
            edges[prefix[:-1]].append((prefix[-1], place))
        if depth < conditions:
            edges[(1,) * depth].append((0, anything))
        layer: Layer = {}
        below = {prefix: layer.setdefault(tuple(sorted(own)), len(layer)) for prefix, own in edges.items()}
        if conditions and depth:
            anything = layer.setdefault(tuple(sorted((value, anything) for value, _ in columns[depth])), len(layer))
        layers.append(layer)
    return layers[::-1]


def _edges(
    column: Column, layer: Layer, helpers: Iterator[int], groups: list[Clause]
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The edges' literals, by the node that they leave and by the one that they reach. `groups` ties them to values."""
    ends: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for node, start in layer.items():
        for value, end in node:
            ends[value].append((start, end))
    leaving, arriving = defaultdict(list), defaultdict(list)
    for value, literal in column:
        if len(ends[value]) == 1:
            options = [literal]
        else:
            options = [next(helpers) for _ in ends[value]]
            groups.append((-literal, *options))
        for option, (start, end) in zip(options, ends[value]):
            leaving[start].append(option)
            arriving[end].append(option)
    return leaving, arriving


def _flow(arriving: list[int], leaving: list[int], helpers: Iterator[int]) -> list[Clause]:
    """The path leaves a node if and only if it arrives there."""
    fewer, more = sorted((arriving, leaving), key=len)
    if len(fewer) == 1:
        return [(-fewer[0], *more)]
    elsewhere = next(helpers)
    return [(elsewhere, *arriving), (elsewhere, *leaving)]
