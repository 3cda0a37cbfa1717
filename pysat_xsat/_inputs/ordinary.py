"""The readings in which a clause asks for at least one true literal."""

from collections.abc import Sequence, Set
from itertools import filterfalse
from math import comb

from .._runtime.control import Control
from .apart import ClashingObjects, clashes, guess_auxiliary, note_doubts
from .conversion import convert
from .encodings import Decoded, decode, decode_plainly
from .satisfiability import refuted_as_xsat
from .source import NO_CIRCUIT, Source
from .written import Circuit, Part


def read_as_cnf(part: Part, circuit: Circuit, declared: range | None, keep: Set[int]) -> Source:
    formula, collisions, has_runs = decode_plainly(part.clauses)
    part = part._replace(may_have_runs=has_runs)
    variables = part.counted(declared, keep | circuit.variables())
    source = Source("cnf", variables, convert([formula], [part], circuit), [part], circuit)
    source.doubts += collisions
    return source


def read_as_encoded(
    parts: Sequence[Part],
    circuit: Circuit,
    declared: range | None,
    keep: Set[int],
    control: Control,
    *,
    hides_the_rest: bool,
) -> Source:
    kept = (part.native_variables() | (part.variables() & keep) for part in parts)
    decoded = [decode(part.clauses, own, control, hides_the_rest=hides_the_rest) for part, own in zip(parts, kept)]
    for at, (part, found) in enumerate(zip(parts, decoded)):
        # A piece of an unknown encoding may pass for a known one, but no encoder numbers its own below an input.
        if len(parts) > 1 and part.may_be_encoded and not _is_explained(part, found):
            lowest = min(found.inputs, default=0)
            if inputs := {variable for variable in found.auxiliary if variable < lowest}:
                decoded[at] = decode(part.clauses, inputs | (part.variables() & keep), control)
    return _encoded(parts, decoded, circuit, declared, keep, control)


def _is_one_clique(part: Part) -> bool:
    literals = {literal for clause in part.clauses for literal in clause}
    return len(part.clauses) == comb(len(literals), 2) and len(literals) == len(part.variables())


def _is_explained(part: Part, found: Decoded) -> bool:
    return part.variables() <= found.inputs | found.auxiliary


def read_if_encoded(
    part: Part, declared: range | None, keep: Set[int], control: Control, *, has_helpers: bool, hides_the_rest: bool
) -> tuple[Source | None, bool]:
    """The reading "encoded" if there is a sign of it and no model as XSAT, and whether an encoding is present."""
    found = decode(part.clauses, keep, control, hides_the_rest=hides_the_rest)

    def is_refuted() -> bool:
        return refuted_as_xsat(control.paced(found.witness)) or refuted_as_xsat(control.paced(part.clauses))

    has_encoding = found.has_encoding
    if not (has_helpers and is_refuted()):
        has_encoding = has_encoding or (bool(keep) and decode(part.clauses, control=control).has_encoding)
        if has_helpers or not (has_encoding and is_refuted()):
            return None, has_encoding
    source = _encoded([part], [found], NO_CIRCUIT, declared, keep, control)
    sign = "a cardinality encoding" if has_encoding else "variables that vpool hides"
    source.reason = f"the clauses hold {sign}, and have no model as XSAT"
    return source, has_encoding


def _encoded(
    parts: Sequence[Part],
    decoded: Sequence[Decoded],
    circuit: Circuit,
    declared: range | None,
    keep: Set[int],
    control: Control,
) -> Source:
    parts = [part._replace(auxiliary=found.auxiliary) for part, found in zip(parts, decoded)]
    is_list = len(parts) + bool(circuit.roots) > 1
    if is_list:
        parts = [
            part if _is_explained(part, found) else guess_auxiliary(part, keep, control)
            for part, found in zip(parts, decoded)
        ]
    auxiliary = set[int]().union(*(part.auxiliary for part in parts))
    variables: Sequence[int]
    if declared is None:
        counted = circuit.variables().union(keep, *(part.variables() - part.auxiliary for part in parts))
        auxiliary -= counted
        variables = sorted(counted)
    else:
        variables = list(filterfalse(auxiliary.__contains__, declared)) if auxiliary else declared
    formula = convert([found.formula for found in decoded], parts, circuit)
    source = (ClashingObjects if clashes(parts) else Source)("encoded", variables, formula, parts, circuit)
    source.auxiliary, source.spared = auxiliary, keep
    source.doubts += dict.fromkeys(doubt for found in decoded for doubt in found.collisions)
    source.variable_doubts += dict.fromkeys(doubt for found in decoded for doubt in found.doubts)
    if is_list:
        note_doubts(source)
    source.trusted = circuit.variables().union(keep, *(found.inputs for found in decoded))
    for part in parts:  # neither one clause nor an encoder's pairwise ones have a use for a helper
        is_plain = len(part.clauses) == 1 or (part.may_be_encoded and _is_one_clique(part))
        source.trusted |= part.variables() if is_plain else part.native_variables()
    return source
