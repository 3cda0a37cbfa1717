"""What the strategies on tables share: they look for a better order for as long as that pays."""

import math
from abc import abstractmethod

from .. import tuning
from ..context import Hint
from ..interface import Order, Plan, Run, Tables
from .strategy import Job, Strategy


class Tabling(Strategy):
    run: Tables | None
    takes_hints = True
    distrust = 1  # unlike a tree, a plan shows all its steps

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.order: list[int] = []
        self.planning = 0.0  # the part of `spent` that went into orders
        self._inherited = 0.0  # the same in earlier queries
        self._fruitful = 0.0  # the part of that up to the last better order
        self._plan: Plan | None = None
        self._cost = math.inf
        self._growth = tuning.GROWTH
        self._overflowed = False

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return not job.problem.hidden

    @abstractmethod
    def find_orders(self, effort: float) -> None:
        """Pass one or more orders to `consider`."""

    def advance(self, allowance: float) -> Run | None:
        if self.takes_hints and not self.spent and (hint := self.job.hints.get(self.name)):
            self.consider((hint.order, 0.0))
            self._inherited = hint.effort if self._plan else 0.0
        elif not self._plan or self.is_planning_due():
            self.find_orders(self.planning / 3)
            self.job.context.control.tally("planning_rounds")
        elif self._overflowed:
            raise MemoryError
        else:
            return self._run_tables(self._plan, allowance)
        if self._plan:
            self.job.hints[self.name] = Hint(self.order, self.planning + self._inherited)
        return None

    def consider(self, found: Order) -> None:
        order, spent = found
        plan = self.job.loaded.plan(order, self.name)
        spent += plan.spent + 1e4 + 50 * len(order)
        self.spent, self.planning = self.spent + spent, self.planning + spent
        if (cost := plan.work(self._growth)) < self._cost:
            self._fruitful = self.planning
            self._plan, self.order, self._cost, self._overflowed = plan, order, cost, False
            if self.run and cost < self.run.remaining():
                self.drop()

    def estimate(self) -> float:
        """A plan is not believed until its tables have shown how they grow."""
        is_untried = self._plan and self.spent == self.planning
        return min(self._cost, tuning.UNTRIED * self.spent) if is_untried else self.left()

    def cut(self) -> tuple[list[int], list[int]]:
        return self._plan.cut() if self._plan else super().cut()

    def left(self) -> float:
        return min(self._cost, self.run.remaining()) if self.run else self._cost

    def is_planning_due(self) -> bool:
        """Tables run beside the planning, because only they show how large they grow."""
        left, ran = self.left(), self.spent - self.planning
        eagerness = tuning.EAGERNESS * (5 if left > 1e4 * ran else 1)
        is_stale = self.planning > tuning.PATIENCE * max(self._fruitful, tuning.ORDERING * self.job.problem.length)
        most = tuning.PLANNING * (left if not is_stale else min(left, ran) / 2)
        return (self.planning + self._inherited) * self.job.threads < min(most, eagerness * ran)

    def _run_tables(self, plan: Plan, allowance: float) -> Run | None:
        tables = self.run or plan.tables()
        try:
            return self._continue(tables, allowance)
        except MemoryError:
            self._overflowed = True
            self.drop()
            return None
        finally:
            self._growth = tables.growth()
            self._cost = plan.work(self._growth)
