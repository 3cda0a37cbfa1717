"""The arguments of the counter's `add_*` methods, checked and copied."""

from itertools import islice
from typing import Any

from .._errors import InputError
from .messages import quote
from .values import iterate, read_integer, read_literals
from .written import Stated, Sum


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


def read_sum(literals: Any, k: Any, weights: Any, what: str, *, at_least: bool, at_most: bool) -> Stated:
    group, bound = read_group(literals, what), read_integer(k, f"the bound of {what}")
    coefficients = read_coefficients(weights, len(group), what)
    return Stated(sums=[Sum(group, coefficients, bound if at_least else None, bound if at_most else None)])


def read_xor(literals: Any, value: Any, what: str) -> Stated:
    if not (hasattr(value, "__index__") or type(value).__name__ in ("bool", "bool_")) or value not in (0, 1):
        raise InputError(f"the value of {what} must be True or False, not {quote(value)}")
    return Stated(xors=[(read_group(literals, what), bool(value))])
