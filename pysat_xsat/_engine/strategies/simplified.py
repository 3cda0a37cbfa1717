"""Simplifies by SAT proofs, and counts the components that are left. For ordinary CNF that has proved slow."""

import math

from ..._formula.weights import as_number, product
from ..._simplify import MOST_GROWTH, Workspace, components, reduce
from .. import tuning
from ..context import Hint, Hints
from ..problem import problem_of, workspace_of
from .nesting import Nesting
from .strategy import Job


class Simplified(Nesting):
    name = "simplified"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        earlier = job.hints.get(self.name)
        self._effort = earlier.effort if earlier else tuning.PROOF_WORK * (job.size + 1000)
        self._factor = 1
        self._doubt = 1.0  # how far its last round fell short of a clear gain

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return super().accepts(job) and (bool(job.problem.hidden) or 3 * sum(map(len, job.problem.clauses)) > job.size)

    def start_up(self) -> float:
        return self._effort / 2 if self.easier is None else 1

    def prepare(self) -> None:
        from ..._simplify.proofs import simplify_by_proofs

        job, effort = self.job, self._effort
        work = workspace_of(job.problem, job.problem.weights, job.context.control)
        reduce(work, MOST_GROWTH)
        before = _size(work)
        spent = simplify_by_proofs(work, effort)
        self.spent, self._effort = self.spent + spent + 1e3 * job.size, 4 * effort
        job.hints[self.name] = Hint([], self._effort)
        if _size(work) <= tuning.CLEAR_GAIN * before or job.context.switches.strategy == self.name:
            problems = [problem_of(work, component)[0] for component in ([] if work.refuted else components(work))]
            self._factor, self.easier = as_number(work.factor()), sorted(problems, key=lambda own: own.length)
        else:
            self._doubt = (1 - tuning.CLEAR_GAIN) / max(1 - _size(work) / before, 1e-3)
            self.is_out = spent < effort / 3  # no stage was cut short, so more effort would find no more

    def inherited(self) -> Hints:
        return {self.name: self.job.hints[self.name]}

    def combined(self) -> int | None:
        return (
            product([self._factor, *self.counts])
            if 0 in self.counts or len(self.counts) == len(self.easier or ())
            else None
        )

    def estimate(self) -> float:
        """Its own race holds the same rivals, on a smaller problem, so it claims the lead."""
        return tuning.UNTRIED * self._effort * self._doubt if self.easier is None else 0.0


def _size(work: Workspace) -> float:
    literals = sum(map(len, work.plain.values())) + sum(
        len(group) * min(len(group), 8) for group in work.clauses.values()
    )
    return 0 if work.refuted else math.sqrt(len(work.variables) * literals)
