"""Where symmetries of the problem map some options of an item to each other, it counts for only one of them."""

import math
from operator import mul

from .. import tuning
from .nesting import Nesting
from .simplified import Simplified
from .sorted import Sorted
from .strategy import Job
from .sweep import Sweep
from .tree import Tree


class Orbits(Nesting):
    name = "orbits"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._narrowed, self._factor = job, 1  # after the items that had just one orbit
        self.barred |= {Simplified.name}  # proofs are left to the race on the whole
        self._sizes = [1]
        self._searching = 0.0  # the part of `spent` that went into symmetries

    def start_up(self) -> float:
        return 50 * super().start_up()

    def prepare(self) -> None:
        job = self._narrowed
        orbits, spent = job.loaded.orbits(tuning.SYMMETRY_WORK * (job.size + 100))
        self.spent += spent + job.size * tuning.START_UP
        self._searching = self.spent
        parts = [job.problem.choosing([option]) for option, _ in orbits]
        if len(parts) == 1:
            self._narrowed, self._factor = Job(parts[0], job.context, {}, False), self._factor * orbits[0][1]
        elif self._factor > 1:  # its own race can still choose to go on by orbits
            self.easier = [job.problem]
        elif parts:
            self.easier, self._sizes = parts, [size for _, size in orbits]
            self.barred |= {Sweep.name, Sorted.name, Tree.name}  # each part's tables are nearly those of the whole
        else:
            self.is_out = True

    def combined(self) -> int | None:
        return self._factor * sum(map(mul, self._sizes, self.counts)) if len(self.counts) == len(self._sizes) else None

    def has_forecast(self) -> bool:
        """The first estimates of a race are wild."""
        return self.spent - self._searching >= self.start_up() / 2

    def estimate(self) -> float:
        """Its parts are taken to be alike. With one far smaller part, its own race holds the same rivals.

        Only a sorted sweep, which needs the symmetry whole, can then beat the tables in that race.
        """
        if self._factor > 2 and (self.is_depth_first() or Sorted.name not in self.job.hints):
            return 0.0
        waiting, done, counting = len(self._sizes) - len(self.counts), len(self.counts), self.spent - self._searching
        if not self.has_forecast():
            return tuning.UNTRIED * self.start_up() / 2
        running = self.race.remaining() if self.race else counting / (done or 1)
        running = min(running, 2 * counting / done) if done else running  # a finished part says more than a guess
        left = running + (waiting - 1) * (counting + running) / (done + 1)
        # Against a depth-first rival it is ahead by the symmetry, whatever the estimates say, and against tables not.
        return max(0.0, left) * math.sqrt(len(self._sizes) / sum(self._sizes))
