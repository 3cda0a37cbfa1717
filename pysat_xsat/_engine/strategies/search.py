"""Depth first with propagation, components and a cache, learning from conflicts. It accepts every problem."""

import math

from .. import tuning
from ..interface import Run
from .strategy import Job, Strategy
from .walking import fits_bitsets


class Search(Strategy):
    name = "search"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._is_long_shot = suits_bitsets(job)

    def start_up(self) -> float:
        return super().start_up() * (2 if not self._is_long_shot else 10 if self.spent else 30)

    def advance(self, allowance: float) -> Run | None:
        return self._continue(self.run or self.job.loaded.walk(self.name, []), allowance)

    def estimate(self) -> float:
        """A random descent says nothing where components, the cache and learning do the work.

        So it claims little, and the race's distrust of a rising forecast gives it a steady share. It claims more once
        its progress has proved slow and even: a search that will win mostly gains speed as its cache fills.
        """
        if self._is_long_shot:
            return self.spent * tuning.LONG_SHOT
        is_at_home = 2 * len(self.job.problem.clauses) > self.job.problem.length
        return self.spent * (1 if is_at_home else 3) * self._slowness()

    def _slowness(self) -> float:
        """The root of how many times its work so far it needs, if its share goes on as the same power of the work."""
        spent, share = self.spent, max(self.share(), tuning.LEAST_SHARE)
        then, done = self._earlier(5)
        if then == spent:
            return 1.0
        power = max(1.0, math.log(share / max(done, tuning.LEAST_SHARE)) / math.log(spent / then))
        trial = spent / (tuning.UNTRIED * self.start_up())  # a short one proves little
        return max(1.0, min(math.pow(share, -0.5 / power), trial**2))


def suits_bitsets(job: Job) -> bool:
    return 20 * (job.problem.length - job.problem.exact) < job.problem.exact and fits_bitsets(job)
