"""What the strategies share that turn a problem into easier ones, and run a race of their own on each."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from ..context import Hints
from ..interface import Circuit, Result
from ..problem import Problem
from .strategy import Job, Strategy

if TYPE_CHECKING:
    from ..race import Race


class Number:
    def __init__(self, name: str, number: int) -> None:
        self.name, self._number = name, number

    def result(self) -> int:
        return self._number

    def circuit(self) -> Circuit:
        raise AssertionError("these strategies accept no job that records")


class Nesting(Strategy):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.easier: list[Problem] | None = None
        self.counts: list[int] = []  # of the first of them
        self.race: Race | None = None

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """A record would lack what they leave out."""
        return not job.record

    @abstractmethod
    def prepare(self) -> None:
        """Spend some work on setting `easier`."""

    @abstractmethod
    def inherited(self) -> Hints:
        """What the race on each easier problem starts from."""

    @abstractmethod
    def combined(self) -> int | None:
        """The count of the whole, once `counts` are enough to tell."""

    def advance(self, allowance: float) -> Result | None:
        from ..race import Race

        if self.easier is None:
            self.prepare()
            return None
        if (count := self.combined()) is not None:
            return Number(self.name, count)
        context = self.job.context
        inner = context._replace(memory=context.memory // 2, switches=context.switches._replace(strategy=None))
        race = self.race = self.race or Race(self.easier[len(self.counts)], inner, self.inherited())
        before, finished = race.spent(), race.finish(race.spent() + allowance, reports=False)
        self.spent += race.spent() - before + 1
        if finished:
            self.counts.append(finished.result())
            self.race = None
        return None

    def share(self) -> float:
        return (len(self.counts) + (self.race.share() if self.race else 0)) / len(self.easier or [None])

    def drop(self) -> None:
        self.race = None
