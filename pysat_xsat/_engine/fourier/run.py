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

MOST_BYTES = 1 << 27  # a problem that needs more is too wide, or its sums have too many totals


class FourierRun(Run):
    name = "fourier"

    def __init__(self, job: Job, sums: Sequence[Aggregate]) -> None:
        rest = job.problem._replace(aggregates=[own for own in job.problem.aggregates if own not in sums])
        super().__init__(Indexed(rest, job.settings, job.listener))
        self._context, self._sums = job.context, sums
        self._memory = min(job.context.memory // 4, MOST_BYTES)  # beside the kernel's budget, which the others share
        self._meter = Meter(self._memory, job.listener)
        self.transform: Transform | None = None  # once the planning is done
        self.summation: Summation | None = None
        self.ranks = range(0)  # of the points that are left
        self._orbits, self._orbit_work = 1, 0.0

    def remaining(self) -> float:
        if not self.transform:
            return self._meter.left
        return min(max(1, self._orbits - self.nodes), 10**200) * self._orbit_work

    def progress(self) -> float:
        return min(1.0, self.nodes / self._orbits)

    def _steps(self) -> Pausing[int]:
        if not (transform := (yield from self._planned())):
            return 0
        if transform.bytes_needed() > self._memory:
            raise MemoryError
        self.transform, self.ranks = transform, range(transform.points.size())
        self._orbits, self._orbit_work = transform.points.orbits(), transform.work_of_one_orbit()
        prepared = self.spent + transform.bytes_needed()
        while self.spent < prepared:  # it saves up for the tables of roots, which a hopeless trial then never makes
            self.spent = min(prepared, self.spent + tuning.STRIDE)
            yield
        summation = self.summation = Summation(transform, self._context)
        while self.ranks:
            self.spent, self.nodes = prepared + summation.spent, summation.orbits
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
