"""The readings in which a clause asks for at least one true literal."""

from collections.abc import Sequence, Set
from itertools import filterfalse

from .conversion import convert
from .encodings import Decoded, decode
from .messages import warn
from .source import NO_CIRCUIT, Source
from .written import AtMost, Circuit, Part


def read_as_cnf(part: Part, circuit: Circuit, declared: range | None) -> Source:
    found = decode(part.clauses, drop_auxiliary=False)
    for doubt in found.doubts:
        warn(doubt)
    variables = sorted(part.variables() | circuit.variables()) if declared is None else declared
    return Source("cnf", variables, convert([found.formula], [part], circuit), [part], circuit)


def read_as_encoded(
    parts: Sequence[Part], circuit: Circuit, declared: range | None, keep: Set[int], *, expects_groups: bool
) -> Source:
    decoded = [decode(part.clauses, part.native_variables() | keep) for part in parts]
    if expects_groups and _lacks_groups(parts, decoded):
        warn(
            "this CNFPlus holds no at-most-one constraint, and each clause was read as 'at least one is true'; "
            "pass reading='encoded' to confirm that, or reading='xsat' if a clause means 'exactly one is true'"
        )
    return _encoded(parts, decoded, circuit, declared)


def read_if_encoded(part: Part, declared: range | None, keep: Set[int]) -> Source | None:
    """The reading "encoded", provided that the clauses hold an encoding which leaves them no model as XSAT."""
    if not (found := decode(part.clauses)).has_exactly_one:
        return None
    if not found.auxiliary.isdisjoint(keep):
        found = decode(part.clauses, keep)
    return _encoded([part], [found], NO_CIRCUIT, declared)


def _encoded(parts: Sequence[Part], decoded: Sequence[Decoded], circuit: Circuit, declared: range | None) -> Source:
    parts = [part._replace(auxiliary=found.auxiliary) for part, found in zip(parts, decoded)]
    auxiliary = set[int]().union(*(part.auxiliary for part in parts))
    variables: Sequence[int]
    if declared is None:
        counted = circuit.variables().union(*(part.variables() - part.auxiliary for part in parts))
        auxiliary -= counted
        variables = sorted(counted)
    else:
        variables = list(filterfalse(auxiliary.__contains__, declared)) if auxiliary else declared
    formula = convert([found.formula for found in decoded], parts, circuit)
    source = Source("encoded", variables, formula, parts, circuit)
    source.auxiliary = auxiliary
    for doubt in dict.fromkeys(doubt for found in decoded for doubt in found.doubts):
        warn(doubt)
    return source


def _lacks_groups(parts: Sequence[Part], decoded: Sequence[Decoded]) -> bool:
    """Whether nothing speaks for ordinary clauses, though it matters: unit clauses mean the same either way."""
    if any(found.has_at_most_one for found in decoded):
        return False
    if any(_is_at_most_one(native) for part in parts for native in part.natives):
        return False
    return any(len(clause) > 1 for part in parts for clause in part.clauses)


def _is_at_most_one(native: AtMost) -> bool:
    return set(native.weights) == {native.bound}
