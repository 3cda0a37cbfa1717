"""Figure 5, #XSAT: the seven cases for any reduced formula.

Cases 1, 2, 3 and 5 are Cases 1, 2, 4 and 5 of Figure 4, and share their functions. Every branch comes back here,
because a substitution can raise a degree or mix signs. So in a count those four always fire under this figure's name.
"""

from collections.abc import Iterator

from .figure4 import FIGURE_4, common_pair, disjoint_components, empty_clause, empty_formula
from .node import Node
from .steps import Branch, Case, Figure, Handover, on_literal


def mixed_signs(node: Node) -> Iterator[Branch]:
    """Case 4. x occurs at least twice, and ¬x at least three times."""
    mixed = (x for x in node.paced(node.literals) if 2 <= node.occurrences(x) <= node.occurrences(-x) >= 3)
    yield from map(on_literal, node.by_reach(mixed))


def high_degree(node: Node) -> Iterator[Branch]:
    """Case 6. x occurs at least four times."""
    yield from map(on_literal, node.by_reach(x for x in node.paced(node.literals) if node.degree(x) >= 4))


def low_degree(node: Node) -> Iterator[Handover]:
    """Case 7. No variable occurs more than three times."""
    if node.max_degree <= 3:
        yield Handover(FIGURE_4)


FIGURE_5: Figure = (
    Case("figure5_case1", empty_clause),
    Case("figure5_case2", empty_formula),
    Case("figure5_case3", disjoint_components),
    Case("figure5_case4", mixed_signs, (7, 5)),
    Case("figure5_case5", common_pair, (7, 2)),
    Case("figure5_case6", high_degree, (13, 1)),
    Case("figure5_case7", low_degree),
)
