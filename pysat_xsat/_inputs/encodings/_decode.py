"""Runs the finders, and puts the constraints in place of the encodings they verify."""

from collections.abc import Iterable, Sequence, Set
from itertools import chain
from operator import neg
from typing import TYPE_CHECKING, NamedTuple

from ..._formula import Bound, Clause, Formula
from ..._formula.cliques import merge_conflicts
from ..._runtime.control import Control
from ..doubts import pairwise_runs
from ..values import variables_of
from ._collisions import collision_doubts, shared_variables, variable_doubts
from ._index import ClauseIndex, Literals
from ._runs import Run, find_runs

if TYPE_CHECKING:
    from ._matching import Block


class Decoded(NamedTuple):
    formula: Formula  # equivalent to the clauses with `auxiliary` existentially quantified
    auxiliary: set[int]  # the encoders' variables, which no longer occur in `formula`
    inputs: set[int]  # the variables that the encodings constrain
    has_encoding: bool  # an encoder's output is present
    witness: Sequence[Clause]  # some clauses that are likely to have no model as XSAT; an empty one if that is known
    collisions: list[str]  # texts for ReadingWarning
    doubts: list[str]  # more such texts, which a projection settles


def decode(clauses: Sequence[Clause], keep: Set[int] = frozenset(), control: Control | None = None) -> Decoded:
    """Recovers the constraints behind `clauses`, each of which asks for at least one true literal.

    An encoding stays as clauses if one of its variables is in `keep`. Encodings in their encoder's order cost one
    pass. The search by structure runs only if they leave some variable unexplained.
    """
    control = control or Control()
    written = list(map(tuple, clauses))
    runs = list(find_runs(written, control))
    rest = _outside(written, runs)
    in_rest = variables_of(rest)
    taken = in_rest.union(keep, shared_variables(runs))
    entangled = [run for run in runs if not taken.isdisjoint(run.auxiliary)]
    private = [run for run in runs if taken.isdisjoint(run.auxiliary)] if entangled else runs
    if entangled:
        rest = _outside(written, private)
        in_rest = variables_of(rest)
    inputs = variables_of(run.inputs for run in private)
    pairwise = list(pairwise_runs(rest))
    witnesses: list[Sequence[Clause]] = [written[run.start : run.end] for run in runs[:1]]

    blocks: list[Block] = []
    circuits: list[set[int]] = []
    if in_rest - inputs - keep and _has_both_signs(rest):
        from ._matching import Matcher
        from ._structure import find_encodings

        # A tautology tells the finders that a variable has another use.
        index = ClauseIndex(chain(rest, ((variable, -variable) for variable in in_rest & inputs)), control)
        matcher = Matcher(index, keep)
        circuits = find_encodings(matcher)
        if smallest := min((block.core + block.outer for block in matcher.blocks), key=len, default=None):
            witnesses.append([index.written[number] for number in smallest])
        blocks = [block for block in matcher.blocks if keep.isdisjoint(block.auxiliary)]
        replaced = {number for block in blocks for number in chain(block.core, block.outer)}
        rest = [clause for number, clause in enumerate(index.clauses) if number not in replaced]
        entangled = [run for run in entangled if not matcher.auxiliary.issuperset(run.auxiliary)]

    limits = [(run.inputs, run.bound, False) for run in private]
    limits += [(block.inputs, block.template.bound, block.template.is_equality) for block in blocks]
    formula = merge_conflicts(rest, _constraints(limits), control)
    signed = [literals for literals in pairwise if min(literals) < 0 < max(literals)]  # they resemble implications
    collisions = collision_doubts(entangled)
    return Decoded(
        formula,
        set[int]().union(*(run.auxiliary for run in private), *(block.auxiliary for block in blocks)),
        inputs | variables_of(chain(signed, (block.inputs for block in blocks))),
        has_encoding=bool(witnesses or pairwise) or _has_clique(formula),
        witness=[()] if pairwise or any(run.refutes_xsat for run in runs) else min(witnesses, key=len, default=[]),
        collisions=collisions,
        doubts=[] if collisions else variable_doubts(entangled, circuits, keep),
    )


def decode_plainly(clauses: Sequence[Clause]) -> tuple[Formula, list[str]]:
    """A formula that keeps every variable, and the warnings about encodings that collide."""
    written = list(map(tuple, clauses))
    return Formula(at_least_one=written), collision_doubts(list(find_runs(written, Control())))


def _outside(clauses: list[Literals], runs: Sequence[Run]) -> list[Literals]:
    gaps = zip([0, *(run.end for run in runs)], [*(run.start for run in runs), len(clauses)])
    return list(chain.from_iterable(clauses[start:end] for start, end in gaps))


def _has_clique(formula: Formula) -> bool:
    """Without auxiliary variables, the evidence is a clause whose literals conflict, or conflicts of positive ones."""
    return any(len(group) > 2 for group in formula.exactly_one) or any(
        len(group) > 2 and sum(literal > 0 for literal in group) > 2 for group in formula.at_most_one
    )


def _has_both_signs(clauses: Sequence[Clause]) -> bool:
    """Some helper of every encoding is both implied and implies."""
    literals = set(chain.from_iterable(clauses))
    return not literals.isdisjoint(map(neg, literals))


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
