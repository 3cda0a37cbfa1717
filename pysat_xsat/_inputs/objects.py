"""Reading what the user passes as `formula`: clauses, a PySAT object, or a list of such objects."""

import os
from typing import Any

from pysat import formula as pysat

from .._errors import InputError
from .._formula import Clause
from .._formula.limits import MAX_LITERALS
from .messages import quote
from .readings import check_reading, read_parts
from .source import Source
from .values import (
    as_integer,
    iterate,
    read_clauses,
    read_literals,
    read_plain_clauses,
    too_many_literals,
)
from .written import AtMost, Part

_CLAUSAL = (pysat.CNF, pysat.WCNF)
_OBJECTS = (pysat.Formula, *_CLAUSAL)


def read_formula(formula: Any, reading: str) -> Source:
    check_reading(reading)
    if plain := read_plain_clauses(() if formula is None else formula):
        return read_parts([Part(*plain)], reading)
    if isinstance(formula, _CLAUSAL):
        plus = _is_plus(formula)
        return read_parts([_read_clausal(formula, "the formula")], reading, pysat_style=plus, expects_groups=plus)
    if isinstance(formula, pysat.Formula):
        return _read_objects([(formula, "the formula")], [], reading)
    if isinstance(formula, (str, bytes, os.PathLike)) or hasattr(formula, "readline"):
        raise InputError(f"the formula is {quote(formula)}; use XSATCounter.from_file to read a file")
    if getattr(formula, "ndim", None) == 2 and hasattr(formula, "tolist"):
        return read_formula(formula.tolist(), reading)
    objects, clauses = _separate(formula)
    if objects:
        return _read_objects(objects, clauses, reading)
    return read_parts([Part(clauses)], reading)


def _separate(formula: Any) -> tuple[list[tuple[Any, str]], list[Clause]]:
    """The PySAT objects, each with its name for messages, and the clauses. A generator may reuse its list."""
    objects = []
    clauses: list[Clause] = []
    size = 0
    for index, item in enumerate(iterate(formula, "the formula", "a PySAT formula or a list of clauses")):
        size += 1
        if isinstance(item, _OBJECTS):
            objects.append((item, f"object {index} of the list"))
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


def _read_objects(objects: list[tuple[Any, str]], clauses: list[Clause], reading: str) -> Source:
    from .circuits import CircuitBuilder, split_conjunction

    parts = [Part(clauses)] if clauses else []
    builder = CircuitBuilder()
    any_plus = False
    for item, what in objects:
        if reading == "xsat" and not isinstance(item, _CLAUSAL):
            raise InputError(f"{what} is a Formula object, which has no clauses for reading='xsat'; leave reading= out")
        for operand in split_conjunction(item):
            if isinstance(operand, _CLAUSAL):
                parts.append(_read_clausal(operand, what))
                any_plus |= _is_plus(operand)
            else:
                builder.require(operand)
    circuit, names = builder.finish(set().union(*(part.variables() for part in parts)))
    source = read_parts(parts, reading, pysat_style=True, expects_groups=any_plus, circuit=circuit)
    source.names = names
    if circuit.roots:
        builder.warn_of_subformula_ids(source.variables)
    return source


def _is_plus(formula: Any) -> bool:
    return isinstance(formula, (pysat.CNFPlus, pysat.WCNFPlus))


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
    return Part(*read_clauses(clauses, what), copies)


def _read_native(native: Any, what: str) -> AtMost:
    if not isinstance(native, (list, tuple)) or len(native) not in (2, 3):
        raise InputError(f"{what} is {quote(native)}, not (literals, bound) or (literals, bound, weights)")
    literals = read_literals(native[0], what)
    weights = [1] * len(literals)
    if len(native) == 3:
        given = iterate(native[2], f"the weights of {what}", "a list of integers")
        weights = [_read_integer(weight, f"a weight of {what}") for weight in given]
        if len(weights) != len(literals):
            raise InputError(f"{what} has {len(literals)} literals but {len(weights)} weights")
    return AtMost(literals, _read_integer(native[1], f"the bound of {what}"), weights)


def _read_integer(value: object, what: str) -> int:
    number = as_integer(value)
    if number is None:
        raise InputError(f"{what} is {quote(value)}, not an integer")
    return number
