"""The constraints that every input is turned into and every engine starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

Clause = Sequence[int]


class Bound(NamedTuple):
    """The coefficients of the true literals add up to between `low` and `high`, both included."""

    literals: Sequence[int]
    coefficients: Sequence[int]  # all positive
    low: int
    high: int


@dataclass
class Formula:
    """A conjunction of constraints over signed variables. A literal may repeat, and each repeat counts.

    Besides the user's variables it may hold helpers, such as the names of subformulas. The user's variables
    determine every helper, so helpers never change the count.
    """

    exactly_one: list[Clause] = field(default_factory=list)
    at_most_one: list[Clause] = field(default_factory=list)
    at_least_one: list[Clause] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(
            self.exactly_one + other.exactly_one,
            self.at_most_one + other.at_most_one,
            self.at_least_one + other.at_least_one,
            self.bounds + other.bounds,
        )

    def scopes(self) -> Iterator[Clause]:
        """The literals of each constraint, whatever its kind."""
        return chain(self.exactly_one, self.at_most_one, self.at_least_one, (bound.literals for bound in self.bounds))

    def variables(self) -> set[int]:
        return set(map(abs, chain.from_iterable(self.scopes())))
