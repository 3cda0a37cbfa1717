"""What the methods on tables have in common: they look for a better order for as long as that pays."""

import math
from abc import abstractmethod

from .. import tuning
from ..context import Hint
from ..interface import Cut, Order, Run, Schedule, Tables
from ..job import Job
from ..plans import Outcome, Pick, TablePlan, TableRunner, Unit
from .method import Method


class TableMethod(Method):
    run: Tables | None
    takes_hints = True
    distrust = 1.0  # unlike a tree, a schedule shows all its steps
    block_effort = 0.0

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.order: list[int] = []
        self.planning = 0.0  # the part of `spent` that went into orders
        self._inherited = 0.0  # the same in earlier queries
        self._schedule: Schedule | None = None
        self._running: tuple[list[int], Schedule] | None = None  # what `run` follows, which may be an older order
        self._may_slice = not job.record
        self._cost = math.inf
        self._growth = tuning.GROWTH

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return super().accepts(job) and not job.problem.hidden

    @abstractmethod
    def find_orders(self, effort: float) -> None:
        """Pass one or more orders to `consider`."""

    def advance(self, allowance: float) -> Run | None:
        if self.takes_hints and not self.spent and (hint := self.job.hints.get(self.name)):
            self.consider((hint.order, 0.0))
            self._inherited = hint.effort if self._schedule else 0.0
        elif not self._schedule or self.is_planning_due():
            self.find_orders(self.planning / 3)
            self.job.context.control.tally("planning_rounds")
        else:
            return self._run_tables(self._schedule, allowance)
        if self._schedule:
            self.job.hints[self.name] = Hint(self.order, self.planning + self._inherited)
        return None

    def consider(self, found: Order) -> None:
        order, spent = found
        schedule = self.job.loaded.schedule(order, self.name)
        spent += schedule.spent + 1e4 + 50 * len(order)
        self.spent, self.planning = self.spent + spent, self.planning + spent
        if (cost := schedule.work(self._growth)) < self._cost:
            self._schedule, self.order, self._cost = schedule, order, cost
            if self.run and self._at_present_pace(cost) < self.run.remaining():
                self.drop()

    def estimate(self) -> float:
        """A schedule is not believed until its tables have shown how they grow."""
        is_untried = self._schedule and self.spent == self.planning
        return min(self._cost, tuning.UNTRIED * self.spent) if is_untried else self.left()

    def forecast(self) -> float | None:
        has_run_long = self.spent - self.planning > tuning.TRIAL_WORK[2]
        is_ripe = has_run_long or (self._is_worth_a_new_start() and not self.is_planning_due(is_last_chance=True))
        return self.left() if self.run and is_ripe else None

    def threads(self) -> int:
        return self.job.context.threads

    def haste(self) -> int:
        """A poor order costs more than any number of workers can make good."""
        return 1

    def pick(self, rival: float) -> Pick:
        assert self.run
        assert self._schedule
        if not self._is_worth_a_new_start():
            runner = self._as_it_runs()
            return Pick(runner.plan, runner.hand_back(Unit(), self.run), runner)
        plan = self._plan(self.order)
        plan.tolerance = min(tuning.UNTRIED**2, max(2.0, rival / self._cost))
        return Pick(plan, Outcome(left=[Unit()]), TableRunner(plan, self.job, self._schedule))

    def early_pick(self) -> Pick | None:
        if not self._awaits_slicing() or (self.is_planning_due() and self.planning < tuning.TRIAL_WORK[2]):
            return None
        assert self.run
        runner, self._may_slice = self._as_it_runs(), False
        outcome = runner.before_bulk(Unit(), self.run)
        return outcome and Pick(runner.plan, outcome, runner)

    def pick_after_overflow(self) -> Pick | None:
        if not self.run:
            return None
        runner = self._as_it_runs()
        return Pick(runner.plan, runner.after_overflow(Unit(), self.run), runner)

    def cuts(self) -> list[Cut]:
        return self._schedule.cuts() if self._schedule else []

    def left(self) -> float:
        return min(self._cost, self.run.remaining()) if self.run else self._cost

    def is_planning_due(self, is_last_chance: bool = False) -> bool:
        """Tables run beside the planning, because only they show how large they grow. A plan gets no better order."""
        left, ran = self.left(), self.spent - self.planning
        if is_last_chance or self._awaits_slicing():  # the other workers wait for the order
            most = max(tuning.TRIALS, tuning.PLANNING * self.threads() / self.job.context.workers) * left
        else:
            most = min(tuning.PLANNING * left, tuning.EAGERNESS * (5 if left > 1e4 * ran else 1) * ran)
        return self.planning + self._inherited < most

    def _at_present_pace(self, cost: float) -> float:
        """A run that outlasts its schedule's cost, as long numbers make it, would do so in another order too."""
        assert self.run
        assert self._running
        return cost * max(1.0, (self.run.spent + self.run.remaining()) / self._running[1].work(self._growth))

    def _awaits_slicing(self) -> bool:
        return self._may_slice and self.run is not None and self.run.foresees_bulk()

    def _is_worth_a_new_start(self) -> bool:
        """Tables that are under way can no longer be sliced."""
        return self.left() > (2 if self.job.context.workers > self.threads() else 8) * (self.spent - self.planning)

    def _as_it_runs(self) -> TableRunner:
        assert self._running
        order, schedule = self._running
        return TableRunner(self._plan(order), self.job, schedule)

    def _plan(self, order: list[int]) -> TablePlan:
        assert self.run
        plan = TablePlan(self.job.problem, self.name, order, self._cost, self._growth, self.block_effort)
        plan.bulky_width, plan.turns_early = self.run.bulky_width(), self.run.turns_early()
        plan.row_growth = self.run.row_growth()
        return plan

    def _run_tables(self, schedule: Schedule, allowance: float) -> Run | None:
        if not self.run:
            self._running = self.order, schedule
        tables = self.run or schedule.tables(self.threads())
        try:
            return self._continue(tables, allowance)
        finally:
            self._growth = tables.growth()
            self._cost = schedule.work(self._growth)
