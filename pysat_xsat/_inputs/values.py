"""Checked copies of the user's literals, clauses and weights."""

import operator
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Rational, Real
from typing import Any

from .._errors import InputError
from .._formula import Clause
from .._formula.limits import MAX_LITERALS, MAX_TOKEN_LENGTH, MAX_VARIABLE, MAX_WEIGHT_EXPONENT, InputLimitError
from .._formula.literals import checked_copy, variables_of
from .messages import quote

_INT = frozenset([int])
_SEQUENCES = frozenset([list, tuple])
_WEIGHT = r"([+-]?[0-9]+)(?:/([0-9]+))?|[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?"


def iterate(values: Any, what: str, expected: str) -> Iterator[Any]:
    """An iterator over a collection. Text and mappings are iterable too, but never in the way that was meant."""
    if type(values) in _SEQUENCES or not isinstance(values, (str, bytes, bytearray, Mapping)):
        try:
            items: Iterator[Any] = iter(values)
        except TypeError:
            pass
        else:
            return items
    raise InputError(f"{what} must be {expected}, not {quote(values)}")


def as_integer(value: Any) -> int | None:
    """The value as a Python `int` if it is an integer of any type. A truth value is not."""
    if type(value).__name__ in ("bool", "bool_"):
        return None
    try:
        return int(operator.index(value))
    except TypeError:
        return None


def read_integer(value: object, what: str) -> int:
    number = as_integer(value)
    if number is None:
        raise InputError(f"{what} is {quote(value)}, not an integer")
    return number


def too_many_literals(what: str) -> InputLimitError:
    return InputLimitError(f"{what} is past the limit of {MAX_LITERALS:,} literals")


def read_literals(literals: Any, what: str) -> list[int]:
    """A new list of the literals as Python integers. `what` names them in an error."""
    copy = list(islice(iterate(literals, what, "a list of literals"), MAX_LITERALS + 1))
    if len(copy) > MAX_LITERALS:
        raise too_many_literals(what)
    if not _INT.issuperset(map(type, copy)):
        copy = [_read_literal(value, what) for value in copy]
    if 0 in copy:
        raise InputError(f"{what} holds 0, which is no literal: variables start at 1, and no closing 0 is needed")
    if copy and max(map(abs, copy)) > MAX_VARIABLE:
        raise InputLimitError(f"{what} holds {quote(max(copy, key=abs))}, past the largest variable, 10**18")
    return copy


def _read_literal(value: object, what: str) -> int:
    literal = as_integer(value)
    if literal is None:
        raise InputError(f"{what} holds {quote(value)} ({type(value).__name__}); a literal is a non-zero integer")
    return literal


def read_clauses(clauses: Any, what: str) -> tuple[list[Clause], set[int]]:
    """A copy of the clauses, and their variables."""
    return read_plain_clauses(clauses) or _read_each_clause(clauses, what)


def read_plain_clauses(clauses: Any) -> tuple[list[Clause], set[int]] | None:
    """The usual case, which is quick: valid lists of Python integers. None for anything else."""
    if type(clauses) not in _SEQUENCES or not _SEQUENCES.issuperset(map(type, clauses)):
        return None
    if sum(map(len, clauses)) + len(clauses) > MAX_LITERALS:
        raise too_many_literals("the formula")
    return checked_copy(clauses)


def _read_each_clause(clauses: Any, what: str) -> tuple[list[Clause], set[int]]:
    copy: list[Clause] = []
    for index, clause in enumerate(iterate(clauses, what, "a list of clauses")):
        copy.append(tuple(read_literals(clause, f"clause {index} of {what}")))
    return copy, variables_of(copy)


def read_weight(value: Any, what: str) -> int | Fraction:
    """The exact value of a weight. It is an `int` only if it came as an integer."""
    weight: int | Fraction | None = as_integer(value)
    if weight is None:
        if isinstance(value, bool) or not isinstance(value, (Real, Decimal)):
            raise InputError(f"{what} is {quote(value)}; a weight is an int, Fraction, Decimal or float")
        if isinstance(value, Rational):
            weight = Fraction(int(value.numerator), int(value.denominator))
        else:
            # str gives the shortest decimal that reads back as the same float, at the float's own width.
            weight = Fraction(parse_weight(str(value), what))
    return weight


def parse_weight(text: str, what: str) -> int | Fraction:
    """The value of an integer, a decimal, a number in scientific notation, or `a/b`."""
    if len(text) > MAX_TOKEN_LENGTH:
        raise InputLimitError(f"{what} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
    match = re.fullmatch(_WEIGHT, text)
    if match is None:
        raise InputError(f"{what} is {quote(text)}; a weight is a finite number such as 2, 0.25, 1e-3 or 1/3")
    numerator, denominator, exponent = match.groups()
    if exponent and abs(int(exponent)) > MAX_WEIGHT_EXPONENT:
        raise InputLimitError(f"{what} is {quote(text)}; the limit for an exponent is ±{MAX_WEIGHT_EXPONENT:,}")
    if denominator and not int(denominator):
        raise InputError(f"{what} is {quote(text)}, which divides by zero")
    return int(numerator) if numerator and not denominator else Fraction(text)
