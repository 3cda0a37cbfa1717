"""Planning and then summing, as one run that takes turns with the other methods."""

from collections.abc import Sequence

from ..._simplify import Aggregate
from .. import tuning
from ..job import Job
from ..pure.indexed import Indexed
from ..pure.run import Run
from .meter import Meter, Pausing
from .planning import transform_of
from .transform import Summation, Transform

PLANNING_BYTES = 1 << 27  # a problem that needs more is not narrow


class FourierRun(Run):
    name = "fourier"

    def __init__(self, job: Job, sums: Sequence[Aggregate]) -> None:
        rest = job.problem._replace(aggregates=[own for own in job.problem.aggregates if own not in sums])
        super().__init__(Indexed(rest, job.settings, job.listener))
        self._context, self._sums = job.context, sums
        self._memory = job.context.memory // 4  # the kernel's budget, which the other trials share, knows nothing of it
        self._meter = Meter(min(self._memory, PLANNING_BYTES), job.listener)
        self.summation: Summation | None = None  # once the planning is done
        self.ranks = range(0)  # of the points that are left

    def remaining(self) -> float:
        if not self.summation:
            return self._meter.left
        orbits = self.summation.transform.points.orbits() - self.nodes
        return min(max(1, orbits), 10**200) * self.summation.orbit_work

    def progress(self) -> float:
        return min(1.0, self.nodes / self.summation.transform.points.orbits()) if self.summation else 0.0

    def _steps(self) -> Pausing[int]:
        transform = yield from self._planned()
        if not transform:
            return 0
        if transform.bytes_needed() > self._memory:
            raise MemoryError
        summation = self.summation = Summation(transform, self._context)
        self.ranks, planning = range(transform.points.size()), self.spent
        while self.ranks:
            self.spent, self.nodes = planning + summation.spent, summation.orbits
            yield
            self.ranks = summation.add(self.ranks, tuning.STRIDE)
        return summation.take_total() % transform.modulus()

    def _planned(self) -> Pausing[Transform | None]:
        planning = transform_of(self._problem, self._sums, self._meter)
        while True:
            try:
                next(planning)
            except StopIteration as finished:
                transform: Transform | None = finished.value
                return transform
            self.spent = self._meter.spent
            yield
