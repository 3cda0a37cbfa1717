"""Depth first with propagation, components and a cache, learning from conflicts. It accepts every problem."""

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
        return super().start_up() * (10 if self._is_long_shot else 2)

    def advance(self, allowance: float) -> Run | None:
        return self._continue(self.run or self.job.loaded.walk(self.name, []), allowance)

    def estimate(self) -> float:
        """A random descent says nothing where components, the cache and learning do the work.

        So it claims little, and the race's distrust of a rising forecast gives it a steady share.
        """
        is_at_home = 2 * len(self.job.problem.clauses) > self.job.problem.length
        return self.spent * (tuning.LONG_SHOT if self._is_long_shot else 1 if is_at_home else 3)


def suits_bitsets(job: Job) -> bool:
    return 20 * (job.problem.length - job.problem.exact) < job.problem.exact and fits_bitsets(job)
