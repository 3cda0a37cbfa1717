"""The models of a `Source`, found without any engine."""

from collections.abc import Iterable
from itertools import combinations, product

from pysat.solvers import Minisat22

from pysat_xsat._formula import Formula
from pysat_xsat._inputs import Source


def models(formula: Formula, over: Iterable[int]) -> set[tuple[int, ...]]:
    """The projection of the formula on the variables, from encodings that are too naive to be wrong."""
    over = list(over)
    dense = {variable: index for index, variable in enumerate(sorted(formula.variables() | set(over)), 1)}
    dense |= {-variable: -index for variable, index in dense.items()}
    clauses = [list(clause) for clause in formula.exactly_one + formula.at_least_one]
    for group in formula.exactly_one + formula.at_most_one:
        clauses += [[-first, -second] for first, second in combinations(group, 2)]
    for bound in formula.bounds:
        for values in product([False, True], repeat=len(bound.literals)):
            if not bound.low <= sum(c for c, true in zip(bound.coefficients, values) if true) <= bound.high:
                clauses.append([-lit if true else lit for lit, true in zip(bound.literals, values)])
    if [] in clauses:
        return set()
    found = set()
    with Minisat22([[dense[lit] for lit in clause] for clause in clauses] + [[len(dense) + 1]]) as solver:
        while solver.solve():
            true = set(solver.get_model())
            model = tuple(variable if dense[variable] in true else -variable for variable in over)
            found.add(model)
            solver.add_clause([-dense[literal] for literal in model])
    return found


def count(source: Source) -> int:
    """The count over the source's variables, which must determine every helper."""
    counted = len(models(source.formula, source.variables))
    assert len(models(source.formula, source.formula.variables() | set(source.variables))) == counted
    return counted
