"""The searches on bitsets, whose trees Knuth's random descents can estimate."""

import math
from typing import ClassVar

from .. import tuning
from ..interface import Run
from ..job import Job
from .depth_first import DepthFirst, fits_bitsets


class Branching(DepthFirst):
    padding: ClassVar[float] = 1.4  # on what the descents say is left: they mostly miss the largest subtrees
    _probed = 0.0

    def advance(self, allowance: float) -> Run | None:
        run = self.run or self.job.loaded.walk(self.name)
        if self._continue(run, allowance):
            return run
        due = min(self.spent / 2, tuning.PROBING_WORK) - self._probed
        if due > 0:
            spent = run.probe(due)
            self.spent, self._probed = self.spent + spent, self._probed + spent
        return None

    def estimate(self) -> float:
        """A lopsided tree looks nearly done for ever, so it needs half as much again unless its pace says less."""
        if not self.run:
            return math.inf
        (then, before), done = self._earlier(2), self.progress()
        at_pace = (1 - done) * (self.spent - then) / (done - before) if done > before else math.inf
        left = max(self.padding * self.run.remaining(), min(self.spent / 2, at_pace))
        # With few groups its tree is seldom the smallest, since it learns nothing from the clauses.
        return left * (100 if 2 * self.job.problem.groups < self.job.problem.exact else 1)

    def forecast(self) -> float | None:
        return self.run.remaining() if self.run else None


class Branch(Branching):
    """Depth first on the item with the fewest live options. For small, tight problems."""

    name = "branch"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return fits_bitsets(job)

    def start_up(self) -> float:
        """One descent tries each option about once, and counts the live options of each item for it."""
        options, items = len(self.job.problem.weights), self.job.problem.exact
        return max(super().start_up() / 4, options * (options / 64) * (items / 8 + 2 * self.job.size / options))


class Rewrite(Branching):
    """Branches on one option, applies the paper's rules again, and splits into components. For short clauses."""

    name = "rewrite"
    padding = 3  # its descents are dear, and so fewer still
    distrust = 1.0  # its estimate is padded already

    @classmethod
    def accepts(cls, job: Job) -> bool:
        items = job.problem.exact
        copies_fit = items**2 * len(job.problem.weights) <= 2 * job.context.memory  # four copies at each level
        return fits_bitsets(job) and copies_fit and sum(map(len, job.problem.items)) <= tuning.SHORT_CLAUSES * items

    def start_up(self) -> float:
        """One descent copies the problem's bitsets a few times for each item."""
        problem = self.job.problem
        return max(20 * super().start_up(), problem.exact**2 * len(problem.weights) / 4)
