"""The tuples of roots of unity at which a polynomial is evaluated, each given by its exponents."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from math import comb, factorial, prod
from typing import NamedTuple


class Points(NamedTuple):
    """Those in which the coordinates of each class rise, in lexicographic order. One of each orbit is visited."""

    order: int
    classes: Sequence[int]  # so many neighbouring variables can change places
    is_pinned: bool  # adding the same to all coordinates changes no value, so the first is 0

    def size(self) -> int:
        return prod(_multisets(self.order, free) for free in self._free())

    def orbits(self) -> int:
        """About how many there are."""
        return 1 + self.size() // (self.classes[0] if self.is_pinned else 1)

    def largest_orbit(self) -> int:
        return prod(map(factorial, self.classes)) * (self.order if self.is_pinned else 1)

    def at(self, rank: int) -> list[int]:
        point: list[int] = []
        for free in reversed(self._free()):
            rank, own = divmod(rank, _multisets(self.order, free))
            point[:0] = self._rising(free, own)
        return [0] * self.is_pinned + point

    def _free(self) -> list[int]:
        return [self.classes[0] - self.is_pinned, *self.classes[1:]]

    def _rising(self, length: int, rank: int) -> list[int]:
        """The combinatorial number system, counted from the last tuple and from the highest value."""
        later, coordinates = _multisets(self.order, length) - 1 - rank, []
        for left in range(length, 0, -1):
            higher = bisect_right(range(self.order), later, key=partial(_multisets, length=left)) - 1
            later -= _multisets(higher, left)
            coordinates.append(self.order - 1 - higher)
        return coordinates


def _multisets(values: int, length: int) -> int:
    return comb(values + length - 1, length)
