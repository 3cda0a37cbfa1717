"""Other constraints as exactly-one clauses. The old variables determine every new one, so the count is kept."""

from collections.abc import Iterator
from itertools import accumulate

from .._control import Control
from .._errors import LimitError
from .._formula import Bound, Clause, Formula

MAX_BOUND_STATES = 5_000_000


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


def bound_as_clauses(bound: Bound, fresh: Iterator[int], control: Control) -> list[Clause]:
    """A path through the layers of partial sums, with one variable for each step that it can take.

    Sums from which the bound holds whatever follows are one state, and sums from which it cannot hold are left out.
    """
    remaining = [*accumulate(reversed(bound.coefficients), initial=0)][::-1]
    if max(bound.low, 0) > min(bound.high, remaining[0]):
        return [[]]
    clauses: list[Clause] = []
    arrivals: dict[int | None, list[int]] = {0: []}  # partial sum, or None once it is safe -> the steps into it
    for position, (literal, coefficient) in enumerate(zip(bound.literals, bound.coefficients)):
        rest = remaining[position + 1]
        following: dict[int | None, list[int]] = {}
        taken = []
        for total, steps_in in control.paced(arrivals.items()):
            steps_out = []
            for gain in (0, coefficient):
                after = None if total is None else total + gain
                if after is not None and (after > bound.high or after + rest < bound.low):
                    continue
                if after is not None and bound.low <= after and after + rest <= bound.high:
                    after = None
                steps_out.append(next(fresh))
                following.setdefault(after, []).append(steps_out[-1])
                if gain:
                    taken.append(steps_out[-1])
            if position:
                unvisited = next(fresh)
                clauses += [[*steps_in, unvisited], [*steps_out, unvisited]]
            else:
                clauses.append(steps_out)
        clauses.append([-literal, *taken])
        arrivals = following
        if len(clauses) > 2 * MAX_BOUND_STATES:
            raise LimitError(f"a bound on {len(bound.literals)} literals has over {MAX_BOUND_STATES:,} partial sums")
    return clauses
