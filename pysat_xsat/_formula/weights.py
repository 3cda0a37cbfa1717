"""Weights: integers, or terms that remember how they were computed.

Reduce only adds and multiplies weights. If each positive literal starts as a `Term`, the result is an expression
with one monomial per model, and marginals, samples and models are read from it without undoing any rule.
"""

from collections.abc import Iterable
from typing import TypeAlias, TypeVar


class Term:
    """A weight with its history. `value` is the number of ways that it stands for."""

    __slots__ = ("value",)
    value: int

    def __add__(self, other: "Weight") -> "Term":
        return self if other == 0 else Sum(self, other)

    def __mul__(self, other: "Weight") -> "Weight":
        return self if other == 1 else 0 if other == 0 else Product(self, other)

    __radd__ = __add__
    __rmul__ = __mul__


Weight: TypeAlias = int | Term
W = TypeVar("W", int, Weight)


class Leaf(Term):
    """Something that is asked about, such as a variable being true. `name` is the asker's number for it."""

    __slots__ = ("name",)

    def __init__(self, name: int, value: int = 1) -> None:
        self.name = name
        self.value = value


class Sum(Term):
    __slots__ = ("left", "right")

    def __init__(self, left: Weight, right: Weight) -> None:
        self.left, self.right = left, right
        self.value = value_of(left) + value_of(right)


class Product(Term):
    __slots__ = ("left", "right")

    def __init__(self, left: Weight, right: Weight) -> None:
        self.left, self.right = left, right
        self.value = value_of(left) * value_of(right)


def value_of(weight: Weight) -> int:
    return weight if isinstance(weight, int) else weight.value


def product(factors: Iterable[W]) -> W:
    """Multiply in a balanced tree, because one growing accumulator costs time quadratic in the digits."""
    level = list(factors)
    while len(level) > 1:
        paired = [left * right for left, right in zip(level[::2], level[1::2])]
        level = paired + level[2 * len(paired) :]
    return level[0] if level else 1
