"""Choosing what a clause means and which variables count.

The decoder is large and plain XSAT does not need it, so it is imported on first use.
"""

from collections.abc import Sequence, Set
from itertools import chain

from .._errors import InputError
from .._formula import Formula
from .doubts import doubt_about_xsat, may_hold_encoding
from .messages import quote, warn
from .source import NO_CIRCUIT, Source
from .written import Circuit, Part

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
        from .ordinary import read_as_cnf

        return read_as_cnf(_merged(parts), circuit, declared)
    if reading == "encoded" or (reading == "auto" and pysat_style):
        from .ordinary import read_as_encoded

        return read_as_encoded(parts, circuit, declared, keep, expects_groups=expects_groups and reading == "auto")
    part = _merged(parts)
    if reading == "auto" and min(map(len, part.clauses), default=3) < 3:  # encodings and doubts need short clauses
        if may_hold_encoding(part.clauses):
            from .ordinary import read_if_encoded

            if source := read_if_encoded(part, declared, keep):
                return source
        if doubt := doubt_about_xsat(part.clauses):
            warn(
                f"each clause was read as 'exactly one is true', but {doubt}; pass reading='cnf' or reading='encoded' "
                "if these are ordinary clauses, or reading='xsat' to confirm"
            )
    formula = Formula(part.clauses)
    if part.natives:
        from .conversion import convert

        formula = convert([formula], [part], circuit)
    return Source("xsat", sorted(part.variables()) if declared is None else declared, formula, [part])


def _merged(parts: Sequence[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    return Part(
        list(chain.from_iterable(part.clauses for part in parts)),
        natives=list(chain.from_iterable(part.natives for part in parts)),
    )
