"""Warnings about encodings that are all there, but whose auxiliary variables cannot be dropped."""

from collections import Counter
from collections.abc import Sequence, Set
from itertools import chain

from ..messages import listing
from ._runs import Run


def shared_variables(runs: Sequence[Run]) -> set[int]:
    """The auxiliary variables of one encoding that another has as auxiliary or as input."""
    cells = list(chain.from_iterable(run.auxiliary for run in runs))
    distinct = set(cells)
    shared = distinct.intersection(map(abs, chain.from_iterable(run.inputs for run in runs)))
    if len(distinct) < len(cells):
        shared.update(variable for variable, owners in Counter(cells).items() if owners > 1)
    return shared


def collision_doubts(runs: Sequence[Run]) -> list[str]:
    distinct = {(tuple(run.inputs), tuple(run.auxiliary)): run for run in runs}  # a plain repeat does no harm
    if not (shared := shared_variables(list(distinct.values()))):
        return []
    return [
        f"auxiliary variables collide: several encodings use {listing(sorted(shared))}, each for its own purpose. The "
        "formula is counted as written. Give all encoders one IDPool that starts above your variables (or a "
        "growing top_id), or pass the encoded objects as a list"
    ]


def variable_doubts(entangled: Sequence[Run], circuits: Sequence[set[int]], keep: Set[int]) -> list[str]:
    remedy = "name the variables to count with projection= or vpool="
    for run in entangled:
        if keep.isdisjoint(run.auxiliary):
            return [
                f"an encoding's auxiliary variables ({listing(sorted(run.auxiliary))}) occur in other clauses too, so "
                "they are counted. If they collide with your own, give the encoder an IDPool or a top_id above "
                f"your variables; otherwise {remedy}"
            ]
    if counted := sorted(set[int]().union(*circuits) - keep):
        return [
            f"the clauses on {listing(counted)} look like a cardinality encoding but match none of PySAT's, "
            f"so these variables are counted; {remedy}"
        ]
    return []
