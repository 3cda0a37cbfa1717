"""Simplifies by SAT proofs, and counts the components that are left. For ordinary CNF that has proved slow."""

import math

from ..._simplify import MOST_GROWTH, Workspace, components, reduce
from .. import tuning
from ..context import Hint
from ..job import Job
from ..problem import problem_of, workspace_of
from .transformation import Product, Reduction, Transformation


class Preprocessing(Transformation):
    name = "preprocessing"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        _, self._effort, self._doubt = job.hints.get(self.name) or Hint([], tuning.PROOF_WORK * (job.size + 1000))

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """It removes hidden variables, so it cannot record a witness, for which all are hidden."""
        problem = job.problem
        if problem.hidden:
            return not job.record or len(problem.hidden) < problem.exact
        return 3 * sum(map(len, problem.clauses)) > job.size

    def cost(self) -> float:
        return self._effort * self._doubt / 2

    def attempt(self) -> Reduction | None:
        from ..._simplify.proofs import simplify_by_proofs

        job, effort, problem = self.job, self._effort, self.job.problem
        work = workspace_of(problem, problem.leaves() if job.record else problem.weights, job.context.control)
        reduce(work, MOST_GROWTH)
        before = _size(work)
        spent = simplify_by_proofs(work, effort)
        self.spent, self._effort = self.spent + spent + 1e3 * job.size, 4 * effort
        gain = 1 - _size(work) / (before or 1)
        self._doubt = max(1.0, tuning.CLEAR_GAIN / max(gain, 0.01))
        job.hints[self.name] = hint = Hint([], self._effort, self._doubt)
        if gain < tuning.CLEAR_GAIN and job.context.switches.forced != self.name:
            self.is_out = spent < effort / 3  # no stage was cut short, so more effort would find no more
            return None
        traced = [problem_of(work, component) for component in ([] if work.refuted else components(work))]
        traced.sort(key=lambda own: own[0].length)
        problems, weights = [own for own, _ in traced], [terms for _, terms in traced]
        return Reduction(problems, Product(work.factor(), [1] * len(traced)), {self.name: hint}, weights=weights)


def _size(work: Workspace) -> float:
    literals = sum(map(len, work.plain.values())) + sum(
        len(group) * min(len(group), 8) for group in work.clauses.values()
    )
    return 0 if work.refuted else math.sqrt(len(work.variables) * literals)
