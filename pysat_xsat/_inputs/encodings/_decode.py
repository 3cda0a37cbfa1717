"""Runs the finders, and puts the constraints in place of the encodings they verify."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from ..._formula import Bound, Formula
from ._chains import find_chains
from ._cliques import merge_conflicts
from ._collisions import Entangled, find_entangled, shared_variables
from ._counters import find_bitwise, find_sequential_counters
from ._index import ClauseIndex
from ._matching import Block, Matcher
from ._networks import find_networks
from ._safety import may_hold_encoding, refuted_as_xsat
from ._trees import find_adders, find_products, find_trees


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
    groups += [b.inputs for b in matcher.blocks if b.template.is_equality or _is_completed(index, b)]
    groups += [encoding.inputs for encoding in entangled if encoding.is_exactly_one]
    return Decoded(
        formula,
        {variable for block in dropped for variable in block.auxiliary},
        has_exactly_one=bool(groups) and may_hold_encoding(clauses) and _is_refuted(matcher, groups[0], clauses),
        has_at_most_one=bool(
            matcher.blocks or entangled or formula.at_most_one or any(len(g) > 1 for g in formula.exactly_one)
        ),
        doubts=_doubts(entangled, circuits, keep) if drop_auxiliary else _collision_doubts(entangled),
    )


def _find_encodings(matcher: Matcher) -> list[set[int]]:
    """Fills `matcher`, and returns the circuits that look like an encoding but are none."""
    find_sequential_counters(matcher, in_order_only=True)
    circuits = find_networks(matcher)
    find_chains(matcher)
    find_bitwise(matcher)
    tiny_trees = find_trees(matcher)
    find_sequential_counters(matcher, in_order_only=False)  # only now, as a path in a tree is a counter
    for guess in tiny_trees:
        matcher.accept([guess])
    find_products(matcher)
    find_adders(matcher)
    return [circuit for circuit in circuits if matcher.auxiliary.isdisjoint(circuit)]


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


def _is_completed(index: ClauseIndex, block: Block) -> bool:
    return block.template.bound == 1 and index.has(*block.inputs)


def _is_refuted(matcher: Matcher, group: Sequence[int], clauses: Sequence[Sequence[int]]) -> bool:
    """Whether the clauses have no model as XSAT. Those around one group nearly always show it."""
    index = matcher.index
    if all(index.has(-a, -b) for a, b in ((group[0], group[1]), (group[0], group[2]), (group[1], group[2]))):
        near = {index.numbers[min(-a, -b), max(-a, -b)] for a in group[:3] for b in group[:3] if a != b}
    else:
        near = index.touching([abs(literal) for literal in group])
        literals = set(group)
        for block in islice((block for block in matcher.blocks if literals.issubset(block.inputs)), 2):
            near.update(block.core)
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
