"""Depth first on the item with the fewest live options, all on bitsets. For small, tight problems."""

from .strategy import Job
from .walking import Walking, fits_bitsets


class Branch(Walking):
    name = "branch"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return fits_bitsets(job)

    def start_up(self) -> float:
        """One descent tries each option about once, and counts the live options of each item for it."""
        options, items = len(self.job.problem.weights), self.job.problem.exact
        return max(super().start_up() / 4, options * (options / 64) * (items / 8 + 2 * self.job.size / options))

    def estimate(self) -> float:
        """With few groups, its tree is seldom the smallest: it sees neither components nor conflicts."""
        return super().estimate() * (100 if 2 * self.job.problem.groups < self.job.problem.exact else 1)
