"""Simplifies by SAT proofs, and starts a race of its own on what is left. For ordinary CNF that has proved slow."""

import math
from typing import TYPE_CHECKING

from ..._formula.weights import product, value_of
from ..._simplify import MOST_GROWTH, Workspace, components, reduce
from .. import tuning
from ..context import Hint
from ..interface import Circuit, Result
from ..problem import Problem, problem_of, workspace_of
from .strategy import Job, Strategy

if TYPE_CHECKING:
    from ..race import Race


class _Product:
    def __init__(self, name: str, factors: list[int]) -> None:
        self.name, self._factors = name, factors

    def result(self) -> int:
        return product(self._factors)

    def circuit(self) -> Circuit:
        raise AssertionError("the strategy accepts no job that records")


class Simplified(Strategy):
    name = "simplified"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        earlier = job.hints.get(self.name)
        self._effort = earlier.effort if earlier else tuning.PROOF_WORK * (job.size + 1000)
        self._factors: list[int] = []
        self._waiting: list[Problem] = []
        self._race: Race | None = None

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """Removed variables would be missing from a record."""
        return not job.record and 3 * sum(map(len, job.problem.clauses)) > job.size

    def start_up(self) -> float:
        return self._effort

    def advance(self, allowance: float) -> Result | None:
        from ..race import Race

        if not self._factors:
            self._simplify()
            return None
        if not self._race and self._waiting and self._factors[-1]:
            context = self.job.context
            inner = context._replace(memory=context.memory // 2, switches=context.switches._replace(strategy=None))
            self._race = Race(self._waiting.pop(), inner, {self.name: Hint([], self._effort)})
        if not self._race:
            return _Product(self.name, self._factors)
        before = self._race.spent()
        run = self._race.finish(before + allowance, reports=False)
        self.spent += 1 + self._race.spent() - before
        if run:
            self._factors.append(run.result())
            self._race = None
        return None

    def estimate(self) -> float:
        if not self._factors:
            return tuning.UNTRIED * self._effort
        return (
            min(self._race.remaining() if self._race else math.inf, self.spent) / 4
        )  # its own race holds the same rivals

    def share(self) -> float:
        return self._race.share() if self._race else 0.0

    def drop(self) -> None:
        self._factors, self._race = [], None

    def _simplify(self) -> None:
        from ..._simplify.proofs import simplify_by_proofs

        job, effort = self.job, self._effort
        work = workspace_of(job.problem, job.problem.weights, job.context.control)
        reduce(work, MOST_GROWTH)
        before = _size(work)
        spent = simplify_by_proofs(work, effort)
        self.spent, self._effort = self.spent + spent + 1e3 * job.size, 4 * effort
        if _size(work) <= tuning.CLEAR_GAIN * before or job.context.switches.strategy == self.name:
            problems = [problem_of(work, component)[0] for component in ([] if work.refuted else components(work))]
            self._factors, self._waiting = [value_of(work.factor())], sorted(problems, key=lambda own: -own.length)
        else:
            self.is_out = spent < effort / 3  # no stage was cut short, so more effort would find no more


def _size(work: Workspace) -> float:
    literals = sum(map(len, work.plain.values())) + sum(map(len, work.clauses.values()))
    return 0 if work.refuted else math.sqrt(len(work.variables) * literals)
