"""Reading what the user passes as `formula`: clauses, a PySAT object, or a list of such objects."""

import os
import re
from typing import Any

from pysat import formula as pysat

from .._errors import InputError
from .._formula import Clause
from .._formula.limits import MAX_LITERALS
from .integers.variable import is_instance
from .messages import quote
from .pools import Pool
from .readings import Hints, check_reading, read_parts
from .source import Source
from .stating import read_coefficients
from .values import (
    as_integer,
    iterate,
    read_clauses,
    read_integer,
    read_literals,
    read_plain_clauses,
    too_many_literals,
)
from .written import Part, Sum

_CLAUSAL = (pysat.CNF, pysat.WCNF)
_OBJECTS = (pysat.Formula, *_CLAUSAL)
_COUNT_LINE = r"(?i)\s*c\s+(?:p\s+show|p\s+weight|ind\s+[0-9]|weights\s+[-+.0-9]|must\s+multiply\s)"


def read_formula(formula: Any, reading: str, pool: Pool | None = None) -> Source:
    check_reading(reading)
    source = _read(formula, reading, pool)
    if pool is not None:
        source.pool_names = pool.names
    return source


def _read(formula: Any, reading: str, pool: Pool | None) -> Source:
    if plain := read_plain_clauses(() if formula is None else formula):
        source = read_parts([Part(*plain)], reading, Hints(), pool)
        if not plain[0]:
            source.reason = ""  # what the `add_*` methods state means the same under every reading
        return source
    if is_instance(formula, "IntegerEngine"):
        from .integers.reading import read_engine

        return read_engine(formula, reading, pool)
    if isinstance(formula, _CLAUSAL):
        return _read_single(formula, reading, pool)
    if isinstance(formula, pysat.Formula):
        return _read_objects([(formula, "the formula")], [], reading, pool)
    if isinstance(formula, (str, bytes, os.PathLike)) or hasattr(formula, "readline"):
        raise InputError(f"the formula is {quote(formula)}; use XSATCounter.from_file to read a file")
    if getattr(formula, "ndim", None) == 2 and hasattr(formula, "tolist"):
        return _read(formula.tolist(), reading, pool)
    objects, clauses = _separate(formula)
    if objects:
        return _read_objects(objects, clauses, reading, pool)
    return read_parts([Part(clauses)], reading, Hints(), pool)


def _read_single(formula: Any, reading: str, pool: Pool | None) -> Source:
    """PySAT keeps a file's task, show, weight and multiplier lines among the comments."""
    part = _read_clausal(formula, "the formula")
    is_plus = isinstance(formula, (pysat.CNFPlus, pysat.WCNFPlus))
    hints = Hints("encoded", f"the formula is a {type(formula).__name__}") if is_plus else Hints()
    if not (comments := _comments(formula)):
        return read_parts([part], reading, hints, pool)
    from .formats.competition import DIRECTIVE, Annotations
    from .formats.features import read_names

    def locate(index: int, cause: object) -> InputError:
        return InputError(f"comment {index} of the formula: {cause}")

    annotations = Annotations("the formula", locate)
    for index, comment in comments:
        try:
            if re.match(rf"\s*[cC]{DIRECTIVE}", comment):
                annotations.read(index, iter(comment.split()))
        except InputError as error:
            raise locate(index, error) from None
    annotations.complete(None)
    stated = annotations.hints(hints)
    # Under `c t mc` and its like, an encoder's object still has auxiliary variables.
    hints = stated._replace(reading=hints.reading, reason=hints.reason) if is_plus and annotations.task else stated
    source = read_parts([part], reading, hints, pool)
    annotations.apply(source)
    source.names = read_names("\n".join(comment for _, comment in comments), max(part.variables(), default=0))
    return source


def _comments(formula: Any) -> list[tuple[int, str]]:
    comments = enumerate(getattr(formula, "comments", None) or ())
    return [(at, line) for at, line in comments if isinstance(line, str)]


