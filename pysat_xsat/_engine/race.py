"""The strategies take turns on one problem, and the one that looks closest to its end gets the next.

Work is counted and never timed. So the same problem always takes the same path, which keeps seeded samples repeatable.
"""

import math
from collections import Counter
from itertools import chain

from . import strategies, tuning
from .context import Context, Hints
from .interface import Result
from .problem import Problem
from .strategies import Job, Strategy


class Race:
    """Raises MemoryError when the most promising strategy does not fit the budget. Its `halves` then may."""

    def __init__(self, problem: Problem, context: Context, hints: Hints | None = None, record: bool = False) -> None:
        self.job = job = Job(problem, context, dict(hints or {}), record)
        self._entrants = [
            kind(job) for kind in strategies.STRATEGIES if kind.name not in context.barred and kind.accepts(job)
        ]
        self._reserved = [strategy for strategy in self._entrants if strategy.reserved]
        self._estimates: dict[Strategy, float] = {}
        self._distances: dict[Strategy, float] = {}
        self._forecasts: dict[Strategy, list[tuple[float, float]]] = {}  # (spent, expected total) of its late turns
        self._line_up()

    def spent(self) -> float:
        return sum(strategy.spent for strategy in self._entrants)

    def remaining(self) -> float:
        favourite = self._favourite()
        return favourite.estimate() if favourite.spent else math.inf

    def is_depth_first(self) -> bool:
        return self._favourite().is_depth_first()

    def share(self) -> float:
        return self._favourite().share()

    def finish(self, limit: float = math.inf, reports: bool = True) -> Result | None:
        """The run that finished, or None once `limit` is spent. A later call goes on from there."""
        control = self.job.context.control
        while self.spent() < limit:
            control.check(self.share() if reports and control.is_watched else 0.0)
            if run := self._take_turn(self._next_in_line()):
                control.tally(f"won_by_{run.name}")
                return run
        return None

    def win(self) -> Result:
        run = self.finish()
        assert run
        return run

    def halves(self) -> list[Problem]:
        """Two problems whose solutions partition this one's, cut to suit the favourite. Empty if it cannot be cut."""
        live = self.job.loaded.live()
        first, second = self._favourite().cut()
        for strategy in self._estimates:
            strategy.drop()
        if not first:
            options = self._shortest_choice(live)
            first, second = options[: len(options) // 2], options[len(options) // 2 :]
        if not first:
            return []
        self.job.context.control.tally("splits")
        dead = [option for option, alive in enumerate(live) if not alive]
        return [self.job.problem.without(dead + first), self.job.problem.without(dead + second)]

    def _line_up(self) -> None:
        superseded = {strategy.supersedes for strategy in self._entrants}
        able = [strategy for strategy in self._entrants if not strategy.is_out and strategy.name not in superseded]
        forced = [strategy for strategy in able if strategy.name == self.job.context.switches.strategy]
        self._estimates = {strategy: self._estimates.get(strategy, math.inf) for strategy in forced or able}
        self._distances = {strategy: self._distance(strategy) for strategy in self._estimates}

    def _next_in_line(self) -> Strategy:
        for strategy in self._reserved:
            if strategy in self._distances and strategy.spent + strategy.start_up() < strategy.reserved * self.spent():
                return strategy
        return min(self._distances, key=self._distances.__getitem__)

    def _favourite(self) -> Strategy:
        return min(self._estimates, key=self._estimates.__getitem__)

    def _weighed(self, strategy: Strategy) -> float:
        """Its estimate, distrusted if it has been rising.

        A lopsided tree looks nearly done for ever, and small tables grow more slowly than large ones. So a forecast
        that rose over the last three quarters of the work is taken to rise as much again.
        """
        spent, left = strategy.spent, strategy.estimate()
        if not strategy.has_forecast():
            return left
        forecasts = [(then, total) for then, total in self._forecasts.get(strategy, ()) if 4 * then >= spent]
        self._forecasts[strategy] = (
            forecasts if forecasts and forecasts[-1][0] > 0.95 * spent else [*forecasts, (spent, spent + left)]
        )
        rise = (
            min(4, max(1.0, (spent + left) / min(total for _, total in self._forecasts[strategy])))
            if left < math.inf
            else 1
        )
        return left * rise**strategy.distrust

    def _distance(self, strategy: Strategy) -> float:
        """An estimate far above the work done may be wrong, so it counts only by its logarithm.

        That gives each strategy one or two hundredths of the work that the favourite needs.
        """
        if strategy.reserved:
            return math.inf
        spent = max(strategy.spent, strategy.start_up())
        ratio = min(self._estimates[strategy] / spent, 1e30) if strategy.spent else tuning.UNTRIED
        return spent * max(0.5, min(ratio, math.log2(2 + ratio) ** tuning.SCEPTICISM))

    def _take_turn(self, strategy: Strategy) -> Result | None:
        least, most = tuning.SLICE_WORK
        allowance = min(most, max(least, tuning.SLICE * strategy.spent))
        before = strategy.spent
        try:
            if run := strategy.advance(allowance):
                return run
        except MemoryError:
            strategy.drop()
            if strategy is self._favourite():
                raise
            strategy.spent += max(allowance, before)  # so that its next failure is twice as far off
        finally:
            self.job.context.control.tally(f"work_by_{strategy.name}", int(strategy.spent - before))
        assert strategy.spent > before, "a turn that costs nothing would be repeated for ever"
        self._estimates[strategy] = self._weighed(strategy)
        self._distances[strategy] = self._distance(strategy)
        if strategy.is_out or strategy.supersedes:
            self._line_up()
        return None

    def _shortest_choice(self, live: list[bool]) -> list[int]:
        """The live options of an item with few, those that settle most first."""
        problem, paced = self.job.problem, self.job.context.control.paced
        degree, hidden = Counter(chain.from_iterable(paced(problem.items))), set(problem.hidden)
        choices = [
            (item >= problem.groups, len(options), -max(map(degree.__getitem__, options)), options)
            for item, listed in enumerate(paced(problem.items))
            if item not in hidden and len(options := [option for option in listed if live[option]]) > 1
        ]
        return sorted(min(choices)[-1], key=degree.__getitem__, reverse=True) if choices else []
