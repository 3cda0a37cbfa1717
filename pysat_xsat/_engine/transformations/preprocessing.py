"""Has the kernel simplify a formula by resolution and SAT proofs, and counts the components that are left."""

from itertools import count

from ..._formula import Formula
from ..._simplify import MOST_GROWTH, Aggregate, Kind, Workspace, aggregates_of, formula_of, reduce, regrouped
from ..._simplify.definability import reveal_by_clauses
from .. import tuning
from ..context import Hint
from ..interface import Preprocessed
from ..job import Job
from .transformation import Reduction, Transformation, by_components


class Preprocessing(Transformation):
    name = "preprocessing"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        # It breaks up groups, so where those are most, the methods that use them get a longer trial first.
        first = Hint([], tuning.ATTEMPT_WORK * (job.size + 1000), tuning.PROOF_DOUBT[job.is_mostly_clauses])
        _, self._effort, self._doubt = job.hints.get(self.name) or first

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """It removes hidden variables, so it cannot record a witness, for which all are hidden."""
        problem = job.problem
        if cls.name not in job.context.kernel.METHODS:
            return False
        if problem.hidden:
            return not job.record or len(problem.hidden) < problem.exact
        return job.is_mostly_clauses

    def cost(self) -> float:
        return self._effort * self._doubt / 2

    def attempt(self) -> Reduction | None:
        job = self.job
        outcome = job.loaded.preprocess(self._effort, list(job.context.switches.without))
        self.spent, self._effort = self.spent + outcome.spent, 4 * self._effort
        self._doubt = max(1.0, tuning.CLEAR_GAIN / max(outcome.shrinkage, 0.01))
        self.is_out = not outcome.was_cut_short
        job.hints[self.name] = hint = Hint([], self._effort, self._doubt * (1 if outcome.was_cut_short else 100))
        if outcome.shrinkage < tuning.CLEAR_GAIN and job.context.switches.forced != self.name:
            return None
        for name, times in outcome.found.items():
            job.context.control.tally(name, times)
        return by_components(self._workspace(outcome), {self.name: hint})

    def _workspace(self, outcome: Preprocessed) -> Workspace:
        problem, control, options = self.job.problem, self.job.context.control, outcome.options
        given = problem.leaves() if self.job.record else problem.weights
        weights = {
            literal: given[option]
            for variable, both in control.paced(options.items())
            for literal, option in zip((variable, -variable), both)
            if option >= 0 and given[option] != 1
        }
        first = max(options, default=0) + 1
        formula = regrouped(_formula_of(outcome), fresh := count(first), control)
        helpers, hidden = range(first, next(fresh)), outcome.hidden
        work = Workspace(
            formula.exactly_one,
            weights,
            control,
            formula.at_least_one,
            [*hidden, *helpers] if hidden else (),
            options,
            aggregates_of(formula),
        )
        reveal_by_clauses(work)
        reduce(work, MOST_GROWTH)
        return work


def _formula_of(outcome: Preprocessed) -> Formula:
    formula = formula_of(
        Aggregate(Kind(kind), _odd(literals, low) if kind == Kind.PARITY else literals, amounts, low, high)
        for kind, literals, amounts, low, high in outcome.aggregates
    )
    formula.exactly_one += outcome.exactly_one
    formula.at_most_one += outcome.at_most_one
    formula.at_least_one += outcome.at_least_one
    return formula


def _odd(literals: list[int], parity: int) -> list[int]:
    return literals if parity % 2 else [-literals[0], *literals[1:]]
