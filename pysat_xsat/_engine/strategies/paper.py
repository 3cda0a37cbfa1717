"""Zhou and Yin's algorithm. It is seldom the quickest, but with a fixed share of the work it bounds the race's."""

import math
from collections.abc import Generator

from .. import tuning
from ..interface import Result
from ..problem import workspace_of
from .nesting import Found
from .strategy import Job, Strategy


class Paper(Strategy):
    name = "paper"
    reserved = tuning.PAPER_SHARE

    _steps: Generator[tuple[float, int], None, int] | None = None

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return not (job.record or job.problem.clauses or job.problem.sides or job.problem.hidden)

    def start_up(self) -> float:
        return tuning.PAPER_WORK * (self.job.size + 1000)

    def advance(self, allowance: float) -> Result | None:
        from ..._paper.search import counting

        problem, limit = self.job.problem, self.spent + allowance
        self._steps = self._steps or counting(workspace_of(problem, problem.weights, self.job.context.control))
        try:
            while self.spent < limit:
                _, variables = next(self._steps)
                self.spent += tuning.PAPER_WORK * (10 + variables * self.job.size / len(problem.weights))
        except StopIteration as finished:
            return Found(self.name, finished.value)
        return None

    def estimate(self) -> float:
        return math.inf

    def drop(self) -> None:
        self._steps = None
