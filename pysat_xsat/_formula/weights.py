"""Weights: integers, or terms that remember how they were computed.

Reduce only adds and multiplies weights. If each positive literal starts as a `Term`, the result is an expression
with one monomial per model, and marginals, samples and models are read from it without undoing any rule.
"""

from collections.abc import Iterable
from typing import TypeAlias, TypeVar


class Term:
    """A weight as the sums and products that made it. It holds no value, since those can be as long as the formula."""

    __slots__ = ()

    def __add__(self, other: "Weight") -> "Term":
        return self if other == 0 else Sum(self, other)

    def __mul__(self, other: "Weight") -> "Weight":
        return self if other == 1 else 0 if other == 0 else Product(self, other)

    __radd__ = __add__
    __rmul__ = __mul__


Weight: TypeAlias = int | Term
W = TypeVar("W", int, Weight)


class Leaf(Term):
    """Something that is asked about, such as a literal being true. `name` is its number in a circuit."""

    __slots__ = ("name",)

    def __init__(self, name: int) -> None:
        self.name = name


class Sum(Term):
    __slots__ = ("left", "right")

    def __init__(self, left: Weight, right: Weight) -> None:
        self.left, self.right = left, right


class Product(Term):
    __slots__ = ("left", "right")

    def __init__(self, left: Weight, right: Weight) -> None:
        self.left, self.right = left, right


def as_number(weight: Weight) -> int:
    assert isinstance(weight, int)
    return weight


def product(factors: Iterable[W]) -> W:
    """Multiply in a balanced tree, because one growing accumulator costs time quadratic in the digits."""
    level = list(factors)
    while len(level) > 1:
        paired = [left * right for left, right in zip(level[::2], level[1::2])]
        level = paired + level[2 * len(paired) :]
    return level[0] if level else 1
