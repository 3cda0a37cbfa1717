"""The plan of "fourier". Its units are ranges of points, and their totals hold modulo the primes."""

from itertools import pairwise
from typing import TYPE_CHECKING

from .. import tuning
from ..context import Context
from ..job import Job
from ..problem import Problem
from .plan import Outcome, Plan, Runner, Slice, Unit

if TYPE_CHECKING:
    from ..fourier import Summation, Transform


class FourierPlan(Plan):
    is_divisible = True

    def __init__(self, problem: Problem, transform: "Transform", forecast: float) -> None:
        super().__init__(problem, "fourier", [], forecast)
        self.transform = transform

    def runner(self, context: Context) -> Runner:
        from ..fourier import Summation

        return FourierRunner(Job(self.problem, context), Summation(self.transform, context))

    def count_from(self, total: int) -> int:
        return total % self.transform.modulus()


class FourierRunner(Runner):
    def __init__(self, job: Job, summation: "Summation") -> None:
        super().__init__(job)
        self._summation = summation

    def count(self, unit: Unit, context: Context, allowed: Slice) -> Outcome:
        summation, left, before = self._summation, unit.ranks, self._summation.spent
        while (left := summation.add(left, tuning.STRIDE)) and not allowed.is_over():
            context.control.check(1 - _size(left) / _size(unit.ranks))
        self.spent += summation.spent - before
        rest = Unit(fraction=unit.fraction * (_size(left) / _size(unit.ranks)), ranks=left)
        return self.hand_back(rest, max(2, allowed.wanted))

    def hand_back(self, rest: Unit, parts: int) -> Outcome:
        """What it has summed, and the rest in equal parts."""
        ends = {rest.ranks.start + _size(rest.ranks) * part // parts for part in range(parts + 1)}
        left = [Unit(fraction=rest.fraction / (len(ends) - 1), ranks=range(*own)) for own in pairwise(sorted(ends))]
        return Outcome(self._summation.take_total(), left)


def _size(ranks: range) -> int:
    """`len` takes none beyond a word."""
    return ranks.stop - ranks.start
