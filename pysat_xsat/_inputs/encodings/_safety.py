"""The conditions under which clauses may be read as an encoding without being told to."""

from collections.abc import Iterable, Sequence
from itertools import chain

_CONFLICT_LIMIT = 2000  # an encoding is refuted in a handful
_PROPAGATIONS_PER_VARIABLE = 50


def may_hold_encoding(clauses: Sequence[Sequence[int]]) -> bool:
    """A cheap necessary condition for `Decoded.has_exactly_one`.

    Every encoding of exactly-one has a clause of three or more literals, and a shorter clause with a literal whose
    negation occurs too.
    """
    if min(map(len, clauses), default=3) > 2 or max(map(len, clauses)) < 3:
        return False
    negations = {-literal for clause in clauses if len(clause) < 3 for literal in clause}
    return not negations.isdisjoint(chain.from_iterable(clauses))


def refuted_as_xsat(clauses: Iterable[Sequence[int]]) -> bool:
    """True only if no assignment makes exactly one literal of each clause true. Gives up with False."""
    from pysat.solvers import Minisat22

    dense: dict[int, int] = {}
    top = 0
    with Minisat22() as solver:
        for clause in clauses:
            if len(clause) == 0:
                return True
            for literal in clause:
                if literal not in dense:
                    top += 1
                    dense[literal], dense[-literal] = top, -top
            first, *others = literals = [dense[literal] for literal in clause]
            solver.add_clause(literals)
            earlier = first  # true if any literal so far is
            for literal in others:
                top += 1
                for implied in [-earlier, -literal], [-earlier, top], [-literal, top]:
                    solver.add_clause(implied)
                earlier = top
        solver.conf_budget(_CONFLICT_LIMIT)
        solver.prop_budget(_PROPAGATIONS_PER_VARIABLE * top + 100_000)
        return solver.solve_limited(expect_interrupt=True) is False
