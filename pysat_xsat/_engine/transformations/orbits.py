"""Where symmetries map some options of an item to each other, one of each orbit stands for all, with their weight."""

from .. import tuning
from ..context import Hint
from ..job import Job
from ..methods.bounded import Bounded, keeps_bound
from ..problem import Problem
from .transformation import Reduction, Transformation

Sizes = dict[int, int]  # of the orbits of one item, by the option that stands for each


class Orbits(Transformation):
    name = "orbits"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """A record would lack the solutions that it leaves out."""
        return not job.record and cls.name not in job.hints and cls.name in job.context.kernel.METHODS

    def cost(self) -> float:
        return tuning.TRANSFORMING * (self.job.size + 1)

    def attempt(self) -> Reduction | None:
        """An item with one orbit is decided, and what is left may have symmetries of its own.

        Several orbits stay together in one problem, which tables and caches count as quickly as a part. Only if a
        part has symmetries left does each become a problem of its own, to be reduced again. That is a branching, so
        on an XSAT formula it must be within the bound.
        """
        job, symmetry, self.is_out = self.job, 1.0, True
        while len(sizes := self._orbits_of(job)) == 1:
            job, symmetry = Job(_weighed(job.problem, sizes), job.context), symmetry * sum(sizes.values())
        hints, problems = self.job.hints, [job.problem]
        if sizes:
            problems, symmetry = [whole := _weighed(job.problem, sizes)], symmetry * sum(sizes.values()) / len(sizes)
            if more := self._orbits_of(Job(whole.within([max(sizes, key=sizes.__getitem__)]), job.context)):
                parts = [whole.within([option]) for option in sizes]
                if not Bounded.accepts(job) or keeps_bound(whole, parts):
                    problems, symmetry = parts, symmetry * sum(more.values()) / len(more)
        if len(problems) == 1 and self.spent < self._effort():
            hints = hints | {self.name: Hint([], 0.0)}  # there is no more to find
        return Reduction(problems, None, hints, min(symmetry, 1e30)) if symmetry > 1 else None

    def _effort(self) -> float:
        return tuning.ATTEMPT_WORK * (self.job.size + 100)

    def _orbits_of(self, job: Job) -> Sizes:
        if self.spent >= self._effort():
            return {}
        orbits, spent = job.loaded.orbits(self._effort() - self.spent)
        self.spent += spent + job.size * tuning.START_UP
        return dict(orbits)


def _weighed(problem: Problem, sizes: Sizes) -> Problem:
    """Every solution that is left holds one of the options that stand for an orbit, whichever item says so."""
    weights = list(problem.weights)
    for option in next(item for item in problem.items if sizes.keys() <= set(item)):
        weights[option] *= sizes.get(option, 0)
    return problem._replace(weights=weights, silent=[option for option in problem.silent if weights[option] == 1])
