"""A formula in the fewest and plainest constraints, whichever way they were stated."""

from collections.abc import Iterator
from itertools import chain

from .._formula import Formula
from .._formula.cliques import merge_conflicts
from .._formula.literals import variables_of
from .._formula.sums import convert_sums
from .._runtime.control import Control
from .bounds import bound_as_clauses

LARGEST_SUM = 1 << 60  # the kernels add partial sums in machine words; a larger bound becomes clauses


def regrouped(formula: Formula, fresh: Iterator[int], control: Control) -> Formula:
    """The same constraints, with no at-most-one group: each gets a new variable that stands for "none"."""
    whole = Formula(formula.exactly_one, formula.at_most_one, formula.at_least_one)
    whole.extend(convert_sums(control.paced(formula.bounds)))
    whole.parities, whole.colourings = formula.parities, formula.colourings
    if 2 in map(len, chain(whole.at_least_one, whole.at_most_one)) or (whole.at_least_one and whole.at_most_one):
        _recover_groups(whole, control)
    whole.exactly_one += [[*group, next(fresh)] for group in control.paced(whole.at_most_one)]
    whole.at_most_one = []
    for bound in whole.bounds:
        whole.exactly_one += bound_as_clauses(bound, fresh, control) if sum(bound.coefficients) > LARGEST_SUM else []
    whole.bounds = [bound for bound in whole.bounds if sum(bound.coefficients) <= LARGEST_SUM]
    return whole


def _recover_groups(formula: Formula, control: Control) -> None:
    known, repeating = Formula(), Formula()
    clauses = formula.at_least_one[:]
    for group in control.paced(formula.exactly_one):
        (known if len(set(map(abs, group))) == len(group) else repeating).exactly_one.append(group)
    for group in control.paced(formula.at_most_one):
        if len(group) == 2:
            clauses.append((-group[0], -group[1]))
        else:
            (known if len(set(map(abs, group))) == len(group) else repeating).at_most_one.append(group)
    merged = merge_conflicts(clauses, known, control) + repeating
    formula.exactly_one, formula.at_most_one, formula.at_least_one = merged.exactly_one, [], merged.at_least_one
    # Reduce spares the variables of other constraints. Where that is most, a pair is cheaper as the clause it was.
    spared = variables_of(control.paced(merged.at_least_one))
    keeps_pairs = 2 * len(spared) < len(merged.variables())
    for group in merged.at_most_one:
        if len(group) > 2 or keeps_pairs:
            formula.at_most_one.append(group)
        elif len(group) == 2:
            formula.at_least_one.append((-group[0], -group[1]))
