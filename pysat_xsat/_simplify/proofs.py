"""The simplifications that need a SAT solver, in the order in which they help each other."""

from functools import partial
from itertools import combinations

from .elimination import Clauses, Elimination
from .implied import Implied
from .oracle import Oracle
from .rules import MOST_GROWTH, reduce
from .workspace import Workspace

SHORT_GROUP = 8


def simplify_by_proofs(work: Workspace, effort: float) -> float:
    """Keeps the weighted, projected count of a reduced workspace. Spends about the effort at most, and says what."""
    left = effort
    _dissolve_hidden_groups(work)
    stages = _fix, _shorten, _eliminate
    for done, stage in enumerate(stages):
        if work.refuted or not work.plain:
            break
        allowance = left / (len(stages) - done)  # what a stage leaves over goes to the later ones
        with Oracle(work, allowance) as oracle:
            stage(work, oracle)
            left -= allowance - oracle.effort
        reduce(work, MOST_GROWTH)
    return effort - left


def _dissolve_hidden_groups(work: Workspace) -> None:
    """Resolution can remove a hidden variable only from plain clauses, so its short groups become those."""
    short = [
        index
        for index, group in work.clauses.items()
        if len(group) <= SHORT_GROUP and not work.hidden.isdisjoint(map(abs, group))
    ]
    groups = [list(work.remove_clause(index)) for index in short]
    pairs = ((-a, -b) for group in groups for a, b in combinations(group, 2))
    if groups:
        work.replace_plain([*map(sorted, work.plain.values()), *groups, *pairs])


def _fix(work: Workspace, oracle: Oracle) -> None:
    implied = Implied(work, oracle)
    implied.find_backbone()
    implied.find_equivalences()
    for clause in [[literal] for literal in implied.units] + [[a, -b] for a, b in implied.equal]:
        work.add_clause(clause)
    work.control.tally("backbone", len(implied.units))
    work.control.tally("equivalent", len(implied.equal))


def _shorten(work: Workspace, oracle: Oracle) -> None:
    implied = Implied(work, oracle)
    implied.vivify()
    work.replace_plain([implied.shortened.get(index) or sorted(clause) for index, clause in work.plain.items()])
    work.control.tally("vivified", len(implied.shortened))


def _eliminate(work: Workspace, oracle: Oracle) -> None:
    """Beside hidden variables, being defined is not enough: it would have to be by the shown ones."""
    hidden = work.hidden & work.variables
    candidates = [
        variable
        for variable in sorted(hidden or work.variables)
        if not work.degree(variable) and not work.occurs_aggregate.get(variable)
        if work.weight(variable) == 1 == work.weight(-variable)
    ]
    elimination = Elimination(work, oracle)
    elimination.run(candidates, None if hidden else partial(_is_defined, oracle))
    work.replace_plain(sorted(map(sorted, elimination.clauses())))
    for variable in elimination.gone:
        work.retire(variable)
    work.control.tally("eliminated", len(elimination.gone))


def _is_defined(oracle: Oracle, variable: int, clauses: Clauses) -> bool:
    """It is, unless some model meets all its clauses without it."""
    asked = oracle.new_variable()
    for clause in clauses:
        oracle.add([-asked, *(oracle.names[literal] for literal in clause if abs(literal) != variable)])
    is_defined = oracle.refutes([asked])
    oracle.add([-asked])
    return bool(is_defined)
