"""Hidden variables that the others determine. Counting them changes nothing, and spares the search for projections."""

from collections.abc import Iterator
from itertools import chain, count
from typing import Any

from .._simplify import Workspace

PROOF_CONFLICTS = 500
FAILED_PROOFS = 64  # after so many, the remaining variables stay hidden


def reveal_by_clauses(work: Workspace) -> None:
    """An exactly-one clause is an equation, so it determines its last unknown variable."""
    paced = work.control.paced
    unknown = {index: work.hidden.intersection(map(abs, clause)) for index, clause in paced(work.clauses.items())}
    pending = [index for index, variables in unknown.items() if len(variables) == 1]
    for index in _draining(pending):
        work.control.check()
        clause = work.clauses[index]
        for variable in [variable for variable in unknown[index] if clause.get(variable) != clause.get(-variable)]:
            _reveal(work, variable)
            for other in {*work.occurs.get(variable, ()), *work.occurs.get(-variable, ())}:
                unknown[other].remove(variable)
                if len(unknown[other]) == 1:
                    pending.append(other)


def reveal_by_proof(work: Workspace) -> None:
    """Padoa's method: a variable is determined if two models that agree on the shown ones cannot differ on it."""
    from pysat.solvers import Solver

    hidden = sorted(work.hidden & work.variables)
    fresh = count(1)
    first = {variable: next(fresh) for variable in sorted(work.variables)}
    second = first | {variable: next(fresh) for variable in hidden}
    with Solver(name="minisat22") as solver:
        for names in (first, second):
            _load(solver, work, names, fresh)
        failures = 0
        doubtful = set(hidden)
        for variable in hidden:
            if variable not in doubtful or failures == FAILED_PROOFS:
                continue
            work.control.check()
            solver.conf_budget(PROOF_CONFLICTS)
            solver.prop_budget(1_000_000)
            # With expect_interrupt, PySAT leaves the handling of Ctrl-C to Python.
            differs = solver.solve_limited([first[variable], -second[variable]], expect_interrupt=True)
            if differs is False:
                _reveal(work, variable)
                solver.append_formula([[-first[variable], second[variable]], [first[variable], -second[variable]]])
                continue
            failures += 1
            if differs:
                true = set(solver.get_model())
                doubtful = {other for other in doubtful if (first[other] in true) == (second[other] in true)}


def _reveal(work: Workspace, variable: int) -> None:
    work.hidden.remove(variable)
    work.touched.add(variable)


def _draining(stack: list[int]) -> Iterator[int]:
    while stack:
        yield stack.pop()


def _load(solver: Any, work: Workspace, names: dict[int, int], fresh: Iterator[int]) -> None:
    def renamed(literal: int) -> int:
        return names[literal] if literal > 0 else -names[-literal]

    for clause in work.control.paced(chain(work.clauses.values(), work.plain.values())):
        solver.add_clause(list(map(renamed, clause)))
    for clause in work.clauses.values():  # the sides are left out, which can only make a proof fail
        work.control.check()
        seen, *rest = map(renamed, clause)  # true if a literal so far is
        for literal in rest:
            following = next(fresh)
            solver.append_formula([[-seen, -literal], [-seen, following], [-literal, following]])
            seen = following
