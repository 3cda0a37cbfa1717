"""The planner: strategies take turns on one cover, and the one that looks cheapest gets most of them.

Work is counted in the kernel's units, about nanoseconds, and never timed. So the same cover always takes the same
path, which keeps seeded samples repeatable.
"""

import math
from typing import Any

from .context import Context, Hint
from .cover import Cover
from .ordering import Ordering

DENSE_ITEMS = 2048  # "branch" reads every item's options at each node, so it only takes small covers
DENSE_BITS = 1 << 23
CACHE_SHARE = 0.2  # of the memory, for each depth-first run; the tables get TABLE_SHARE
TABLE_SHARE = 0.7
TRIAL = 0.12  # tables may use this share of the depth-first estimate before they must look cheaper
PLANNING = 0.4  # at most this much planning for each unit of table work that is left
LONG_SHOT = 0.04  # the share of a strategy that looks worse, since every estimate can be wrong


class Race:
    """Raises MemoryError when the promising strategy does not fit the budget. The cover should then be split."""

    def __init__(self, cover: Cover, context: Context, hint: Hint | None = None, record: bool = False) -> None:
        self.cover = cover
        self._context = context
        self._kernel = context.kernel
        self._record = record
        self._hint = hint
        self._problem = self._kernel.Cover(
            cover.items, cover.groups, cover.exact, cover.weights, cover.hidden, cover.silent
        )
        self._size = sum(map(len, cover.items))
        self._dense = (
            len(cover.items) == cover.exact <= DENSE_ITEMS
            and cover.exact * len(cover.weights) <= min(DENSE_BITS, context.memory // context.threads // 8 + 4096)
            and not cover.hidden
        )
        self._ordering: Ordering | None = None
        self._walks: dict[str, Any] = {}
        self._tables: Any = None
        self._tables_plan: Any = None
        self._tables_spent = 0.0
        self._overflowed: Any = None  # the last plan whose tables did not fit
        self._probed = 0.0
        self._leader: Any = None  # the run whose share is reported as progress

    @property
    def ordering(self) -> Ordering:
        if self._ordering is None:
            self._ordering = Ordering(self._problem, len(self.cover.items), self._context, self._hint)
        return self._ordering

    def hint(self) -> Hint | None:
        return self._ordering.hint() if self._ordering else self._hint

    def spent(self) -> float:
        return self._walk_spent() + self._table_side_spent()

    def remaining(self) -> float:
        return min(self._walk_remaining(), self._tables_remaining())

    def finish(self, limit: float = math.inf) -> Any:
        """The run that finished, or None once `limit` is spent. A later call goes on from there."""
        while self.spent() < limit:
            self.listen()
            allowance = min(limit - self.spent(), max(3e4 + 30 * self._size, self.spent() / 4))
            if winner := self._take_turn(allowance):
                return winner
        return None

    def survey(self) -> "Race":
        """Rate the strategies without running them."""
        if not self.ordering.plan:
            self.ordering.improve()
        if self._dense:
            self._walker("branch").probe(1e5, self.listen)
        return self

    def listen(self) -> None:
        self._context.control.check(self._leader.share() if self._leader else 0.0)

    def halves(self) -> list[Cover]:
        """Covers whose solutions partition this one's, cut to suit the strategy that leads. Empty if it cannot be."""
        if self._tables_remaining() < self._walk_remaining() or self._overflowed is self.ordering.plan is not None:
            inside, outside = self.ordering.plan.cut(self._problem)
            if inside:
                return self._parts(inside, outside)
        hidden, live = set(self.cover.hidden), self._problem.live()
        choices = [
            (item >= self.cover.groups, len(options), options)
            for item, listed in enumerate(self._context.control.paced(self.cover.items[: self.cover.exact]))
            if item not in hidden and len(options := [option for option in listed if live[option]]) > 1
        ]
        if not choices:
            return []
        _, _, options = min(choices)
        return self._parts(options[::2], options[1::2])

    def _parts(self, first: list[int], second: list[int]) -> list[Cover]:
        dead = [option for option, alive in enumerate(self._problem.live()) if not alive]
        self._context.control.tally("splits")
        return [self.cover.without(dead + first), self.cover.without(dead + second)]

    def _take_turn(self, allowance: float) -> Any:
        if strategy := self._context.tuning.strategy:
            return self._forced_turn(strategy, allowance)
        main = "branch" if self._dense else "search"
        if not self._walks:
            return self._walk(main, allowance)
        if self._dense and self._probed < 0.02 * self.spent() + 1:
            self._probed += (effort := 1e4 + 0.02 * self.spent())
            self._walks[main].probe(effort, self.listen)
        walking, tabling = self._walk_remaining(), self._tables_remaining()
        walked, tabled = self._walk_spent(), self._table_side_spent()

        if self.cover.hidden:
            table_share = 0.05  # only for an order that guides the search
        elif tabled < TRIAL * (walked + walking) or (tabling < walking and tabled < walked + walking):
            # Without an estimate the search may be about to finish, unless the tables are.
            table_share = 0.6 if walking == math.inf and tabling > 100 * self.spent() else 1 - LONG_SHOT
        else:
            table_share = LONG_SHOT
        if tabled < table_share * (walked + tabled) and (table_share > LONG_SHOT or tabled < LONG_SHOT * walked):
            return self._table_turn(allowance, leads=table_share > 0.5)
        walk_allowance = min(allowance, max(2e4, (1 - table_share) * self.spent() / 2))
        return self._walk(self._neediest_walk(main), walk_allowance, leads=table_share < 0.5)

    def _forced_turn(self, strategy: str, allowance: float) -> Any:
        if strategy in ("sweep", "tree", "guided") and not self._ordering:
            self.ordering.improve()
        if strategy in ("sweep", "tree") and self.ordering.plan and not self.cover.hidden:
            return self._table_turn(allowance, leads=True)
        fits = strategy == "guided" or (strategy == "branch" and self._dense)
        return self._walk(strategy if fits else "search", allowance)

    def _neediest_walk(self, main: str) -> str:
        """Where "branch" has no end in sight, components may still help. Where it cannot run, so may an order."""
        shares = {main: 1.0}
        if self.spent() > 2e7 and self._dense and self._walk_remaining() > 1e3 * self.spent():
            shares["search"] = 1.0
        if not self._dense and self._ordering and self._ordering.elimination:
            shares["guided"] = 1.0 if self.cover.hidden else 0.5
        return min(shares, key=lambda name: self._walks[name].spent / shares[name] if name in self._walks else 0.0)

    def _walker(self, strategy: str) -> Any:
        if strategy not in self._walks:
            order = self.ordering.elimination[::-1] if strategy == "guided" else []
            settings = self._settings((3 if self.cover.hidden else 1) * CACHE_SHARE / 2)
            self._walks[strategy] = self._kernel.DepthFirst(self._problem, order, strategy == "branch", settings)
        return self._walks[strategy]

    def _walk(self, strategy: str, allowance: float, leads: bool = True) -> Any:
        return self._advance(strategy, self._walker(strategy), allowance, leads)

    def _table_turn(self, allowance: float, leads: bool) -> Any:
        ordering = self.ordering
        due = min(PLANNING * self._tables_remaining(), ordering.eagerness * self._tables_spent)
        if not ordering.plan or self.cover.hidden or ordering.spent + ordering.inherited < due:
            ordering.improve()
            return None
        if ordering.plan is self._overflowed:
            if leads and self._tables_remaining() < self._walk_remaining():
                raise MemoryError
            self._tables_spent += allowance  # forfeits the turn
            return None
        if not self._tables or (
            ordering.plan is not self._tables_plan
            and ordering.plan.work(self._tables.growth()) < 0.8 * self._tables.remaining()
        ):
            self._tables_plan = ordering.plan
            self._leader = self._tables = None  # frees the old tables first
            self._tables = self._kernel.Tables(self._problem, ordering.plan, self._settings(TABLE_SHARE))
        before = self._tables.spent
        try:
            is_tree = self._tables_plan.is_tree
            return self._advance("tree" if is_tree else "sweep", self._tables, allowance, leads)
        except MemoryError:
            self._overflowed = self._tables_plan
            return None
        finally:
            # A run that saves up for a large step has had its turn too.
            self._tables_spent += max(allowance, self._tables.spent - before)
            if self._overflowed is self._tables_plan:
                self._leader = self._tables = None

    def _advance(self, strategy: str, run: Any, allowance: float, leads: bool) -> Any:
        if leads:
            self._leader = run
        control = self._context.control
        counted = run.nodes, run.leaves, run.cache_hits
        try:
            finished = run.advance(allowance, self.listen)
        finally:
            control.tally("nodes", run.nodes - counted[0])
            control.tally("leaves", run.leaves - counted[1])
            control.tally("cache_hits", run.cache_hits - counted[2])
        if not finished:
            return None
        control.tally(f"won_by_{strategy}")
        return run

    def _settings(self, memory_share: float) -> Any:
        context = self._context
        memory = int(memory_share * context.memory)
        return self._kernel.Settings(memory, context.threads, self._record, *context.tuning[2:])

    def _walk_spent(self) -> float:
        return float(sum(walk.spent for walk in self._walks.values()))

    def _table_side_spent(self) -> float:
        return self._tables_spent + (self._ordering.spent if self._ordering else 0.0)

    def _walk_remaining(self) -> float:
        return float(self._walks["branch"].remaining()) if "branch" in self._walks else math.inf

    def _tables_remaining(self) -> float:
        if not self._ordering or not self._ordering.plan or self.cover.hidden:
            return math.inf
        if not self._tables:
            return self._ordering.cost
        return float(min(self._tables.remaining(), self._ordering.plan.work(self._tables.growth())))
