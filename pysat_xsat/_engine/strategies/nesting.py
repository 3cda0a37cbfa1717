"""What the strategies share that turn a problem into easier ones, and run a race of their own on each."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from ..context import Hints
from ..interface import Circuit, Result
from ..problem import Problem
from .strategy import Job, Strategy

if TYPE_CHECKING:
    from ..race import Race


class Found:
    """A count, or for a job that records, a circuit."""

    def __init__(self, name: str, value: int | Circuit) -> None:
        self.name, self._value = name, value

    def result(self) -> int:
        assert isinstance(self._value, int)
        return self._value

    def circuit(self) -> Circuit:
        assert not isinstance(self._value, int)
        return self._value


class Nesting(Strategy):
    inner: ClassVar[str | None] = None  # the one strategy of its races, if they have but one

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.easier: list[Problem] | None = None
        self.hints: Hints = {}
        self.counts: list[int] = []  # of the first of them; in a record, the roots of their circuits
        self.circuits: list[Circuit] = []
        self.race: Race | None = None
        self.barred = job.context.barred  # from its races

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """A record would lack what they leave out."""
        return not job.record

    @abstractmethod
    def prepare(self) -> None:
        """Spend some work on setting `easier`."""

    @abstractmethod
    def combined(self) -> int | Circuit | None:
        """The value of the whole, once `counts` are enough to tell."""

    def advance(self, allowance: float) -> Result | None:
        if self.easier is None:
            self.prepare()
            return None
        if (value := self.combined()) is None:
            self._count_next(self.easier[len(self.counts)], allowance)
            value = self.combined()
        return None if value is None else Found(self.name, value)

    def is_depth_first(self) -> bool:
        return self.race is not None and self.race.is_depth_first()

    def share(self) -> float:
        return (len(self.counts) + (self.race.share() if self.race else 0)) / len(self.easier or [None])

    def drop(self) -> None:
        self.race = None

    def _count_next(self, problem: Problem, allowance: float) -> None:
        from ..race import Race

        context = self.job.context
        switches = context.switches._replace(strategy=self.inner)
        inner = context._replace(memory=context.memory // 2, switches=switches, barred=self.barred)
        race = self.race = self.race or Race(problem, inner, self.hints, self.job.record)
        before, finished = race.spent(), race.finish(race.spent() + allowance, reports=False)
        self.spent += race.spent() - before + 1
        if finished:
            self.circuits += [finished.circuit()] if self.job.record else []
            self.counts.append(self.circuits[-1].root() if self.job.record else finished.result())
            self.race = None
