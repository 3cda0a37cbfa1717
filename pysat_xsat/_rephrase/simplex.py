"""A linear programme that gains constraints one by one: the dual simplex method, in whole numbers."""

from fractions import Fraction
from math import gcd
from operator import mul

from .effort import Effort


class Simplex:
    """Finds x with the least sum of absolute values, such that c · x >= 1 for each cut c.

    x is p - q, with p, q >= 0. A column lists the objective, p and q, over a common denominator (Bareiss).
    """

    def __init__(self, size: int, effort: Effort) -> None:
        self._size, self._effort, self._denominator = size, effort, 1
        self._vertex = [0] * (2 * size + 1)
        self._edges = [[1, *(int(at == own) for at in range(2 * size))] for own in range(2 * size)]
        self._rows = [([0, *edge[1:]], 0) for edge in self._edges]  # each with its lower limit

    def point(self) -> tuple[list[int], int]:
        """The numerators of x, and their denominator."""
        point = [p - q for p, q in zip(self._vertex[1:], self._vertex[1 + self._size :])]
        unit = gcd(*point, self._denominator)
        return [number // unit for number in point], self._denominator // unit

    def require(self, cuts: list[list[int]]) -> bool:
        """False if there is no such x any more."""
        self._rows += [([0, *cut, *(-number for number in cut)], 1) for cut in cuts]
        while True:
            self._effort.spend(1 + self._size * (len(self._rows) + 8 * self._size) // 8)
            slacks = [sum(map(mul, row, self._vertex)) - limit * self._denominator for row, limit in self._rows]
            if (slack := min(slacks)) >= 0:
                return True
            if not self._pivot(self._rows[slacks.index(slack)][0], slack):
                return False

    def _pivot(self, row: list[int], slack: int) -> bool:
        slopes = [sum(map(mul, row, edge)) for edge in self._edges]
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
