"""Figure 4, #XSAT₃: the twelve cases for a reduced formula whose variables have one sign and degree at most 3.

Some case always fits. A reduced clause has at least three literals and at most one singleton. Cases 6, 7, 9, 11 and
12 thus take every clause but a 4-clause with a singleton, and if there are no others, two of those meet in Case 8.

A case yields first the choice of literals that its proof has in mind.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

from .exhaustive import mc
from .node import Node
from .steps import Answer, Branch, Case, Figure, Split, on_groups, on_literal


def empty_clause(node: Node) -> Iterator[Answer]:
    """Case 1. Reduce met a clause that nothing can satisfy."""
    if node.work.refuted:
        yield Answer(0)


def empty_formula(node: Node) -> Iterator[Answer]:
    """Case 2. The empty assignment is a model."""
    if not node.work.clauses:
        yield Answer(1)


def few_clauses(node: Node) -> Iterator[Answer]:
    """Case 3. At most four clauses go to MC."""
    if len(node.work.clauses) <= 4:
        yield Answer(mc(node.work))


def disjoint_components(node: Node) -> Iterator[Split]:
    """Case 4. The counts of components multiply."""
    if len(node.parts) > 1:
        yield Split(node.parts)


def common_pair(node: Node) -> Iterator[Branch]:
    """Case 5. Of the literals that two clauses share, x and y have the highest degrees. They are never both true."""
    for common in node.overlaps():
        common.sort(key=node.degree, reverse=True)
        highest, second = map(node.degree, common[:2])
        tied = [literal for literal in common if node.degree(literal) == second]
        for x, y in combinations(tied, 2) if highest == second else ((common[0], y) for y in tied):
            yield Branch([[[x, y]], [[-x], [-y]]])


def three_clause_meets_full_four_clause(node: Node) -> Iterator[Branch]:
    """Case 6.1. x lies in a 3-clause and in (x ∨ p ∨ q ∨ r), which has no singleton."""
    for clause in node.clauses(4, singletons=0):
        if any(len(other) == 3 for x in clause for other in node.holders(x)):
            yield from (on_groups(*halves) for halves in halvings(clause))


def three_clause(node: Node) -> Iterator[Branch]:
    """Case 6.2. x lies in a 3-clause and is no singleton."""
    literals = (x for clause in node.work.clauses.values() if len(clause) == 3 for x in clause)
    yield from _on_shared_literals(node, literals)


def full_four_clause(node: Node) -> Iterator[Branch]:
    """Case 7. (x ∨ y ∨ z ∨ p) has no singleton."""
    for clause in node.clauses(4, singletons=0):
        yield from (on_groups(*halves) for halves in halvings(clause))


def adjacent_four_clauses(node: Node) -> Iterator[Branch]:
    """Case 8. In (x ∨ y ∨ z ∨ p), p is a singleton and z lies in another 4-clause, at best in nothing else."""
    for degree in (2, 3):
        for *shared, p in node.clauses(4, singletons=1):
            for z, (x, y) in _each_and_rest(shared):
                if node.degree(z) == degree and sum(len(clause) == 4 for clause in node.holders(z)) > 1:
                    yield on_groups([x, y], [z, p])


def full_five_clause(node: Node) -> Iterator[Branch]:
    """Case 9. (x ∨ y ∨ z ∨ p ∨ q) has no singleton."""
    for clause in node.clauses(5, singletons=0):
        for q, rest in _each_and_rest(node.by_reach(clause)):
            yield from (on_groups(*halves, [q]) for halves in halvings(rest))


def four_clause_among_long_ones(node: Node) -> Iterator[Branch]:
    """Case 10. In (x ∨ y ∨ z ∨ p), p is a singleton and each of the others lies in a clause of six or more."""
    for *shared, p in node.clauses(4, singletons=1):
        if all(any(len(clause) >= 6 for clause in node.holders(literal)) for literal in shared):
            for z, (x, y) in _each_and_rest(shared[::-1]):
                yield on_groups([x], [y], [z, p])


def long_clause(node: Node) -> Iterator[Branch]:
    """Case 11. x lies in a clause of six or more and is no singleton."""
    literals = (x for clause in node.work.clauses.values() if len(clause) >= 6 for x in clause)
    yield from _on_shared_literals(node, literals)


def five_clause_with_singleton(node: Node) -> Iterator[Branch]:
    """Case 12. In (x ∨ y ∨ z ∨ p ∨ q), q is a singleton."""
    for *shared, q in node.clauses(5, singletons=1):
        for z, x, y, p in permutations(node.by_reach(shared)):
            if x < y:
                yield on_groups([x, y], [z], [p, q])


def _on_shared_literals(node: Node, literals: Iterator[int]) -> Iterator[Branch]:
    return (on_literal(x) for x in node.by_reach(literals) if node.degree(x) > 1)


def _each_and_rest(literals: list[int]) -> Iterator[tuple[int, list[int]]]:
    return ((literal, [other for other in literals if other != literal]) for literal in literals)


def halvings(literals: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """The three ways to pair four literals."""
    return (([literals[0], partner], rest) for partner, rest in _each_and_rest(literals[1:]))


FIGURE_4: Figure = (
    Case("figure4_case1", empty_clause),
    Case("figure4_case2", empty_formula),
    Case("figure4_case3", few_clauses),
    Case("figure4_case4", disjoint_components),
    Case("figure4_case5", common_pair, (7, 2)),
    Case("figure4_case6.1", three_clause_meets_full_four_clause, (4, 4)),
    Case("figure4_case6.2", three_clause, (7, 2)),
    Case("figure4_case7", full_four_clause, (4, 4)),
    Case("figure4_case8", adjacent_four_clauses, (4, 4)),
    Case("figure4_case9", full_five_clause, (5, 5, 9)),
    Case("figure4_case10", four_clause_among_long_ones, (9, 9, 3)),
    Case("figure4_case11", long_clause, (10, 1)),
    Case("figure4_case12", five_clause_with_singleton, (5, 9, 5)),
)
