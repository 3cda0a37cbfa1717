"""What the finders of encodings report, and whether there is any use in loading them."""

from collections.abc import Sequence, Set
from operator import neg
from typing import NamedTuple

from ..._formula import Clause
from ..._formula.literals import literals_of


class Found(NamedTuple):
    rest: Sequence[Clause]
    pairwise: list[list[int]]  # literals whose pairs stand in a row among the rest
    limits: Sequence[tuple[Sequence[int], int, bool]] = ()  # (inputs, bound, whether it is an equality)
    auxiliary: Set[int] = frozenset()
    inputs: Set[int] = frozenset()
    witnesses: Sequence[Sequence[Clause]] = ()  # each may serve as `Decoded.witness`
    collisions: Sequence[str] = ()
    doubts: Sequence[str] = ()
    untouched: Sequence[Clause] = ()  # beside the rest


def has_both_signs(clauses: Sequence[Clause]) -> bool:
    """Some helper of every encoding is both implied and implies."""
    literals = literals_of(clauses)
    return not literals.isdisjoint(map(neg, literals))
