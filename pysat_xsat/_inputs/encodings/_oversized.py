"""Clusters that are too large to be a cardinality encoding, and so not worth the search for one."""

from collections.abc import Sequence, Set
from itertools import compress

from ..._formula.incidence import clusters_of
from ..._runtime.control import Control
from ..values import variables_of
from ._index import Literals

FEWEST_CLAUSES = 1000  # a smaller cluster is searched in no time


def oversized(clauses: Sequence[Literals], hidden: Set[int], control: Control) -> set[int]:
    """Their hidden variables. Only those count that are implied one at a time, as in the encoding of one limit.

    Such a cluster is mostly a weighted sum, which `_rephrase/` recovers from the clauses as they are.
    """
    if len(clauses) < FEWEST_CLAUSES:
        return set()
    heads = map(len, map(set(hidden).intersection, control.paced(clauses)))
    inner = set(hidden - variables_of(compress(clauses, map((1).__lt__, heads))))
    clusters, _ = clusters_of(clauses, inner, control)
    found: set[int] = set()
    for cluster in (own for own in control.paced(clusters) if len(own) >= FEWEST_CLAUSES):
        scope = variables_of(cluster)
        # Of `CardEnc`'s, only a sorting network has more clauses than pairs of inputs, and it has few for each wire.
        if len(cluster) > max(len(scope - inner) ** 2, 2 * len(scope & inner)):
            found |= scope & inner
    return found
