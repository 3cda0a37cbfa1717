"""Counts without the sides, and takes off the solutions that break one. For a few loose bounds on short groups.

"rewrite" must settle every side before its rules apply, and a loose bound is settled only after many decisions.
"""

from collections.abc import Iterator

from ..._simplify import Kind
from .. import tuning
from ..interface import Result
from ..problem import Problem
from .nesting import Nesting
from .rewrite import Rewrite
from .strategy import Job


class Relaxed(Nesting):
    name = "relaxed"
    inner = Rewrite.name
    distrust = Rewrite.distrust

    @classmethod
    def accepts(cls, job: Job) -> bool:
        sides = job.problem.sides
        is_apt = 0 < len(sides) <= tuning.FEW_SIDES and all(side.kind == Kind.SUM for side in sides)
        return super().accepts(job) and is_apt and Rewrite.accepts(job)

    def start_up(self) -> float:
        return 3 * Rewrite(self.job).start_up()

    def prepare(self) -> None:
        self.easier = [*_breaking(self.job.problem), self.job.problem._replace(sides=())]
        self.spent += 1

    def combined(self) -> int | None:
        return self.counts[-1] - sum(self.counts[:-1]) if len(self.counts) == len(self.easier or ()) else None

    def advance(self, allowance: float) -> Result | None:
        result = super().advance(allowance)
        self.supersedes = Rewrite.name if len(self.counts) + 1 >= len(self.easier or ()) else None
        return result

    def estimate(self) -> float:
        """The parts that break a side come first, on a steady share: unless they are small, nothing is gained."""
        return self.race.remaining() if self.race and self.supersedes else tuning.UNTRIED * self.spent


def _breaking(problem: Problem) -> Iterator[Problem]:
    """The solutions that break some side, by the first such side and the limit that it passes."""
    for at, side in enumerate(problem.sides):
        for low, high in (0, side.low - 1), (side.high + 1, sum(side.amounts)):
            if low <= high:
                yield problem._replace(sides=[*problem.sides[:at], side._replace(low=low, high=high)])
