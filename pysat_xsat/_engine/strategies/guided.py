"""The search, along a tree decomposition. For large formulas that are tree-like."""

from .. import tuning
from ..interface import Run
from .search import Search, suits_bitsets
from .strategy import Job


class Guided(Search):
    name = "guided"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return job.context.switches.strategy == cls.name or not suits_bitsets(job)

    def start_up(self) -> float:
        return 5 * super().start_up()

    def advance(self, allowance: float) -> Run | None:
        if not self.run:
            order, spent = self.job.loaded.guide_order(self.start_up() + self.spent)
            self.spent += spent + 1
            self.run = self.job.loaded.walk(self.name, order) if order else None
        return self.run and self._continue(self.run, allowance)

    def estimate(self) -> float:
        return super().estimate() * (1 if self.run else tuning.UNTRIED)  # an order that is slow to find is wide
