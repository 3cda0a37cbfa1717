"""The planner: strategies take turns on one cover, and the one that looks cheapest gets most of them.

Work is counted in the kernel's units, about nanoseconds, and never timed. So the same cover always takes the same
path, which keeps seeded samples repeatable.
"""

import math
from collections import Counter
from functools import partial
from itertools import chain
from typing import Any

from .context import Context, Hint
from .cover import Cover
from .ordering import Ordering
from .walks import Walks

TABLE_MEMORY = 0.7
TRIAL = 0.1  # tables may use this share of the depth-first estimate before they must look cheaper
PLANNING = 0.3  # at most this much planning for each unit of table work that is left
STUBBORN = 2.5
BELIEVED_FROM = 1e7  # work after which the tables' forecast rests on tables of a telling size
LONG_SHOT = 0.03  # the share of the side that looks worse, since every estimate can be wrong


class Race:
    """Raises MemoryError when the promising strategy does not fit the budget. The cover should then be split."""

    def __init__(self, cover: Cover, context: Context, hint: Hint | None = None, record: bool = False) -> None:
        self.cover = cover
        self._context = context
        self._hint = hint
        self._threads = 1 if record else context.threads
        self._problem = context.kernel.Cover(
            cover.items, cover.groups, cover.exact, cover.weights, cover.hidden, cover.silent
        )
        self._settings = partial(_settings, context, record)
        self._walks = Walks(cover, self._problem, context, self._settings)
        self._ordering = Ordering(self._problem, len(cover.items), context, hint)
        self._ordering.wants_guide = not self._walks.dense
        self._tables: Any = None
        self._tables_plan: Any = None
        self._tables_spent = 0.0
        self._tables_ran = 0.0  # the same without idle turns
        self._overflowed: Any = None  # the last plan whose tables did not fit
        self._forecasts: list[tuple[float, float]] = []  # (spent, expected total) after each turn of the tables
        self._leader: Any = None  # the run whose share is reported as progress

    def hint(self) -> Hint | None:
        return self._ordering.hint() or self._hint

    def spent(self) -> float:
        return self._walks.spent() + self._tables_spent + self._ordering.spent

    def remaining(self) -> float:
        return min(self._walks.remaining(), self._tables_remaining())

    def finish(self, limit: float = math.inf) -> Any:
        """The run that finished, or None once `limit` is spent. A later call goes on from there."""
        while (spent := self.spent()) < limit:
            self.listen()
            if winner := self._take_turn(spent, min(limit - spent, max(1e5 + 10 * self._walks.size, spent / 5))):
                return winner
        return None

    def survey(self) -> "Race":
        """Rate the strategies without running them."""
        self._ordering.improve()
        self._walks.probe(1e7, math.inf, self.listen)
        return self

    def listen(self) -> None:
        self._context.control.check(self._leader.share() if self._leader else 0.0)

    def halves(self) -> list[Cover]:
        """Two covers whose solutions partition this one's, cut to suit the leading strategy. Empty if it cannot be."""
        self._leader = self._tables = None
        live = self._problem.live()
        first: list[int] = []
        if self._tables_remaining() < self._walks.remaining():
            first, second = self._ordering.plan.cut(self._problem)
        if not first:
            options = self._shortest_choice(live)
            first, second = options[: len(options) // 2], options[len(options) // 2 :]
        if not first:
            return []
        self._context.control.tally("splits")
        dead = [option for option, alive in enumerate(live) if not alive]
        return [self.cover.without(dead + first), self.cover.without(dead + second)]

    def _shortest_choice(self, live: list[bool]) -> list[int]:
        """The live options of an item with few, those that settle most first."""
        cover, hidden = self.cover, set(self.cover.hidden)
        degree = Counter(chain.from_iterable(self._context.control.paced(cover.items)))
        choices = [
            (item >= cover.groups, len(options), -max(map(degree.__getitem__, options)), options)
            for item, listed in enumerate(self._context.control.paced(cover.items[: cover.exact]))
            if item not in hidden and len(options := [option for option in listed if live[option]]) > 1
        ]
        return sorted(min(choices)[-1], key=degree.__getitem__, reverse=True) if choices else []

    def _take_turn(self, spent: float, allowance: float) -> Any:
        is_replanned = self._tables and self._ordering.plan is not self._tables_plan
        if is_replanned and self._ordering.cost < 0.8 * self._tables.remaining():
            self._leader = self._tables = None
        if strategy := self._context.tuning.strategy:
            return self._forced_turn(strategy, allowance)
        walks = self._walks
        if not spent:  # enough for a tiny formula, which then needs no planning at all
            return self._walk(walks.neediest(spent), allowance, leads=True)
        tabling = self._tables_feared()
        walks.probe(spent, tabling, self.listen)
        walking, walked = walks.remaining(), walks.spent()
        tabled = spent - walked
        # Two close rivals must not take turns to the end, so the one that has had more work keeps the lead longer.
        bias = STUBBORN if tabled > walked else 1 / STUBBORN
        if self.cover.hidden:
            table_share = LONG_SHOT if self._ordering.elimination else 0.3  # only for an order that guides the search
        elif walking == math.inf and tabling > 100 * spent:
            # The search may be about to finish, and the tables are not.
            table_share = 0.15 if tabling > 1e6 * spent and self._ordering.elimination else 0.5
        elif tabled < TRIAL * (walked + walking) or (
            tabling < bias * walks.feared() and tabled < STUBBORN * (walked + walking)
        ):
            table_share = 1 - LONG_SHOT
        else:
            table_share = LONG_SHOT
        if tabled < table_share * spent:
            return self._table_turn(allowance * min(1.0, 5 * table_share), leads=table_share > 0.5)
        return self._walk(walks.neediest(spent), allowance * min(1.0, 5 * (1 - table_share)), leads=table_share <= 0.5)

    def _forced_turn(self, strategy: str, allowance: float) -> Any:
        if strategy in ("sweep", "tree", "guided") and not self._ordering.spent:
            self._ordering.improve()
        if strategy in ("sweep", "tree") and self._ordering.plan and not self.cover.hidden:
            return self._table_turn(allowance, leads=True)
        return self._walk(self._walks.nearest(strategy), allowance, leads=True)

    def _walk(self, strategy: str, allowance: float, leads: bool) -> Any:
        self._walks.guide = self._ordering.elimination
        return self._advance(strategy, self._walks.run(strategy), allowance, leads)

    def _table_turn(self, allowance: float, leads: bool) -> Any:
        ordering = self._ordering
        remaining = self._tables_remaining()
        stuck = ordering.plan is self._overflowed
        eagerness = ordering.eagerness * (5 if remaining > 1e4 * self._tables_spent else 1)
        due = min(PLANNING * remaining, eagerness * self._tables_spent) / self._threads  # planning takes one thread
        if not ordering.plan or self.cover.hidden or ordering.spent + ordering.inherited < due:
            ordering.improve()
            return None
        if stuck and leads and remaining < self._walks.remaining():
            raise MemoryError
        if stuck or self._tables_look_lost():
            self._tables_spent += allowance  # forfeits the turn, which still makes more planning due
            return None
        if not self._tables:
            self._tables_plan, self._forecasts = ordering.plan, []
            self._tables = self._context.kernel.Tables(self._problem, ordering.plan, self._settings(TABLE_MEMORY))
        # At most doubling their work keeps the forecast fresh.
        return self._run_tables(min(allowance, max(BELIEVED_FROM, self._tables_ran)), leads)

    def _tables_look_lost(self) -> bool:
        """They have run long enough to be believed, and only a much better order can help them."""
        walked = self._walks.spent()
        is_believed = self._tables_ran > max(BELIEVED_FROM, LONG_SHOT / 2 * walked)
        return is_believed and self._tables_feared() > STUBBORN * (walked + self._walks.feared())

    def _run_tables(self, allowance: float, leads: bool) -> Any:
        tables, before = self._tables, self._tables.spent
        try:
            return self._advance("tree" if self._tables_plan.is_tree else "sweep", tables, allowance, leads)
        except MemoryError:
            self._overflowed, self._leader, self._tables = self._tables_plan, None, None
            return None
        finally:
            self._ordering.learn(tables.growth())
            self._forecasts.append((tables.spent, tables.spent + tables.remaining()))
            self._tables_ran += tables.spent - before
            self._tables_spent += max(allowance, tables.spent - before)  # saving up for a large step is a turn too

    def _tables_remaining(self) -> float:
        if not self._ordering.plan or self.cover.hidden:
            return math.inf
        afresh = self._ordering.cost
        return float(min(afresh, self._tables.remaining()) if self._tables else afresh)

    def _tables_feared(self) -> float:
        """The same, if the forecast goes on rising as it did over the last three quarters of the run."""
        remaining = self._tables_remaining()
        if not self._tables or not self._forecasts:
            return remaining
        spent, total = self._forecasts[-1]
        recent = [earlier for then, earlier in self._forecasts if 4 * then >= spent]
        return remaining + total * (min(total / min(recent), 4) ** 2 - 1)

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


def _settings(context: Context, record: bool, memory_share: float) -> Any:
    tuning = context.tuning
    return context.kernel.Settings(
        int(memory_share * context.memory),
        context.threads,
        record,
        tuning.instructions,
        tuning.least_words,
        tuning.least_limbs,
    )
