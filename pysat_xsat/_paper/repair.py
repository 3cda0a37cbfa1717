"""Further steps, for a formula on which no choice of its printed case keeps the bound.

docs/algorithm.md proves that one of them then does.
"""

from collections.abc import Iterator

from .figure4 import halvings
from .node import Node
from .steps import Branch, on_groups, on_literal

BOUND = 1.1995


def repairs(node: Node) -> Iterator[Branch]:
    yield from variable_of_degree_three(node)
    yield from four_clause_with_singleton(node)


def variable_of_degree_three(node: Node) -> Iterator[Branch]:
    """Repair A. It need not lie in the clause that the printed case is about."""
    return map(on_literal, node.by_reach(x for x in node.literals if node.degree(x) >= 3))


def four_clause_with_singleton(node: Node) -> Iterator[Branch]:
    """Repair B. The split of Case 8, also where the neighbour is a 3-clause, or a longer clause with a singleton."""
    return (on_groups(*halves) for clause in node.clauses(4, singletons=1) for halves in halvings(clause))
