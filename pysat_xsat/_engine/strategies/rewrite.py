"""Branches on one option, applies the paper's rules again, and splits into components. For short clauses."""

from .. import tuning
from .strategy import Job
from .walking import Walking, fits_bitsets


class Rewrite(Walking):
    name = "rewrite"
    padding = 3  # its descents are few and dear, and few descents mostly guess too low
    distrust = 1  # its estimate is padded already

    @classmethod
    def accepts(cls, job: Job) -> bool:
        items = job.problem.exact
        copies_fit = items**2 * len(job.problem.weights) <= 2 * job.context.memory  # four copies at each level
        return fits_bitsets(job) and copies_fit and sum(map(len, job.problem.items)) <= tuning.SHORT_CLAUSES * items

    def start_up(self) -> float:
        """One descent copies the problem's bitsets a few times for each item."""
        problem = self.job.problem
        return max(20 * super().start_up(), problem.exact**2 * len(problem.weights) / 4)
