"""Depth first with propagation, components and a cache, learning from conflicts. It accepts every problem."""

import math

from .. import tuning
from ..interface import Run
from ..job import Job
from .depth_first import DepthFirst, fits_bitsets
from .method import Method


class Search(DepthFirst):
    name = "search"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = job.problem
        self._is_long_shot = 20 * (problem.length - problem.exact) < problem.exact and fits_bitsets(job)
        self._guide_due = math.inf if self._is_long_shot else 5 * self.start_up()

    def start_up(self) -> float:
        return super().start_up() * (2 if not self._is_long_shot else 10 if self.spent else 30)

    def assured_work(self, total: float, favourite: Method) -> float:
        """Tables and diagrams can look nearly done for long. Random descents of a tree are believed."""
        is_assured = self.job.is_mostly_clauses and not favourite.is_depth_first
        return tuning.ASSURED * total**2 / (total + tuning.LASTING) if is_assured else 0.0

    def advance(self, allowance: float) -> Run | None:
        run = self.run or self.job.loaded.walk(self.name)
        is_guided = bool(self.run and self.order)
        if not self.order and self._guide_due <= self.spent:
            self._find_guide()
        if self.order and not is_guided:
            run.guide(self.order)
        return self._continue(run, allowance)

    def _find_guide(self) -> None:
        """A short count needs no tree decomposition. A longer one keeps the first that it finds, since a new start
        along a narrower one mostly loses more than it gains."""
        self.order, spent = self.job.loaded.guide_order(self.spent)
        self.spent += spent
        self._guide_due = 2 * self.spent

    def estimate(self) -> float:
        """A random descent says nothing where components, the cache and learning do the work.

        So it claims little, and the portfolio's distrust of a rising estimate gives it steady turns. It claims more
        once its progress has proved slow and even: a search that will win mostly gains speed as its cache fills.
        """
        if self._is_long_shot:
            return self.spent * tuning.LONG_SHOT
        problem = self.job.problem
        has_few_groups, has_most_clauses = 2 * problem.groups < problem.exact, 2 * len(problem.clauses) > problem.length
        return self.spent * self._slowness() * (1 if has_most_clauses else 3) / (2 if has_few_groups else 1)

    def forecast(self) -> float | None:
        return math.inf if self.run else None

    def _slowness(self) -> float:
        """How much more it claims to need because its progress is slow: 1 at the least.

        Say that progress grows as a power of the work. That tells how many times its work so far it needs in all.
        Only the square root of that is believed, and less after a short trial.
        """
        least = 1 / tuning.LONG_SHOT  # less progress says no more than this does
        spent, done = self.spent, max(self.progress(), least)
        then, before = self._earlier(5)
        if then == spent:
            return 1.0
        power = max(1.0, math.log(done / max(before, least)) / math.log(spent / then))
        times_needed, trial_length = math.pow(done, -1 / power), spent / (tuning.UNTRIED * self.start_up())
        return max(1.0, min(math.sqrt(times_needed), trial_length**2))
