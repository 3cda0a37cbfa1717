"""What the depth-first strategies share."""

import math
from typing import ClassVar

from ..._simplify import Kind
from .. import tuning
from ..interface import Run, Walk
from .strategy import Job, Strategy


def fits_bitsets(job: Job) -> bool:
    """Whether a bit for each row and option, and a node's children and open sides, are small beside the budget."""
    problem, memory, options = job.problem, job.context.memory, len(job.problem.weights)
    colours = sum(len(set(side.amounts)) for side in problem.sides if side.kind == Kind.COLOUR)
    rows = problem.exact + colours + min(options, 2 * len(problem.clauses))
    return (
        rows <= 4096
        and rows * options <= min(1 << 26, memory // 8)
        and max(map(len, problem.items)) * options <= min(1 << 26, memory)
        and options * len(problem.clauses) <= min(1 << 26, memory // 4)
        and problem.exact * len(problem.sides) <= memory // 256
        and not problem.hidden
    )


class Walking(Strategy):
    """Runs the kernel's walker of the same name, and estimates it by Knuth's random descents."""

    run: Walk | None
    padding: ClassVar[int] = 1  # the factor on what the descents say is left
    _probed = 0.0

    def advance(self, allowance: float) -> Run | None:
        run = self.run or self.job.loaded.walk(self.name, [])
        if self._continue(run, allowance):
            return run
        due = min(self.spent / 2, tuning.PROBING_WORK, tuning.PROBING * (self.spent + run.remaining())) - self._probed
        if due > 0:
            spent = run.probe(due)
            self.spent, self._probed = self.spent + spent, self._probed + spent
        return None

    def is_depth_first(self) -> bool:
        return True

    def estimate(self) -> float:
        """A lopsided tree looks nearly done for ever, so it needs half as much again unless its pace says less."""
        if not self.run:
            return math.inf
        (then, done), share = self._earlier(2), self.share()
        at_pace = (1 - share) * (self.spent - then) / (share - done) if share > done else math.inf
        return max(self.padding * self.run.remaining(), min(self.spent / 2, at_pace))
