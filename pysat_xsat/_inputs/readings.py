"""Choosing what a clause means and which variables count."""

from collections.abc import Sequence, Set
from itertools import chain, filterfalse

from .._errors import InputError
from .._formula import Formula
from .conversion import convert
from .doubts import doubt_about_xsat
from .encodings import Decoded, decode, may_hold_encoding
from .messages import quote, warn
from .source import NO_CIRCUIT, Source
from .written import AtMost, Circuit, Part

READINGS = ("auto", "xsat", "encoded", "cnf")


def check_reading(reading: object) -> None:
    if not isinstance(reading, str) or reading not in READINGS:
        raise InputError(f"reading must be 'auto', 'xsat', 'encoded' or 'cnf', not {quote(reading)}")


def read_parts(
    parts: Sequence[Part],
    reading: str,
    *,
    pysat_style: bool = False,
    expects_groups: bool = False,
    circuit: Circuit = NO_CIRCUIT,
    declared: range | None = None,
    keep: Set[int] = frozenset(),
) -> Source:
    """Apply a reading.

    `pysat_style` says that the type of the input already tells "auto" that clauses are ordinary ones; otherwise there
    is one part and its content decides. `declared` are the variables of a header, and `keep` are never auxiliary.
    """
    if reading == "cnf":
        part = _merged(parts)
        found = decode(part.clauses, drop_auxiliary=False)
        for message in found.doubts:
            warn(message)
        formula = convert([found.formula], [part], circuit)
        variables = sorted(part.variables | circuit.variables()) if declared is None else declared
        return Source("cnf", variables, formula, [part], circuit)
    if reading == "encoded" or (reading == "auto" and pysat_style):
        decoded = [decode(part.clauses, part.native_variables() | keep) for part in parts]
        source = _encoded(parts, decoded, circuit, declared)
        if reading == "auto" and expects_groups and _lacks_groups(parts, decoded):
            warn(
                "this CNFPlus holds no at-most-one constraint, and each clause was read as 'at least one is true'; "
                "pass reading='encoded' to confirm that, or reading='xsat' if a clause means 'exactly one is true'"
            )
        return source
    part = _merged(parts)
    if reading == "auto":
        if may_hold_encoding(part.clauses) and (found := decode(part.clauses)).has_exactly_one:
            if not found.auxiliary.isdisjoint(keep):
                found = decode(part.clauses, keep)
            return _encoded(parts, [found], circuit, declared)
        if doubt := doubt_about_xsat(part.clauses):
            warn(
                f"each clause was read as 'exactly one is true', but {doubt}; pass reading='cnf' or reading='encoded' "
                "if these are ordinary clauses, or reading='xsat' to confirm"
            )
    formula = Formula(part.clauses.copy(), [], [], [])
    if part.natives:
        formula = convert([formula], [part], circuit)
    return Source("xsat", sorted(part.variables) if declared is None else declared, formula, [part])


def _merged(parts: Sequence[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    return Part(
        list(chain.from_iterable(part.clauses for part in parts)),
        set().union(*(part.variables for part in parts)),
        list(chain.from_iterable(part.natives for part in parts)),
    )


def _encoded(parts: Sequence[Part], decoded: Sequence[Decoded], circuit: Circuit, declared: range | None) -> Source:
    parts = [part._replace(auxiliary=found.auxiliary) for part, found in zip(parts, decoded)]
    counted = circuit.variables().union(*(part.variables - part.auxiliary for part in parts))
    auxiliary = set[int]().union(*(part.auxiliary for part in parts)) - counted
    variables: Sequence[int]
    if declared is None:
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
