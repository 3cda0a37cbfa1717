"""The search for a good plan for the tables, in rounds of growing effort."""

import math
from collections.abc import Callable
from typing import Any

from .context import Context, Hint

BEAM_BYTES = 24  # for each item and each prefix in the beam
ANNEALED_ITEMS = 3000  # a move costs time in proportion to the items
ANNEALING_PER_ITEM = 4e3
TREE_PER_ITEM = 4e3
MOST_EAGER = 1.5
CLEAR_GAIN = 1.3  # a smaller one does not show that more planning would pay
TREE_HANDICAP = 16  # trees that are this much worse than the best plan get few further tries


class Ordering:
    """Keeps the cheapest plan so far. `eagerness` is the planning work that is due for each unit of table work."""

    def __init__(self, problem: Any, items: int, context: Context, hint: Hint | None) -> None:
        self.plan: Any = None
        self.order: list[int] = []
        self.tree = False
        self.cost = math.inf
        self.spent = 0.0
        self.inherited = 0.0  # work that earlier queries spent on this order
        self.eagerness = MOST_EAGER
        self.elimination: list[int] = []  # the best tree order, which can also guide a search
        self.wants_guide = False
        self._problem = problem
        self._context = context
        self._kernel = context.kernel
        self._listener: Callable[[], None] = context.control.check
        self._items = items
        self._widest_beam = max(1, context.memory // 8 // (BEAM_BYTES * items + 400))
        self._round = self._beams = 0
        self._greedy_work = 1.0
        self._growth: list[float] = []  # empty until tables have run
        self._best_tree: Any = None
        self._tree_cost = math.inf
        self._tree_spent = 0.0
        self._tree_tries = 0
        self._hint = hint

    def hint(self) -> Hint | None:
        return Hint(self.order, self.tree, self.spent + self.inherited) if self.plan else None

    def learn(self, growth: float) -> None:
        """Rate plans by how fast tables have been seen to grow with their width."""
        self._growth = [growth]
        self.cost = self.plan.work(growth)
        if self._best_tree:
            self._tree_cost = self._best_tree.work(growth)

    def improve(self) -> None:
        if hint := self._hint:
            self._hint = None
            self._consider(hint.order, hint.tree)
            self.inherited = hint.effort if self.plan else 0.0
            return
        before, spent = self.cost, self.spent
        strategy = self._context.tuning.strategy
        if strategy != "sweep":
            self._try_trees(forced=strategy is not None)
        if strategy not in ("tree", "guided") and self.cost > 4 * (self.spent - spent):
            self._try_sweep()
        self._round += 1
        self.eagerness = MOST_EAGER if CLEAR_GAIN * self.cost < before else max(0.2, 0.8 * self.eagerness)
        self._context.control.tally("planning_rounds")

    def _try_sweep(self) -> None:
        """Beams find the broad shape and annealing the detail. Fresh starts take turns with polishing the best."""
        effort = self.spent / 3
        order = self.order
        if self._round % 3 < 2 or self.tree or not order or self._items > ANNEALED_ITEMS:
            affordable = effort / self._greedy_work if self._beams % 4 > 1 or self._items > ANNEALED_ITEMS else 2
            beam = int(max(1, min(self._widest_beam, affordable if self._beams else 1)))
            order, spent = self._kernel.sweep_order(self._problem, beam, self._beams, self._listener)
            self._greedy_work = max(1.0, spent / beam)
            self._beams += 1
            self.spent += spent
            self._consider(order, tree=False)
            effort -= spent / 2
        if self._round and order and self._items <= ANNEALED_ITEMS:
            effort = max(effort, ANNEALING_PER_ITEM * self._items)
            order, spent = self._kernel.annealed_order(self._problem, order, effort, self._round // 3, self._listener)
            self.spent += spent
            self._consider(order, tree=False)

    def _try_trees(self, forced: bool) -> None:
        start = self.spent
        while forced or not self._tree_tries or self._tree_spent < self._tree_share() * self.spent:
            before = self.spent
            effort = math.inf if forced else TREE_PER_ITEM * self._items + 2e5 + self.spent / 2
            order, spent = self._kernel.tree_order(self._problem, effort, self._tree_tries, self._listener)
            self.spent += spent
            self._consider(order, tree=True)
            self._tree_tries += 1
            self._tree_spent += self.spent - before
            if forced or self._tree_tries == 1 or self._tree_spent > self.cost / 4 or self.spent > 2 * start:
                return

    def _tree_share(self) -> float:
        if self.wants_guide and not self.elimination:
            return 0.8
        return 0.6 if self.tree else 0.3 if self._tree_cost < TREE_HANDICAP * self.cost else 0.03

    def _consider(self, order: list[int], tree: bool) -> None:
        plan = self._kernel.Plan(self._problem, order, tree, self._listener)
        self.spent += plan.spent + 1e4 + 50 * len(order)
        cost = plan.work(*self._growth)
        if tree and cost < self._tree_cost:
            self._best_tree, self._tree_cost, self.elimination = plan, cost, order
        if cost < self.cost:
            self.plan, self.order, self.tree, self.cost = plan, order, tree, cost
