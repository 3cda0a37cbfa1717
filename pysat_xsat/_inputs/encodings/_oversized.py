"""Clusters that cannot be a cardinality encoding by their size or kind, and so are not worth the search for one."""

from collections.abc import Sequence, Set
from itertools import compress

from ..._formula.incidence import clusters_of
from ..._formula.literals import variables_of
from ..._runtime.control import Control
from ._index import Literals

FEWEST_CLAUSES = 1000  # a smaller cluster is searched in no time
FEWEST_IN_CIRCUIT = 100  # clauses; sums of integers come as many small circuits


def oversized(clauses: Sequence[Literals], hidden: Set[int], control: Control) -> set[int]:
    """Their hidden variables. Such a cluster is mostly a weighted sum, which `_rephrase/` takes as it is.

    In the encoding of one limit, the wires are implied one at a time. Other hidden variables may be its inputs.
    In an equation or a circuit of adders, most wires are implied both ways.
    """
    if len(clauses) < FEWEST_CLAUSES:
        return set()
    heads = map(len, map(set(hidden).intersection, control.paced(clauses)))
    two_way = variables_of(compress(clauses, map((1).__lt__, heads))) & hidden
    in_circuits, others = _circuits(clauses, hidden, two_way, control) if two_way else (set[int](), clauses)
    return in_circuits | _large_limits(others, hidden - two_way, control)


def _circuits(
    clauses: Sequence[Literals], hidden: Set[int], two_way: Set[int], control: Control
) -> tuple[set[int], list[Literals]]:
    """Their wires, and the clauses of the other large clusters."""
    found, others = set[int](), list[Literals]()
    clusters, _ = clusters_of(clauses, hidden, control)
    for cluster in control.paced(own for own in clusters if len(own) >= FEWEST_IN_CIRCUIT):
        wires = variables_of(cluster) & hidden
        if 2 * len(wires & two_way) > len(wires) and max(map(len, cluster)) <= 3:
            found |= wires
        else:
            others += cluster
    return found, others


def _large_limits(clauses: Sequence[Literals], one_way: Set[int], control: Control) -> set[int]:
    found = set[int]()
    clusters, _ = clusters_of(clauses, one_way, control)
    for cluster in (own for own in control.paced(clusters) if len(own) >= FEWEST_CLAUSES):
        scope = variables_of(cluster)
        wires = scope & one_way
        # Of `CardEnc`'s, only networks have more clauses than pairs of inputs, and they have few for each wire.
        if len(cluster) > max(len(scope - wires) ** 2, 2 * len(wires)):
            found |= wires
    return found
