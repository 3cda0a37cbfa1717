"""Runs the finders, and puts the constraints in place of the encodings they verify."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from ..._formula import Bound, Formula
from ..doubts import may_hold_encoding
from ._chains import find_chains
from ._cliques import merge_conflicts
from ._collisions import Entangled, find_entangled, shared_variables
from ._counters import find_bitwise, find_sequential_counters
from ._index import ClauseIndex, normal
from ._matching import Block, Matcher
from ._networks import find_networks
from ._repeats import find_repeats
from ._safety import refuted_as_xsat
from ._templates import Template
from ._trees import find_adders, find_products, find_trees

_SAMPLE = 600  # clauses from which repeated encodings are learnt
_WITNESS = 150  # clauses around one group


@dataclass
class Decoded:
    formula: Formula  # equivalent to the clauses with `auxiliary` existentially quantified
    auxiliary: set[int]  # the encoders' variables, which no longer occur in `formula`
    has_exactly_one: bool  # exactly-one of three or more literals is encoded, and as XSAT there is no model
    has_at_most_one: bool  # any at-most-one, conflict or cardinality encoding was seen
    doubts: list[str]  # texts for ReadingWarning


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

    groups = [group for group in formula.exactly_one if len(group) >= 3]
    groups += [b.inputs for b in matcher.blocks if _is_exactly_one(matcher, b)]
    groups += [encoding.inputs for encoding in entangled if encoding.is_exactly_one]
    return Decoded(
        formula,
        {variable for block in dropped for variable in block.auxiliary},
        has_exactly_one=bool(groups) and may_hold_encoding(clauses) and _is_refuted(index, groups[0], clauses),
        has_at_most_one=bool(
            matcher.blocks or entangled or formula.at_most_one or any(len(g) > 1 for g in formula.exactly_one)
        ),
        doubts=_doubts(entangled, circuits, keep) if drop_auxiliary else _collision_doubts(entangled),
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


def _is_exactly_one(matcher: Matcher, block: Block) -> bool:
    template = block.template
    if template.is_equality or (template.bound == 1 and matcher.index.has(*block.inputs)):
        return True
    # Out of order, a ladder cannot be told from `PBEnc.equals` with the slack variable as one more input.
    return template.encoder.encoding == "ladder" and not matcher.is_in_order(block)


def _is_refuted(index: ClauseIndex, group: Sequence[int], clauses: Sequence[Sequence[int]]) -> bool:
    """Whether the clauses have no model as XSAT. A few of them nearly always show it."""
    triangle = [normal((-a, -b)) for a, b in combinations(group[:3], 2)]
    if all(pair in index.numbers for pair in triangle):
        near = {index.numbers[pair] for pair in triangle}
    else:
        near, frontier = set(), {abs(literal) for literal in group[:3]}
        while frontier and len(near) < _WITNESS:
            short = (number for number in index.touching(frontier) - near if len(index.clauses[number]) <= _WITNESS)
            numbers = sorted(short)[:_WITNESS]
            near.update(numbers)
            frontier = index.variables_in(numbers)
    return refuted_as_xsat(index.written[number] for number in sorted(near)) or refuted_as_xsat(clauses)


def _collision_doubts(entangled: Sequence[Entangled]) -> list[str]:
    shared = shared_variables(entangled)
    if not shared:
        return []
    return [
        f"auxiliary variables collide: several encodings use {_listing(shared)}, each for its own purpose. The "
        "formula is counted as written. Give all encoders one IDPool that starts above your variables (or a "
        "growing top_id), or pass the encoded objects as a list"
    ]


def _doubts(entangled: Sequence[Entangled], circuits: Sequence[set[int]], keep: Container[int]) -> list[str]:
    if collisions := _collision_doubts(entangled):
        return collisions
    doubts = []
    for encoding in entangled:
        if (encoding.is_exactly_one or len(encoding.inputs) > 3) and not any(v in keep for v in encoding.auxiliary):
            doubts.append(
                f"an encoding's auxiliary variables ({_listing(encoding.auxiliary)}) occur in other clauses too, so "
                "they are counted. If they collide with your own, give the encoder an IDPool or a top_id above "
                "your variables; otherwise name the variables to count with projection="
            )
            break
    counted = {variable for circuit in circuits for variable in circuit if variable not in keep}
    if counted and not doubts:
        doubts.append(
            f"the clauses on {_listing(sorted(counted))} look like a cardinality encoding but match none of PySAT's, "
            "so these variables are counted. Name the variables to count with projection="
        )
    return doubts


def _listing(variables: Sequence[int]) -> str:
    shown = ", ".join(map(str, variables[:5]))
    return f"variable {shown}" if len(variables) == 1 else f"variables {shown}{', ...' if len(variables) > 5 else ''}"
