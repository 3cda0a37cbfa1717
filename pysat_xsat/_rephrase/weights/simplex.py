"""A linear programme that gains constraints one by one: the dual simplex method, in whole numbers."""

from fractions import Fraction
from math import gcd
from operator import mul, sub

from ..effort import Effort


class Simplex:
    """Finds x with the least sum of absolute values, such that c · x >= 1 for each cut c.

    x is p - q, with p, q >= 0. A column lists the objective, p and q, over a common denominator (Bareiss).
    """

    def __init__(self, size: int, effort: Effort) -> None:
        self._size, self._effort, self._denominator = size, effort, 1
        self._vertex = [0] * (2 * size + 1)
        self._edges = [[1, *(int(at == own) for at in range(2 * size))] for own in range(2 * size)]
        self._cuts: list[list[int]] = []

    def point(self) -> tuple[list[int], int]:
        """The numerators of x, and their denominator."""
        point = self._x(self._vertex)
        unit = gcd(*point, self._denominator)
        return [number // unit for number in point], self._denominator // unit

    def require(self, cuts: list[list[int]]) -> bool:
        """False if there is no such x any more."""
        self._cuts += cuts
        watched = cuts  # most of the others stay met, so they are looked at only once these are
        while True:
            self._effort.spend(1 + self._size * (len(watched) + 8 * self._size) // 8)
            slacks = [*self._vertex[1:], *self._slacks(watched)]
            if (slack := min(slacks)) >= 0:
                self._effort.spend(self._size * len(self._cuts) // 8)
                if not (broken := [cut for cut, own in zip(self._cuts, self._slacks(self._cuts)) if own < 0]):
                    return True
                watched = watched + broken
                continue
            if (at := slacks.index(slack)) < 2 * self._size:
                slopes = [edge[1 + at] for edge in self._edges]
            else:
                slopes = [sum(map(mul, watched[at - 2 * self._size], self._x(edge))) for edge in self._edges]
            if not self._pivot(slopes, slack):
                return False

    def _x(self, column: list[int]) -> list[int]:
        return list(map(sub, column[1 : 1 + self._size], column[1 + self._size :]))

    def _slacks(self, cuts: list[list[int]]) -> list[int]:
        point = self._x(self._vertex)
        return [sum(map(mul, cut, point)) - self._denominator for cut in cuts]

    def _pivot(self, slopes: list[int], slack: int) -> bool:
        rising = [at for at, slope in enumerate(slopes) if slope > 0]
        if not rising:
            return False
        chosen = min(rising, key=lambda at: Fraction(self._edges[at][0], slopes[at]))
        along, steep, before = self._edges[chosen], slopes[chosen], self._denominator

        def moved(column: list[int], slope: int) -> list[int]:
            return [(own * steep - other * slope) // before for own, other in zip(column, along)]

        self._edges = [edge if edge is along else moved(edge, slope) for edge, slope in zip(self._edges, slopes)]
        self._vertex, self._denominator = moved(self._vertex, slack), steep
        return True
