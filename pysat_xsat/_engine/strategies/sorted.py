"""A sweep that sorts the states of interchangeable items, such as the columns of a matrix, to keep one of a kind."""

from .strategy import Job
from .tabling import Tabling


class Sorted(Tabling):
    name = "sorted"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """A record could not tell which of the sorted items a state belongs to. The order takes quadratic time."""
        problem = job.problem
        candidates = problem.length - problem.exact + problem.groups
        return super().accepts(job) and not job.record and candidates * job.size < 1e8

    def find_orders(self, effort: float) -> None:
        self.consider(self.job.loaded.twin_order())
        self.is_out = not self.order

    def is_planning_due(self) -> bool:
        return False  # there is only one order
