"""Other constraints as exactly-one clauses, for the paper's algorithm. The old variables determine every new one."""

from collections.abc import Iterator, Sequence

from .._formula import Clause, Formula
from .._runtime.control import Control
from .bounds import bound_as_clauses


def lower(formula: Formula, fresh: Iterator[int], control: Control) -> list[Clause]:
    """`fresh` supplies unused variables."""
    clauses = formula.exactly_one + [[*group, next(fresh)] for group in control.paced(formula.at_most_one)]
    for clause in control.paced(formula.at_least_one):
        clauses += plain_as_clauses(clause, fresh)
    for bound in formula.bounds:
        clauses += bound_as_clauses(bound, fresh, control)
    for parity in control.paced(formula.parities):
        clauses += parity_as_clauses(parity, fresh)
    for classes in control.paced(formula.colourings):
        clauses += colouring_as_clauses(classes, fresh)
    return clauses


def parity_as_clauses(literals: Clause, fresh: Iterator[int]) -> list[Clause]:
    """An odd number of the literals is true. Folds them with "xor"."""
    if not literals:
        return [()]
    clauses: list[Clause] = []
    earlier = literals[0]
    for literal in literals[1:]:
        both, only_earlier, only_literal, odd = (next(fresh) for _ in range(4))
        clauses += [[-earlier, both, only_earlier], [-literal, both, only_literal], [-odd, only_earlier, only_literal]]
        earlier = odd
    return [*clauses, [earlier]]


def colouring_as_clauses(classes: Sequence[Clause], fresh: Iterator[int]) -> list[Clause]:
    """At most one class has a true literal."""
    clauses: list[Clause] = []
    used = [_any_of(literals, fresh, clauses) for literals in classes if literals]
    return [*clauses, [*used, next(fresh)]]


def plain_as_clauses(clause: Clause, fresh: Iterator[int]) -> list[Clause]:
    """At least one literal is true."""
    if len(clause) < 2:
        return [clause]
    clauses: list[Clause] = []
    earlier = _any_of(clause[:-1], fresh, clauses)
    return [*clauses, [-earlier, -clause[-1], next(fresh)]]


def _any_of(literals: Clause, fresh: Iterator[int], clauses: list[Clause]) -> int:
    """A literal for their "or", defined by new `clauses`. Each step has one variable per row of its truth table."""
    earlier = literals[0]
    for literal in literals[1:]:
        both, only_earlier, only_literal, neither = (next(fresh) for _ in range(4))
        clauses += [[-earlier, both, only_earlier], [-literal, both, only_literal], [earlier, only_literal, neither]]
        earlier = -neither
    return earlier
