"""The condition under which clauses may be read as an encoding without being told to."""

from collections.abc import Iterable, Sequence

_CONFLICT_LIMIT = 2000  # an encoding is refuted in a handful
_PROPAGATIONS_PER_VARIABLE = 50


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
