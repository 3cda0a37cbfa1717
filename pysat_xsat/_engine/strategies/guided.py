"""The search, along an elimination order. For large formulas that are tree-like."""

from ..interface import Run
from .search import Search
from .strategy import Job
from .walking import fits_bitsets


class Guided(Search):
    name = "guided"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return job.context.switches.strategy == cls.name or not fits_bitsets(job)

    def advance(self, allowance: float) -> Run | None:
        if not self.run:
            order, spent = self.job.loaded.tree_order(allowance + self.spent, 0)
            self.spent += spent + 1
            self.run = self.job.loaded.walk(self.name, order[::-1]) if order else None
        return self.run and self._continue(self.run, allowance)
