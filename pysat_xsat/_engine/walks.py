"""The depth-first side of a race: which strategies can take a cover, and whose turn it is."""

import math
from collections.abc import Callable
from typing import Any

from .context import Context
from .cover import Cover

DENSE_ITEMS = 2048  # "branch" and "reduce" keep a bit for each item and option, so they only take small covers
DENSE_BITS = 1 << 23
NODE_BITS = 1 << 24  # "branch" writes all children of a node at once
SHORT_CLAUSES = 8  # the mean length up to which "reduce" is tried
PROBING = 0.03  # of all work at first, and less later, for each strategy that can estimate its own
LATENESS = 3  # a late run is expected to go on for this many times its delay
FIRST_REDUCE_PROBE = 2e3  # about what it costs for each literal


class Walks:
    def __init__(self, cover: Cover, problem: Any, context: Context, settings: Callable[[float], Any]) -> None:
        self.size = sum(map(len, cover.items))
        self.guide: list[int] = []  # an elimination order, once there is one
        self._cover, self._problem, self._context, self._settings = cover, problem, context, settings
        bits = cover.exact * len(cover.weights)
        self.dense = (
            len(cover.items) == cover.exact <= DENSE_ITEMS
            and bits <= min(DENSE_BITS, context.memory // 8)
            and max(map(len, cover.items)) * len(cover.weights) <= min(NODE_BITS, context.memory)
            and not cover.hidden
        )
        # "reduce" keeps four copies of the bits at each level of its search.
        self._reducible = self.dense and bits * cover.exact <= 2 * context.memory
        self._runs: dict[str, Any] = {}
        self._probed: dict[str, float] = {}
        self._promised: dict[str, float] = {}  # the lowest total that each run has forecast

    def spent(self) -> float:
        return float(sum(run.spent for run in self._runs.values())) + sum(self._probed.values())

    def remaining(self) -> float:
        return float(min((self._runs[strategy].remaining() for strategy in self._probed), default=math.inf))

    def feared(self) -> float:
        """The same, with distrust for a run past its own forecast: a lopsided tree looks nearly done for ever."""
        fears = []
        for strategy in self._probed:
            run, promised = self._runs[strategy], self._promised.get(strategy, math.inf)
            if run.share() > 0.1:
                self._promised[strategy] = min(promised, run.spent + run.remaining())
            fears.append(max(run.remaining(), LATENESS * (run.spent - promised)))
        return float(min(fears, default=math.inf))

    def probe(self, race_spent: float, rival: float, listener: Callable[[], None]) -> None:
        """Keep the estimates in step with the work done. `rival` is what the tables may need."""
        wanted = ["branch"] if self.dense else []
        first_cost = FIRST_REDUCE_PROBE * self.size
        promising = self._reducible and self.size <= SHORT_CLAUSES * self._cover.exact
        if promising and race_spent > first_cost and rival > 4 * first_cost:
            wanted.append("reduce")
        due = min(PROBING * race_spent, 3e6 + PROBING / 8 * race_spent)
        for strategy in wanted:
            if self._probed.get(strategy, 0) <= due:
                spent = self.run(strategy).probe(due / 2 + 1e4, listener)
                self._probed[strategy] = self._probed.get(strategy, 0) + spent

    def neediest(self, race_spent: float) -> str:
        """The strategy with the best estimate. With no end in sight, components or an order may still help."""
        shares = {"branch" if self.dense else "search": 1.0}
        if self._probed:
            # Its estimate leaves out what its cache saves, though that is seldom a factor of a million.
            shares = {"branch": 0.03 if self._runs["branch"].remaining() < 1e6 * self.remaining() else 0.005}
            shares[min(self._probed, key=self._rating)] = 1.0
        if self.dense and race_spent > 2e7 and self.remaining() > 1e3 * race_spent:
            shares["search"] = 1.0
        if self.guide and not self.dense:
            shares["guided"] = 1.5
        return min(shares, key=lambda name: self._runs[name].spent / shares[name] if name in self._runs else 0.0)

    def _rating(self, strategy: str) -> float:
        run = self._runs[strategy]
        # The probes of "reduce" are few and dear, and few probes mostly guess too low.
        return float((run.spent + run.remaining()) * (3 if strategy == "reduce" else 1))

    def nearest(self, strategy: str) -> str:
        """This strategy if it can take the cover, or else the one that takes any."""
        return strategy if strategy == "guided" or (self.dense and strategy in ("branch", "reduce")) else "search"

    def run(self, strategy: str) -> Any:
        if strategy not in self._runs:
            order = self.guide[::-1] if strategy == "guided" else []
            # At most two runs have a cache. With hidden items there are no tables to share the memory with.
            settings = self._settings(0.4 if self._cover.hidden else 0.1)
            self._runs[strategy] = self._context.kernel.DepthFirst(self._problem, strategy, order, settings)
        return self._runs[strategy]
