"""The constraints that every input is turned into and every engine starts from."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from .literals import variables_of

Clause = Sequence[int]


class Sum(NamedTuple):
    """The weights of the true literals add up to between `low` and `high`. None is no limit."""

    literals: Sequence[int]
    weights: Sequence[int]  # of any sign
    low: int | None
    high: int | None


class Bound(NamedTuple):
    """The coefficients of the true literals add up to between `low` and `high`, both included."""

    literals: Sequence[int]
    coefficients: Sequence[int]  # all positive
    low: int
    high: int


class Formula:
    """A conjunction of constraints over signed variables. A literal may repeat, and each repeat counts.

    Besides the user's variables it may hold helpers, such as the names of subformulas. The user's variables
    determine every helper, so helpers never change the count.
    """

    def __init__(
        self,
        exactly_one: Iterable[Clause] = (),
        at_most_one: Iterable[Clause] = (),
        at_least_one: Iterable[Clause] = (),
        bounds: Iterable[Bound] = (),
        parities: Iterable[Clause] = (),
        colourings: Iterable[Sequence[Clause]] = (),
    ) -> None:
        self.exactly_one = list(exactly_one)
        self.at_most_one = list(at_most_one)
        self.at_least_one = list(at_least_one)
        self.bounds = list(bounds)
        self.parities = list(parities)  # an odd number of the literals is true
        self.colourings = list(colourings)  # each lists classes of literals; the true literals lie in one class

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(
            self.exactly_one + other.exactly_one,
            self.at_most_one + other.at_most_one,
            self.at_least_one + other.at_least_one,
            self.bounds + other.bounds,
            self.parities + other.parities,
            self.colourings + other.colourings,
        )

    def extend(self, other: "Formula") -> None:
        self.exactly_one += other.exactly_one
        self.at_most_one += other.at_most_one
        self.at_least_one += other.at_least_one
        self.bounds += other.bounds
        self.parities += other.parities
        self.colourings += other.colourings

    def lists(self) -> list[list[Any]]:
        """The constraints of each kind, in the order of the constructor and of `scopes`."""
        return [self.exactly_one, self.at_most_one, self.at_least_one, self.bounds, self.parities, self.colourings]

    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.lists()))

    def between(self, starts: Sequence[int], ends: Sequence[int]) -> "Formula":
        """What was appended between the times when it had these `sizes`."""
        return Formula(*(own[start:end] for own, start, end in zip(self.lists(), starts, ends)))

    def scopes(self) -> Iterator[Clause]:
        """The literals of each constraint, whatever its kind."""
        summed = (bound.literals for bound in self.bounds)
        coloured = (list(chain.from_iterable(classes)) for classes in self.colourings)
        return chain(self.exactly_one, self.at_most_one, self.at_least_one, summed, self.parities, coloured)

    def variables(self) -> set[int]:
        return variables_of(self.scopes())
