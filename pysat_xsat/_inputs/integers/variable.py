"""An Integer, as the literals by which PySAT names its values."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..._errors import InputError
from ..messages import quote


class Variable(NamedTuple):
    name: Any
    low: int
    high: int
    equals: Sequence[int]  # "it is low", ..., "it is high"; empty in the order encoding
    at_least: Sequence[int]  # "it is at least low + 1", ..., "at least high"; empty in the direct encoding

    @property
    def values(self) -> range:
        return range(self.low, self.high + 1)

    @property
    def literals(self) -> tuple[int, ...]:
        return (*self.equals, *self.at_least)


def is_instance(thing: object, kind: str) -> bool:
    """Whether it is of this class of `pysat.integer`. If nobody has imported that, it cannot be."""
    return isinstance(thing, getattr(sys.modules.get("pysat.integer"), kind, ()))


def owner_of(name: object) -> Any:
    """The Integer whose literal has this name in a pool, or None."""
    return name[0] if type(name) is tuple and len(name) == 3 and is_instance(name[0], "Integer") else None


def read_variable(integer: Any) -> Variable:
    """It looks the literals up, since `equals` and `ge` would add to a pool that lacks them."""
    low, high, numbers = int(integer.lb), int(integer.ub), integer.vpool.obj2id

    def literals(kind: str, first: int) -> list[int]:
        found = [numbers.get((integer, kind, value), 0) for value in range(first, high + 1)]
        if 0 in found:
            raise InputError(f"the pool of Integer {quote(integer.name)} lacks its literals; was it restarted?")
        return found

    equals = literals("eq", low) if integer.encoding != "order" else ()
    at_least = literals("ge", low + 1) if integer.encoding != "direct" else ()
    return Variable(integer.name, low, high, equals, at_least)


def variables_named(names: Iterable[object]) -> list[Variable]:
    """The Integers that have literals among a pool's names."""
    owners = {id(owner): owner for owner in map(owner_of, names) if owner is not None}
    return list(map(read_variable, owners.values()))
