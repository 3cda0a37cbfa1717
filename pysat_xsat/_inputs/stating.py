"""The arguments of the counter's `add_*` methods, checked and copied."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from .._errors import InputError
from .._formula.limits import MAX_LITERALS
from .messages import quote
from .values import as_integer, iterate, read_integer, read_literals, too_many_literals
from .written import Parity, Sum, Table, literal_column


def read_group(literals: Any, what: str) -> tuple[int, ...]:
    return tuple(read_literals(literals, what))


def read_coefficients(weights: Any, size: int, what: str) -> list[int]:
    """One integer for each of `size` literals. None stands for all ones."""
    if weights is None:
        return [1] * size
    given = islice(iterate(weights, f"the weights of {what}", "a list of integers"), size + 1)
    copy = [read_integer(weight, f"a weight of {what}") for weight in given]
    if len(copy) != size:
        raise InputError(f"{what} has {size} literals but {len(copy) if len(copy) < size else 'more'} weights")
    return copy


def read_sum(literals: Any, weights: Any, limits: Mapping[str, Any], what: str) -> Sum:
    """`limits` has "low", "high" or both."""
    group = read_group(literals, what)
    bounds = {side: read_integer(limit, f"the bound of {what}") for side, limit in limits.items()}
    return Sum(group, read_coefficients(weights, len(group), what), bounds.get("low"), bounds.get("high"))


def read_xor(literals: Any, value: Any, what: str) -> Parity:
    if not _is_bit(value):
        raise InputError(f"the value of {what} must be True or False, not {quote(value)}")
    return Parity(read_group(literals, what), bool(value))


def _is_bit(value: Any) -> bool:
    return (as_integer(value) is not None or type(value).__name__ in ("bool", "bool_")) and value in (0, 1)


def read_table(columns: Any, rows: Any, literals_of: Callable[[Any], Mapping[int, int]]) -> Table:
    """`literals_of` gives an `Integer`'s literal for each value. A row with a value that it lacks fits no model."""
    given = list(islice(_in_order(columns, "the columns of add_table", "a list of literals or Integers"), MAX_LITERALS))
    are_integers = list(map(_is_integer_object, given))
    domains = [
        literals_of(column) if is_integer else dict(literal_column(*read_literals([column], "a column of add_table")))
        for column, is_integer in zip(given, are_integers)
    ]
    kept = set()
    for index, row in enumerate(iterate(rows, "the rows of add_table", "a list of rows")):
        if (index + 1) * (len(given) + 1) > MAX_LITERALS:
            raise too_many_literals("the table")
        values = _read_row(row, are_integers, f"row {index} of add_table")
        if all(value in domain for value, domain in zip(values, domains)):
            kept.add(values)
    return Table([tuple(sorted(domain.items())) for domain in domains], sorted(kept))


def _is_integer_object(column: Any) -> bool:
    module = sys.modules.get("pysat.integer")  # older PySATs have none
    return module is not None and isinstance(column, module.Integer)


def _in_order(values: Any, what: str, expected: str) -> Iterator[Any]:
    if isinstance(values, (set, frozenset)):
        raise InputError(f"{what} must be {expected}, not a set, which has no order")
    return iterate(values, what, expected)


def _read_row(row: Any, are_integers: Sequence[bool], what: str) -> tuple[int, ...]:
    width = len(are_integers)
    values = list(islice(_in_order(row, what, "a list of values"), width + 1))
    if len(values) != width:
        raise InputError(f"{what} has {len(values) if len(values) < width else 'more'} values for {width} columns")
    for at, (value, is_integer) in enumerate(zip(values, are_integers)):
        if is_integer and as_integer(value) is None:
            raise InputError(f"{what} has {quote(value)} in column {at}, which is an Integer and takes an integer")
        if not is_integer and not _is_bit(value):
            raise InputError(f"{what} has {quote(value)} in column {at}, which is a literal and takes 0 or 1")
    return tuple(map(int, values))
