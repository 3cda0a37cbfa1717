"""Zhou and Yin's algorithm. It is seldom the quickest, but a fixed fraction of the work bounds the portfolio's."""

import math
from collections.abc import Generator

from .. import tuning
from ..interface import Circuit, Result
from ..job import Job
from ..problem import workspace_of
from .method import Method

NODE_WORK = 1e4  # for each literal of one of its nodes, which are counted in Python


class _Count:
    name = "paper"

    def __init__(self, count: int) -> None:
        self._count = count

    def result(self) -> int:
        return self._count

    def circuit(self) -> Circuit:
        raise NotImplementedError("it accepts no job that records")


class Paper(Method):
    name = "paper"
    reserved = tuning.PAPER_FRACTION

    _steps: Generator[tuple[float, int], None, int] | None = None

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return not (job.record or job.problem.clauses or job.problem.aggregates or job.problem.hidden)

    def start_up(self) -> float:
        return NODE_WORK * (self.job.size + 1000)

    def advance(self, allowance: float) -> Result | None:
        from ..._paper.search import counting

        problem, limit = self.job.problem, self.spent + allowance
        self._steps = self._steps or counting(workspace_of(problem, problem.weights, self.job.context.control))
        try:
            while self.spent < limit:
                _, variables = next(self._steps)
                self.spent += NODE_WORK * (10 + variables * self.job.size / len(problem.weights))
        except StopIteration as finished:
            return _Count(finished.value)
        return None

    def estimate(self) -> float:
        return math.inf

    def drop(self) -> None:
        self._steps = None
