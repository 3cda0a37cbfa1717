"""Puts the constraints in place of the encodings that the finders verify."""

from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from ..._formula import Bound, Clause, Formula
from ..._formula.cliques import merge_conflicts
from ..._formula.literals import variables_of
from ..._runtime.control import Control
from ..doubts import pairwise_runs
from ._found import Found, has_both_signs


class Decoded(NamedTuple):
    formula: Formula  # equivalent to the clauses with `auxiliary` existentially quantified
    auxiliary: set[int]  # the encoders' variables, which no longer occur in `formula`
    inputs: set[int]  # the variables that the encodings constrain
    has_encoding: bool  # an encoder's output is present
    witness: Sequence[Clause]  # some clauses that are likely to have no model as XSAT; an empty one if that is known
    collisions: list[str]  # texts for ReadingWarning
    doubts: list[str]  # more such texts, which a projection settles


def decode(
    clauses: Sequence[Clause],
    keep: Set[int] = frozenset(),
    control: Control | None = None,
    *,
    hides_the_rest: bool = False,
    may_have_runs: bool = True,
) -> Decoded:
    """Recovers the constraints behind `clauses`, each of which asks for at least one true literal.

    An encoding stays as clauses if one of its variables is in `keep`. With `hides_the_rest`, no other is counted.
    """
    control = control or Control()
    written = list(map(tuple, clauses))
    if has_both_signs(written):
        from ._finding import find
        from ._runs import find_runs

        runs = list(find_runs(written, control)) if may_have_runs else []
        found = find(written, runs, keep, hides_the_rest, control)
    else:
        found = Found(written, list(pairwise_runs(written)))
    formula = merge_conflicts(found.rest, _constraints(found.limits), control, keeps_gates=hides_the_rest)
    formula.at_least_one += found.untouched
    return Decoded(
        formula,
        set(found.auxiliary),
        _pairwise_inputs(found) | found.inputs,
        has_encoding=bool(found.witnesses or found.pairwise) or _has_clique(formula),
        witness=[()] if found.pairwise else min(found.witnesses, key=len, default=[]),
        collisions=list(found.collisions),
        doubts=list(found.doubts),
    )


def decode_plainly(clauses: Sequence[Clause]) -> tuple[Formula, list[str], bool]:
    """A formula that keeps every variable, the warnings about encodings that collide, and whether there are runs."""
    from ._collisions import collision_doubts
    from ._runs import find_runs

    written = list(map(tuple, clauses))
    runs = list(find_runs(written, Control()))
    return Formula(at_least_one=written), collision_doubts(runs), bool(runs)


def _pairwise_inputs(found: Found) -> set[int]:
    """Pairwise clauses on literals of both signs look like implications, and only their order vouches for them.

    It does not for the last literal if its opposite is in a binary clause too: a helper's clauses come in that order.
    """
    if not (signed := [literals for literals in found.pairwise if min(literals) < 0 < max(literals)]):
        return set()
    paired = {literal for clause in found.rest if len(clause) == 2 for literal in clause}
    return variables_of(literals[:-1] if -literals[-1] in paired else literals for literals in signed)


def _has_clique(formula: Formula) -> bool:
    """Without auxiliary variables, the evidence is a clause whose literals conflict, or conflicts of positive ones."""
    return any(len(group) > 2 for group in formula.exactly_one) or any(
        len(group) > 2 and sum(literal > 0 for literal in group) > 2 for group in formula.at_most_one
    )


def _constraints(limits: Iterable[tuple[Sequence[int], int, bool]]) -> Formula:
    """One constraint for each set of literals: the halves of an equality are on opposite literals."""
    formula = Formula()
    bounds: dict[frozenset[int], Bound] = {}
    for inputs, high, is_equality in limits:
        if high == 1:
            (formula.exactly_one if is_equality else formula.at_most_one).append(inputs)
            continue
        size, low = len(inputs), 0
        negated = [-literal for literal in inputs]
        if frozenset(negated) in bounds or (
            frozenset(inputs) not in bounds and sum(lit < 0 for lit in inputs) > size / 2
        ):
            inputs, low, high = negated, size - high, size
        if earlier := bounds.get(frozenset(inputs)):
            low, high = max(low, earlier.low), min(high, earlier.high)
        bounds[frozenset(inputs)] = Bound(inputs, [1] * size, low, high)
    for bound in bounds.values():
        if bound.low <= bound.high:
            formula.bounds.append(bound)
        else:
            formula.bounds += [bound._replace(low=0), bound._replace(high=len(bound.literals))]
    return formula
