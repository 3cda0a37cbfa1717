"""Counted variables that may be somebody's helpers: they lie in no known constraint, and nothing determines them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from .._formula import Clause, Formula
from .._formula.literals import variables_of
from .._runtime.control import Control
from .._runtime.solvers import new_solver
from .messages import listing
from .satisfiability import Numbering, solve_briefly
from .source import Source

_REMEDY = "name the variables to count with projection= or vpool="


def doubt_about_helpers(source: Source, control: Control) -> str | None:
    """Costs one pass over a formula that has no suspect, and otherwise two short SAT calls as well."""
    assert source.trusted is not None
    if not source.variables:
        return (
            "the formula has no variable, so its count says nothing: an encoder returns no clause for a bound that "
            f"cannot be broken. Use add_atmost or add_atleast, or {_REMEDY}"
        )
    trusted = source.trusted | source.stated.variables()
    stated = source.stated.variables().union(source.circuit.variables(), *(p.native_variables() for p in source.parts))
    suspects = (_suspects(source.formula, trusted, control) - stated).intersection(source.variables)
    if suspects and (doubt := _doubt_by_solver(source.formula, sorted(suspects), control)):
        return doubt
    written = trusted.union(*(part.variables() for part in source.parts))
    if unused := list(islice((variable for variable in source.variables if variable not in written), 6)):
        return f"the count doubles for each declared variable that is in no constraint: {listing(unused)}; {_REMEDY}"
    return None


def _suspects(formula: Formula, trusted: set[int], control: Control) -> set[int]:
    """The variables that do what a helper does: follow from some literals, or pass that on to others.

    Only a whole constraint vouches for its variables. A clique does not, since whatever each member implies completes
    one. A clause of one sign is itself a bound, and `CardEnc` writes "at least one" and "not all" in just that way.
    """
    conflicts = [*formula.at_most_one, *((-pair[0], -pair[1]) for pair in formula.at_least_one if len(pair) == 2)]
    rivals = Counter(chain.from_iterable(control.paced(conflicts)))  # in how many conflicts each literal is
    links = (literal for literal in rivals if -literal in rivals)
    mixed = filter(_is_mixed, control.paced(chain(conflicts, formula.at_least_one)))
    vouched = trusted.union(map(abs, chain(*formula.exactly_one, *(bound.literals for bound in formula.bounds))))
    suspects = set(map(abs, chain(links, chain.from_iterable(mixed)))) - vouched
    # Even a whole constraint may be the top of an encoding, if all its literals are consequences and nothing more.
    exact = [group for group in control.paced(formula.exactly_one) if len(group) > 1]
    exact += [(-group[0], -group[1]) for group in exact if len(group) == 2]  # a pair reads both ways
    restricted = rivals + Counter(chain.from_iterable(exact))
    for group in control.paced(chain(exact, formula.at_most_one)):
        if len(group) > 1 and all(-literal in rivals and restricted[literal] == 1 for literal in group):
            suspects.update(map(abs, group))
    # A helper that is implied and has no further use only conflicts with earlier variables that have one.
    used = vouched | variables_of(control.paced(formula.at_least_one))
    for group in control.paced(formula.at_most_one):
        if last := max(used.intersection(map(abs, group)), default=0):
            suspects.update(variable for variable in map(abs, group) if variable > last)
    return suspects


def _is_mixed(literals: Clause) -> bool:
    return bool(literals) and min(literals) < 0 < max(literals)


def _doubt_by_solver(formula: Formula, suspects: Sequence[int], control: Control) -> str | None:
    """Padoa's method: can two models agree on all other variables, and differ on a suspect?"""
    numbers = Numbering()
    twins: dict[int, int] = {}
    with new_solver("minicard") as solver:
        differences = []
        for variable in control.paced(suspects):
            twin, differs = numbers.fresh(), numbers.fresh()
            twins[variable], twins[-variable] = twin, -twin
            solver.append_formula([[-differs, numbers[variable]], [-differs, -twin]])
            differences.append(differs)
        for literals, most in control.paced(_as_at_most(formula)):
            copies = [[numbers[literal] for literal in literals]]
            if not twins.keys().isdisjoint(literals):
                copies.append([twins.get(literal) or numbers[literal] for literal in literals])
            for renamed in copies:
                if most == len(renamed) - 1:
                    solver.add_clause([-literal for literal in renamed])
                elif len(set(map(abs, renamed))) == len(renamed):
                    solver.add_atmost(renamed, most)
        any_differs = numbers.fresh()
        solver.add_clause([-any_differs, *differences])
        if solve_briefly(solver, numbers.top) is False:
            return (
                f"the formula has no model, and holds what may be helpers: {listing(suspects)}. If several encodings "
                f"share them, give all encoders one IDPool; to confirm the count, {_REMEDY}"
            )
        control.check()
        answer = solve_briefly(solver, numbers.top, [any_differs])
        if answer is False:
            return None
        if answer:
            true = set(solver.get_model())
            suspects = [v for v in suspects if (numbers[v] in true) != (twins[v] in true)]
    verdict = "are not" if answer else "could not be shown to be"
    return (
        f"some counted variables lie in no recovered constraint and {verdict} determined by the others, such as "
        f"{listing(suspects)}. If they are an encoding's helpers, the count is too high; {_REMEDY}"
    )


def _as_at_most(formula: Formula) -> Iterator[tuple[Clause, int]]:
    """The constraints that MiniCard takes. Leaving one out can only add a warning."""
    for clause in chain(formula.at_least_one, formula.exactly_one):
        yield [-literal for literal in clause], len(clause) - 1
    for group in chain(formula.at_most_one, formula.exactly_one):
        if len(group) > 1:
            yield group, 1
    for literals, coefficients, low, high in formula.bounds:
        if set(coefficients) == {1}:
            yield literals, high
            yield [-literal for literal in literals], len(literals) - low
