"""Simplifies by SAT proofs, and counts the components that are left. For ordinary CNF that has proved slow."""

import math
from itertools import chain

from ..._formula.terms import node_for_product, nodes_for
from ..._formula.weights import Weight, as_number, product
from ..._simplify import MOST_GROWTH, Workspace, components, reduce
from .. import tuning
from ..context import Hint
from ..interface import Circuit
from ..problem import problem_of, workspace_of
from .nesting import Nesting
from .strategy import Job


class Simplified(Nesting):
    name = "simplified"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        _, self._effort, self._doubt = job.hints.get(self.name) or Hint([], tuning.PROOF_WORK * (job.size + 1000))
        self._factor: Weight = 1
        self._weights: list[list[Weight]] = []  # of the options of each easier problem

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """It removes hidden variables, so it cannot record a witness, for which all are hidden."""
        problem = job.problem
        if problem.hidden:
            return not job.record or len(problem.hidden) < problem.exact
        return 3 * sum(map(len, problem.clauses)) > job.size

    def start_up(self) -> float:
        return self._effort * self._doubt / 2 if self.easier is None else 1

    def prepare(self) -> None:
        from ..._simplify.proofs import simplify_by_proofs

        job, effort = self.job, self._effort
        work = workspace_of(
            job.problem, job.problem.leaves() if job.record else job.problem.weights, job.context.control
        )
        reduce(work, MOST_GROWTH)
        before = _size(work)
        spent = simplify_by_proofs(work, effort)
        self.spent, self._effort = self.spent + spent + 1e3 * job.size, 4 * effort
        gain = 1 - _size(work) / (before or 1)
        self._doubt = max(1.0, (1 - tuning.CLEAR_GAIN) / max(gain, 0.01))
        job.hints[self.name] = self.hints[self.name] = Hint([], self._effort, self._doubt)
        if _size(work) <= tuning.CLEAR_GAIN * before or job.context.switches.strategy == self.name:
            traced = [problem_of(work, component) for component in ([] if work.refuted else components(work))]
            traced.sort(key=lambda own: own[0].length)
            self._factor, self.easier = work.factor(), [problem for problem, _ in traced]
            self._weights = [weights for _, weights in traced]
        else:
            self.is_out = spent < effort / 3  # no stage was cut short, so more effort would find no more

    def combined(self) -> int | Circuit | None:
        if 0 not in self.counts and len(self.counts) < len(self._weights):
            return None
        if not self.job.record:
            return product([as_number(self._factor), *self.counts])
        context = self.job.context
        whole, check = context.kernel.circuit(len(self.job.problem.weights), context.memory // 2), context.control.check
        nodes = iter(nodes_for([self._factor, *chain.from_iterable(self._weights)], whole, check))
        roots = [next(nodes)]
        for circuit, weights in zip(self.circuits, self._weights):
            roots.append(whole.embed(circuit, [next(nodes) for _ in weights], check))
        whole.close(node_for_product(roots, whole), check)
        return whole

    def estimate(self) -> float:
        """Its own race holds the same rivals, on a smaller problem, so it claims the lead."""
        return tuning.UNTRIED * self._effort * self._doubt if self.easier is None else 0.0


def _size(work: Workspace) -> float:
    literals = sum(map(len, work.plain.values())) + sum(
        len(group) * min(len(group), 8) for group in work.clauses.values()
    )
    return 0 if work.refuted else math.sqrt(len(work.variables) * literals)
