"""Clusters that are too large to be a cardinality encoding, and so not worth the search for one."""

from collections.abc import Iterator, Sequence, Set
from itertools import compress

from ..._formula.incidence import clusters_of, is_dense
from ..._formula.literals import variables_of
from ..._runtime.control import Control
from ._index import Literals

FEWEST_CLAUSES = 1000  # a smaller cluster is searched in no time


def oversized(clauses: Sequence[Literals], hidden: Set[int], control: Control) -> set[int]:
    """Their hidden variables. Such a cluster is mostly a weighted sum, which `_rephrase/` takes as it is.

    In the encoding of one limit, the wires are implied one at a time. Other hidden variables may be its inputs.
    """
    if len(clauses) < FEWEST_CLAUSES:
        return set()
    heads = map(len, map(set(hidden).intersection, control.paced(clauses)))
    two_way = variables_of(compress(clauses, map((1).__lt__, heads))) & hidden
    found: set[int] = set()
    for cluster, wires in _large_clusters(clauses, hidden - two_way, control):
        if len(cluster) > 2 * len(wires):  # a sorting network has fewer
            found |= wires
    if two_way:
        for cluster, wires in _large_clusters(clauses, hidden, control):
            if is_dense(cluster, wires) and 2 * len(wires & two_way) > len(wires):  # an equation
                found |= wires
    return found


def _large_clusters(
    clauses: Sequence[Literals], wires: Set[int], control: Control
) -> Iterator[tuple[list[Literals], set[int]]]:
    """Those with more clauses than pairs of inputs, and their own wires. Of `CardEnc`'s, only networks have so many."""
    clusters, _ = clusters_of(clauses, set(wires), control)
    for cluster in (own for own in control.paced(clusters) if len(own) >= FEWEST_CLAUSES):
        scope = variables_of(cluster)
        if len(cluster) > len(scope - wires) ** 2:
            yield cluster, scope & wires
