"""All that the race knows of a strategy."""

from abc import ABC, abstractmethod
from itertools import chain
from typing import ClassVar

from .. import tuning
from ..context import Context, Hints
from ..interface import Result, Run, Settings
from ..problem import Problem


class Job:
    """One problem, as all strategies share it. Each may leave its best order in `hints`."""

    def __init__(self, problem: Problem, context: Context, hints: Hints, record: bool) -> None:
        self.problem, self.context, self.hints, self.record = problem, context, hints, record
        self.size = sum(map(len, chain(problem.items, problem.clauses, (side.literals for side in problem.sides))))
        self.threads = 1 if record else context.threads
        _, _, *for_kernel = context.switches
        settings = Settings(context.memory, self.threads, record, *for_kernel)
        self.loaded = context.kernel.load(problem, settings, context.control.check)


class Strategy(ABC):
    """Making one must cost nothing, since most never get a turn."""

    name: ClassVar[str]
    distrust: ClassVar[int] = 2  # how many times more a forecast that has risen is taken to rise
    reserved: ClassVar[float] = 0.0  # if not 0, it gets just this share of the work, whatever the estimates say

    def __init__(self, job: Job) -> None:
        self.job = job
        self.spent = 0.0
        self.is_out = False  # set when it finds that it cannot count this problem after all
        self.supersedes: str | None = None  # set when it finds that it is sure to beat that one
        self.run: Run | None = None
        self._progress: list[tuple[float, float]] = []  # (spent, share) of its late turns

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return True

    def start_up(self) -> float:
        """The work before its first estimate."""
        return tuning.START_UP * (self.job.size + 1)

    @abstractmethod
    def advance(self, allowance: float) -> Result | None:
        """Go on for about this much work, and add it to `spent`. Returns the finished run, or raises MemoryError."""

    @abstractmethod
    def estimate(self) -> float:
        """The work that is left."""

    def has_forecast(self) -> bool:
        """If not, its estimate only asks for a turn, and a later one cannot be said to have risen."""
        return True

    def is_depth_first(self) -> bool:
        return False

    def share(self) -> float:
        return self.run.share() if self.run else 0.0

    def drop(self) -> None:
        """Free its memory. A later turn starts again."""
        self.run = None

    def cut(self) -> tuple[list[int], list[int]]:
        """Two sets of options that make up one exact item, if dropping either would suit it."""
        return [], []

    def _earlier(self, times: float) -> tuple[float, float]:
        """Its work and its share when it had spent about so many times less. It notes them now, for later calls."""
        self._progress = [(then, done) for then, done in self._progress if times * then >= self.spent]
        self._progress.append((self.spent, self.share()))
        return self._progress[0]

    def _continue(self, run: Run, allowance: float) -> Run | None:
        self.run, tally = run, self.job.context.control.tally
        spent, nodes, leaves, cache_hits = run.spent, run.nodes, run.leaves, run.cache_hits
        try:
            return run if run.advance(allowance) else None
        finally:
            self.spent += max(allowance, run.spent - spent)  # saving up for a large step is a turn too
            tally("nodes", run.nodes - nodes)
            tally("leaves", run.leaves - leaves)
            tally("cache_hits", run.cache_hits - cache_hits)
