"""Runs the finders, and puts the constraints in place of the encodings they verify."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from ..._formula import Bound, Formula
from ..doubts import pairwise_runs
from ..messages import listing
from ..satisfiability import refuted_as_xsat
from ._chains import find_chains
from ._cliques import merge_conflicts
from ._collisions import Entangled, find_entangled, shared_variables
from ._counters import find_bitwise, find_sequential_counters
from ._index import ClauseIndex
from ._matching import Block, Matcher
from ._networks import find_networks
from ._repeats import find_repeats
from ._templates import Template
from ._trees import find_adders, find_products, find_trees

_SAMPLE = 600  # clauses from which repeated encodings are learnt


@dataclass
class Decoded:
    formula: Formula  # equivalent to the clauses with `auxiliary` existentially quantified
    auxiliary: set[int]  # the encoders' variables, which no longer occur in `formula`
    inputs: set[int]  # the variables that the encodings constrain
    has_encoding: bool  # an encoder's output is present
    refutes_xsat: bool  # and is by itself known to leave no model as XSAT
    collisions: list[str]  # texts for ReadingWarning
    doubts: list[str]  # more such texts, which a projection settles


def decode(
    clauses: Sequence[Sequence[int]], keep: Container[int] = frozenset(), *, drop_auxiliary: bool = True
) -> Decoded:
    """Recovers the constraints behind `clauses`, each of which asks for at least one true literal.

    An encoding stays as clauses if one of its variables is in `keep`, or if `drop_auxiliary` is false.
    """
    index = ClauseIndex(clauses)
    matcher = Matcher(index, keep)
    if len(index.clauses) > 3 * _SAMPLE:
        find_repeats(matcher, _sample_templates(index))
    circuits = _find_encodings(matcher)

    dropped = [
        block
        for block in matcher.blocks
        if drop_auxiliary and not any(variable in keep for variable in block.auxiliary)
    ]
    replaced = {number for block in dropped for numbers in (block.core, block.outer) for number in numbers}
    rest = (clause for number, clause in enumerate(index.clauses) if number not in replaced)
    formula = merge_conflicts(rest, _constraints(dropped))
    entangled = find_entangled(matcher, formula.at_least_one)

    # Without auxiliary variables, the evidence is a clause whose literals conflict, or conflicts of positive literals.
    has_clique = any(len(group) > 2 for group in formula.exactly_one) or any(
        sum(literal > 0 for literal in group) > 2 for group in formula.at_most_one
    )
    pairwise = list(pairwise_runs(clauses))
    signed = [literals for literals in pairwise if min(literals) < 0 < max(literals)]  # they resemble implications
    smallest = min((block.core + block.outer for block in matcher.blocks), key=len, default=None)
    collisions = _collision_doubts(entangled)
    return Decoded(
        formula,
        {variable for block in dropped for variable in block.auxiliary},
        set(map(abs, chain(*signed, *(block.inputs for block in dropped)))),
        has_encoding=bool(matcher.blocks or entangled or has_clique or pairwise),
        refutes_xsat=bool(pairwise or (smallest and refuted_as_xsat(index.written[at] for at in smallest))),
        collisions=collisions,
        doubts=_doubts(entangled, circuits, keep) if drop_auxiliary and not collisions else [],
    )


def _find_encodings(matcher: Matcher) -> list[set[int]]:
    """Fills `matcher`, and returns the circuits that look like an encoding but are none."""
    find_sequential_counters(matcher, in_order_only=True)
    tiny_trees = find_trees(matcher)
    circuits = find_networks(matcher)
    find_chains(matcher)
    find_bitwise(matcher)
    find_sequential_counters(matcher, in_order_only=False)  # only now, as a path in a tree is a counter
    for guess in tiny_trees:
        matcher.accept([guess])
    find_products(matcher)
    find_adders(matcher)
    return [circuit for circuit in circuits if matcher.auxiliary.isdisjoint(circuit)]


def _sample_templates(index: ClauseIndex) -> set[Template]:
    """The `CardEnc` encodings among the first clauses."""
    sample = Matcher(ClauseIndex(index.written[:_SAMPLE]), frozenset())
    for find in find_networks, find_chains, find_bitwise:
        find(sample)
    find_sequential_counters(sample, in_order_only=True)
    return {block.template for block in sample.blocks if block.template.encoder.call == "CardEnc.atmost"}


def _constraints(blocks: Iterable[Block]) -> Formula:
    """One constraint for each set of literals: the halves of an equality are on opposite literals."""
    formula = Formula()
    bounds: dict[frozenset[int], Bound] = {}
    for block in blocks:
        inputs, high = block.inputs, block.template.bound
        if high == 1:
            (formula.exactly_one if block.template.is_equality else formula.at_most_one).append(inputs)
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


def _collision_doubts(entangled: Sequence[Entangled]) -> list[str]:
    shared = shared_variables(entangled)
    if not shared:
        return []
    return [
        f"auxiliary variables collide: several encodings use {listing(shared)}, each for its own purpose. The "
        "formula is counted as written. Give all encoders one IDPool that starts above your variables (or a "
        "growing top_id), or pass the encoded objects as a list"
    ]


def _doubts(entangled: Sequence[Entangled], circuits: Sequence[set[int]], keep: Container[int]) -> list[str]:
    doubts = []
    for encoding in entangled:
        if (encoding.is_exactly_one or len(encoding.inputs) > 3) and not any(v in keep for v in encoding.auxiliary):
            doubts.append(
                f"an encoding's auxiliary variables ({listing(encoding.auxiliary)}) occur in other clauses too, so "
                "they are counted. If they collide with your own, give the encoder an IDPool or a top_id above "
                "your variables; otherwise name the variables to count with projection= or vpool="
            )
            break
    counted = {variable for circuit in circuits for variable in circuit if variable not in keep}
    if counted and not doubts:
        doubts.append(
            f"the clauses on {listing(sorted(counted))} look like a cardinality encoding but match none of PySAT's, "
            "so these variables are counted. Name the variables to count with projection= or vpool="
        )
    return doubts
