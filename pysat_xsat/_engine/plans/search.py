"""The plan of a depth-first method. Its units are cubes: the open branches on the stack of a walk that was stopped."""

from .. import tuning
from ..context import Context
from ..interface import Walk
from ..job import Job
from .plan import Outcome, Plan, Runner, Slice, Unit


class SearchPlan(Plan):
    is_divisible = True

    def runner(self, context: Context) -> Runner:
        job = Job(self.problem, context)
        walk = job.loaded.walk(self.method)
        if self.order:
            walk.guide(self.order)
        return SearchRunner(job, walk)


class SearchRunner(Runner):
    def __init__(self, job: Job, walk: Walk) -> None:
        super().__init__(job)
        self._walk = walk

    def count(self, unit: Unit, context: Context, allowed: Slice) -> Outcome:
        job, walk, before = self.job, self._walk, self._walk.spent
        job.move_to(context)
        try:
            walk.start(unit.cube)
            while not job.advance(walk, tuning.STRIDE):
                context.control.check(walk.progress() if context.control.is_watched else 0.0)
                outcome = self.hand_back(unit) if allowed.is_over() else None
                if outcome and all(own.cube != unit.cube for own in outcome.left):  # else no slice might get further
                    return outcome
            return Outcome(walk.result())
        except MemoryError:
            return Outcome(apart=Job(job.problem.within(unit.cube), context).halves())
        finally:
            self.spent += walk.spent - before

    def hand_back(self, unit: Unit) -> Outcome:
        """The deepest branch comes first, since the cache has most for it. Those nearest the root are given away."""
        total, cubes = self._walk.remainder()
        return Outcome(total, [Unit(tuple(cube), unit.fraction * fraction) for cube, fraction in reversed(cubes)])