def _separate(formula: Any) -> tuple[list[tuple[Any, str]], list[Clause]]:
    """The PySAT objects, each with its name for messages, and the clauses. A generator may reuse its list."""
    objects = []
    clauses: list[Clause] = []
    size = 0
    for index, item in enumerate(iterate(formula, "the formula", "a PySAT formula or a list of clauses")):
        size += 1
        if isinstance(item, _OBJECTS):
            objects.append((item, f"object {index} of the list"))
        elif is_instance(item, "IntegerEngine"):
            raise InputError("an IntegerEngine cannot be part of a list; pass it alone, and use the add_* methods")
        elif not hasattr(item, "__iter__") and as_integer(item) is not None:
            raise InputError(
                f"clause {index} of the formula is the number {quote(item)}, not a list of literals; "
                "a formula of one clause is written [[1, 2, 3]]"
            )
        else:
            clauses.append(tuple(read_literals(item, f"clause {index} of the formula")))
            size += len(clauses[-1])
        if size > MAX_LITERALS:
            raise too_many_literals("the formula")
    return objects, clauses


def _read_objects(objects: list[tuple[Any, str]], clauses: list[Clause], reading: str, pool: Pool | None) -> Source:
    from .circuits import CircuitBuilder, split_conjunction

    parts = [Part(clauses)] if clauses else []
    builder = CircuitBuilder()
    doubts = []
    for item, what in objects:
        if reading == "xsat" and not isinstance(item, _CLAUSAL):
            raise InputError(f"{what} is a Formula object, which has no clauses for reading='xsat'; leave reading= out")
        for operand in split_conjunction(item):
            if isinstance(operand, _CLAUSAL):
                parts.append(_read_clausal(operand, what))
                if any(re.match(_COUNT_LINE, line) for _, line in _comments(operand)):
                    doubts.append(
                        f"the show, weight and multiplier lines of {what} are ignored; pass projection= and weights=, "
                        "or count that object alone"
                    )
            else:
                builder.require(operand)
    in_clauses = set[int]().union(*(part.variables() for part in parts))
    circuit, names = builder.finish(in_clauses, pool)
    source = read_parts(parts, reading, Hints("encoded", "the input is made of PySAT objects"), pool, circuit)
    source.names = names
    if circuit.roots:
        builder.check_subformula_ids(source, in_clauses)
        if source.is_decoded and not source.variables:
            source.trusted = None  # a constant has lost no variable
    source.doubts += doubts + builder.doubts
    return source


def _read_clausal(formula: Any, what: str) -> Part:
    if isinstance(formula, pysat.WCNF):
        if formula.soft:
            raise InputError(
                f"{what} is a WCNF with soft clauses, which have no meaning in a count; pass its `hard` clauses alone"
            )
        clauses, natives = formula.hard, getattr(formula, "atms", ())
    else:
        clauses, natives = formula.clauses, getattr(formula, "atmosts", ())
    copies = [_read_native(native, f"native constraint {index} of {what}") for index, native in enumerate(natives)]
    part = Part(*read_clauses(clauses, what), copies)
    if type(formula) is pysat.CNFPlus:
        return part._replace(may_be_encoded=not natives and not formula.comments)
    # `CNF.negate` lists its auxiliary variables.
    listed = part.variables().intersection(auxiliary) if (auxiliary := getattr(formula, "auxvars", ())) else set()
    return part._replace(likely_auxiliary=listed, surely_auxiliary=listed)


def _read_native(native: Any, what: str) -> Sum:
    if not isinstance(native, (list, tuple)) or len(native) not in (2, 3):
        raise InputError(f"{what} is {quote(native)}, not (literals, bound) or (literals, bound, weights)")
    literals = read_literals(native[0], what)
    weights = native[2] if len(native) == 3 else None
    if isinstance(weights, (list, tuple)) and not weights:  # how PySAT's own solvers and files say "unweighted"
        weights = None
    bound = read_integer(native[1], f"the bound of {what}")
    return Sum(literals, read_coefficients(weights, len(literals), what), None, bound)
