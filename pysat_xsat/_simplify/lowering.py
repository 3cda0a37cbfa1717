"""Other constraints as exactly-one clauses. The old variables determine every new one, so the count is kept."""

from collections.abc import Iterator

from .._formula import Clause, Formula
from .._runtime.control import Control
from .bounds import bound_as_clauses


def lower(formula: Formula, fresh: Iterator[int], control: Control) -> list[Clause]:
    """Exactly-one clauses for everything but the plain clauses. `fresh` supplies unused variables."""
    clauses = formula.exactly_one + [[*group, next(fresh)] for group in control.paced(formula.at_most_one)]
    for bound in formula.bounds:
        clauses += bound_as_clauses(bound, fresh, control)
    return clauses


def plain_as_clauses(clause: Clause, fresh: Iterator[int]) -> list[Clause]:
    """At least one literal is true. Folds the clause with "or", which has one variable per row of its truth table."""
    if len(clause) < 2:
        return [clause]
    clauses: list[Clause] = []
    earlier = clause[0]
    for literal in clause[1:-1]:
        both, only_earlier, only_literal, neither = (next(fresh) for _ in range(4))
        clauses += [[-earlier, both, only_earlier], [-literal, both, only_literal], [earlier, only_literal, neither]]
        earlier = -neither
    return [*clauses, [-earlier, -clause[-1], next(fresh)]]
