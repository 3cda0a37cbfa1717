"""All that the portfolio knows of a method."""

from abc import ABC, abstractmethod
from typing import ClassVar

from .. import tuning
from ..interface import Cut, Result, Run
from ..job import Job
from ..plans import Pick


class Method(ABC):
    """An instance is a trial on one problem. Making one must cost nothing, since most never get a turn."""

    name: ClassVar[str]
    is_depth_first: ClassVar[bool] = False
    needs_symmetry = False  # it gains from one only if that is left whole
    distrust: ClassVar[float] = 2.0  # how many times more an estimate that has risen is taken to rise
    reserved: ClassVar[float] = 0.0  # if not 0, it gets just this fraction of the work, whatever the estimates say

    def __init__(self, job: Job) -> None:
        self.job = job
        self.spent = 0.0
        self.is_out = False  # set when it finds that it cannot count this problem after all
        self.run: Run | None = None
        self._history: list[tuple[float, float]] = []  # (spent, progress) of its late turns

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return cls.name in job.context.kernel.METHODS

    def start_up(self) -> float:
        """The work before its first estimate."""
        return tuning.START_UP * (self.job.size + 1)

    def assured_work(self, total: float, favourite: "Method") -> float:
        """Its part of so much work in all, whatever the estimates say."""
        return self.reserved * total

    @abstractmethod
    def advance(self, allowance: float) -> Result | None:
        """Go on for about this much work, and add it to `spent`. Returns the finished run, or raises MemoryError."""

    @abstractmethod
    def estimate(self) -> float:
        """The work that is left, as a claim to the next turn."""

    def forecast(self) -> float | None:
        """The work that its plan needs, or infinity if it cannot tell. None while it has no plan."""
        return None

    def threads(self) -> int:
        """How many its trial keeps busy."""
        return 1

    def haste(self) -> int:
        """By how many times its trial should be cut short, because it holds the workers up."""
        return self.job.context.workers

    def pick(self, rival: float) -> Pick:
        """Ends the trial. Call only if it has a forecast. `rival` is the work that the next best trial needs."""
        raise NotImplementedError

    def early_pick(self) -> Pick | None:
        """The same, if even one thread is better off with a plan than with more of the trial."""
        return None

    def pick_after_overflow(self) -> Pick | None:
        """The same after a MemoryError, if it knows how to go on in smaller units."""
        return None

    def cuts(self) -> list[Cut]:
        """Those that would suit it, the best first."""
        return []

    def progress(self) -> float:
        return self.run.progress() if self.run else 0.0

    def drop(self) -> None:
        """Free its memory. A later turn starts again."""
        self.run = None

    def _earlier(self, times: float) -> tuple[float, float]:
        """Its work and progress when it had spent about so many times less. It notes them now, for later calls."""
        self._history = [(then, done) for then, done in self._history if times * then >= self.spent]
        self._history.append((self.spent, self.progress()))
        return self._history[0]

    def _continue(self, run: Run, allowance: float) -> Run | None:
        self.run, before = run, run.spent
        try:
            return run if self.job.advance(run, allowance) else None
        finally:
            self.spent += max(allowance, run.spent - before)  # saving up for a large step is a turn too
