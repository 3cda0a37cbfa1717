"""Runs the finders of encodings with auxiliary variables, and takes out the clauses that they verify."""

from collections.abc import Sequence, Set
from itertools import chain, filterfalse
from operator import neg
from typing import TYPE_CHECKING

from ..._formula import Clause
from ..._formula.literals import variables_of
from ..._runtime.control import Control
from ..doubts import pairwise_runs
from ._collisions import collision_doubts, shared_variables, variable_doubts
from ._found import Found, has_both_signs
from ._index import ClauseIndex, Literals
from ._oversized import oversized
from ._runs import Run

if TYPE_CHECKING:
    from ._matching import Block


def find(written: list[Literals], runs: list[Run], keep: Set[int], hides_the_rest: bool, control: Control) -> Found:
    """Encodings in their encoder's order cost one pass. Only what they leave unexplained is searched by structure."""
    rest = _outside(written, runs)
    in_rest = variables_of(rest)
    taken = in_rest.union(keep, shared_variables(runs))
    entangled = [run for run in runs if not taken.isdisjoint(run.auxiliary)]
    private = [run for run in runs if taken.isdisjoint(run.auxiliary)] if entangled else runs
    if entangled:
        rest = _outside(written, private)
        in_rest = variables_of(rest)
    inputs = variables_of(run.inputs for run in private)
    untouched: list[Literals] = []
    if hides_the_rest and (helpers := oversized(rest, in_rest - inputs - keep, control)):
        is_apart = helpers.union(map(neg, helpers)).isdisjoint
        rest, untouched = list(filter(is_apart, control.paced(rest))), list(filterfalse(is_apart, control.paced(rest)))
        in_rest, keep = variables_of(rest), keep | variables_of(untouched)
    pairwise = list(pairwise_runs(rest))
    witnesses: list[Sequence[Clause]] = [written[run.start : run.end] for run in runs[:1]]

    blocks: list[Block] = []
    circuits: list[set[int]] = []
    if in_rest - inputs - keep and has_both_signs(rest):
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
    limits += [(block.inputs, block.bound, block.is_equality) for block in blocks]
    collisions = collision_doubts(entangled)
    return Found(
        rest,
        pairwise,
        limits,
        set[int]().union(*(run.auxiliary for run in private), *(block.auxiliary for block in blocks)),
        inputs | variables_of(block.inputs for block in blocks),
        [[()]] if any(run.refutes_xsat for run in runs) else witnesses,
        collisions,
        [] if collisions else variable_doubts(entangled, circuits, keep),
        untouched,
    )


def _outside(clauses: list[Literals], runs: Sequence[Run]) -> list[Literals]:
    gaps = zip([0, *(run.end for run in runs)], [*(run.start for run in runs), len(clauses)])
    return list(chain.from_iterable(clauses[start:end] for start, end in gaps))
