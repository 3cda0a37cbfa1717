"""Choosing what a clause means and which variables count.

The decoder is large and plain XSAT does not need it, so it is imported on first use.
"""

from collections.abc import Sequence, Set
from functools import partial
from itertools import chain
from typing import NamedTuple

from .._errors import InputError
from .._formula import Formula
from .._runtime.control import Control
from .conversion import convert
from .deferred import DeferredSource
from .doubts import doubt_about_xsat, may_hold_encoding, xsat_warning
from .messages import quote
from .pools import Pool, apply_pool
from .source import NO_CIRCUIT, Source
from .written import Circuit, Part

MAX_CLAUSES_DECODED_AT_ONCE = 10_000  # about a second's work if they are shuffled; more wait for the first query
READINGS = ("auto", "xsat", "encoded", "cnf")
MEANINGS = {
    "xsat": "exactly one literal of each clause is true",
    "encoded": "ordinary clauses, without the auxiliary variables of encodings",
    "cnf": "ordinary clauses",
}


class Hints(NamedTuple):
    """What the input says of itself, apart from its constraints."""

    reading: str = "auto"  # "auto" leaves it to the content, and then there is one part
    reason: str = ""
    declared: range | None = None  # the variables of a header
    keep: Set[int] = frozenset()  # counted, and never auxiliary
    is_annotated: bool = False  # it has show or weight lines, as files for counters of ordinary CNF do


def check_reading(reading: object) -> None:
    if not isinstance(reading, str) or reading not in READINGS:
        raise InputError(f"reading must be 'auto', 'xsat', 'encoded' or 'cnf', not {quote(reading)}")


def read_parts(
    parts: Sequence[Part], reading: str, hints: Hints, pool: Pool | None, circuit: Circuit = NO_CIRCUIT
) -> Source:
    """Apply the reading that the caller names, or else the one that the input names, or else that of its content."""
    reason = f"reading={reading!r} was passed"
    if reading == "auto":
        reading, reason = hints.reading, hints.reason
    if pool is not None:
        hints = hints._replace(keep=hints.keep | pool.named)
        pool = pool._replace(names={})  # a deferred source keeps it, and may be pickled
    hints = hints._replace(reading=reading, reason=reason)
    if reading != "encoded":
        parts = [_merged(parts)]
    decodes = _needs_decoding(parts, reading, pool)
    read = partial(_read, parts, hints, pool, circuit, decodes)
    is_large = sum(len(part.clauses) for part in parts) > MAX_CLAUSES_DECODED_AT_ONCE
    if decodes and is_large and not (pool is not None and pool.may_be_refused):
        return DeferredSource(read)
    return read(Control())


def _needs_decoding(parts: Sequence[Part], reading: str, pool: Pool | None) -> bool:
    if reading == "auto":
        return min(map(len, parts[0].clauses), default=3) < 3 and may_hold_encoding(parts[0].clauses)
    return reading == "encoded" or (reading == "cnf" and pool is not None)  # a pool hides auxiliary variables too


def _read(
    parts: Sequence[Part], hints: Hints, pool: Pool | None, circuit: Circuit, decodes: bool, control: Control
) -> Source:
    if hints.reading == "auto":
        source = _read_by_content(parts[0], hints, pool, decodes, control)
    elif hints.reading == "xsat":
        source = _read_as_xsat(parts[0], hints)
    else:
        from .ordinary import read_as_cnf, read_as_encoded

        if decodes:
            is_named = _names_some(pool) and len(parts) == 1
            source = read_as_encoded(parts, circuit, hints.declared, hints.keep, control, hides_the_rest=is_named)
            source.reading = hints.reading
        else:
            source = read_as_cnf(parts[0], circuit, hints.declared, hints.keep)
    source.reason = source.reason or hints.reason
    if pool is not None:
        apply_pool(pool, source)
    return source


def _read_by_content(part: Part, hints: Hints, pool: Pool | None, decodes: bool, control: Control) -> Source:
    """The reading "encoded" needs a proof that there is no model as XSAT, so a guess changes no count but 0."""
    doubt = None
    if decodes:
        from .ordinary import read_if_encoded

        has_helpers = pool is not None and pool.hides_any(part.variables())
        source, has_encoding = read_if_encoded(
            part, hints.declared, hints.keep, control, has_helpers=has_helpers, hides_the_rest=_names_some(pool)
        )
        if source is not None:
            return source
        if has_encoding:
            doubt = "some of them are the output of a cardinality encoder"
    doubt = doubt_about_xsat(part.clauses) or doubt
    if doubt is None and hints.is_annotated and max(map(len, part.clauses), default=0) > 1:
        doubt = "show, 'c ind' and weight lines usually come with ordinary clauses, and there is no 'c t' line"
    source = _read_as_xsat(part, hints)
    source.reason = "nothing shows that the clauses are ordinary ones" if part.clauses else "no clause was given"
    source.doubts += [xsat_warning(doubt)] if doubt else []
    source.zero_is_doubtful = doubt is None
    return source


def _names_some(pool: Pool | None) -> bool:
    return pool is not None and bool(pool.named)


def _read_as_xsat(part: Part, hints: Hints) -> Source:
    return Source(
        "xsat", part.counted(hints.declared, hints.keep), convert([Formula(part.clauses)], [part], NO_CIRCUIT), [part]
    )


def _merged(parts: Sequence[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    assert not any(part.xors for part in parts)  # only a file has them
    return Part(
        list(chain.from_iterable(part.clauses for part in parts)),
        natives=list(chain.from_iterable(part.natives for part in parts)),
    )
