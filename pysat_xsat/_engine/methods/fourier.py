"""Long sums live in the value, which is evaluated at roots of unity. For narrow problems with several such sums."""

import math
from typing import TYPE_CHECKING

from ..._simplify import Aggregate, Kind
from .. import tuning
from ..interface import Run
from ..job import Job
from ..plans import FourierPlan, FourierRunner, Pick, Unit
from ..problem import Problem
from .method import Method

if TYPE_CHECKING:
    from ..fourier import FourierRun

IN_PYTHON = 300  # it plans there, which is so many times as dear as in the kernel
MOST_SUMS = 64  # each pair of them may be tested for a symmetry


class Fourier(Method):
    name = "fourier"
    distrust = 0.0  # once it has a program, it knows its work
    run: "FourierRun | None"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._sums = _long_sums(job.problem)
        self.needs_symmetry = len(self._sums) > 1

    @classmethod
    def accepts(cls, job: Job) -> bool:
        only_counts = not (job.record or job.problem.hidden)
        return super().accepts(job) and only_counts and 0 < len(_long_sums(job.problem)) <= MOST_SUMS

    def start_up(self) -> float:
        return IN_PYTHON * super().start_up()

    def advance(self, allowance: float) -> Run | None:
        from ..fourier import FourierRun

        try:
            return self._continue(self.run or FourierRun(self.job, self._sums), allowance)
        except MemoryError:  # to halve the problem would not make it narrow
            self.is_out = True
            self.drop()
            return None

    def estimate(self) -> float:
        if not self.run:
            return math.inf
        if self.run.transform:
            return self.run.remaining()
        return tuning.UNTRIED * max(self.start_up(), self.spent + self.run.remaining()) + self._fewest_points()

    def forecast(self) -> float | None:
        return self.run.remaining() if self.run and self.run.summation else None

    def pick(self, rival: float) -> Pick:
        assert self.run
        summation = self.run.summation
        assert summation
        plan = FourierPlan(self.job.problem, summation.transform, self.run.remaining())
        runner = FourierRunner(self.job, summation)
        return Pick(plan, runner.hand_back(Unit(ranks=self.run.ranks), self.job.context.workers), runner)

    def _fewest_points(self) -> float:
        """About as many as there are if all the sums are alike, and each spans only the way to its nearer end."""
        sums = self._sums
        order = 1 + max(0, *(min(own.high, sum(own.amounts) - own.low) for own in sums))
        return min(math.comb(order + len(sums) - 2, len(sums) - 1), 10**200) / len(sums)


def _long_sums(problem: Problem) -> list[Aggregate]:
    """Those that are at least half as long as any."""
    sums = [own for own in problem.aggregates if own.kind == Kind.SUM]
    longest = max((len(own.literals) for own in sums), default=0)
    return [own for own in sums if 2 * len(own.literals) >= longest]
