"""What the depth-first strategies share."""

import math

from .. import tuning
from ..interface import Run, Walk
from .strategy import Job, Strategy


def fits_bitsets(job: Job) -> bool:
    """Whether a bit for each item and option fits the caches of the processor, and a node's children the budget."""
    problem, memory = job.problem, job.context.memory
    return (
        len(problem.items) == problem.exact <= 2048
        and problem.exact * len(problem.weights) <= min(1 << 23, memory // 8)
        and max(map(len, problem.items)) * len(problem.weights) <= min(1 << 24, memory)
        and not problem.hidden
    )


class Walking(Strategy):
    """Runs the kernel's walker of the same name, and estimates it by Knuth's random descents."""

    run: Walk | None
    _probed = 0.0

    def advance(self, allowance: float) -> Run | None:
        run = self.run or self.job.loaded.walk(self.name, [])
        if self._continue(run, allowance):
            return run
        due = min(self.spent / 2, tuning.PROBING_WORK) - self._probed
        if due > 0:
            spent = run.probe(due)
            self.spent, self._probed = self.spent + spent, self._probed + spent
        return None

    def estimate(self) -> float:
        return self.run.remaining() if self.run else math.inf
