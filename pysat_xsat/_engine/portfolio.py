"""The methods are tried on one problem in turns, and the one that looks closest to its end gets the next.

The trials end with the count, with a transformation that is worth a new start, or with the pick of a plan. Work is
counted and never timed. So the same problem always takes the same path, which keeps seeded samples repeatable.
"""

import math
from collections.abc import Iterable

from . import methods, transformations, tuning
from .interface import Result
from .job import Job
from .methods import Method
from .plans import Pick
from .problem import Problem
from .transformations import Reduction, Transformation


class Unsuited(Exception):
    """A test has forced a method or a transformation on a problem that it cannot take."""


class Portfolio:
    """Raises MemoryError when the favourite does not fit the budget. `pick_after_overflow` or `halves` may go on."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.spent = 0.0
        without = job.context.switches.without
        self._methods = [kind(job) for kind in methods.METHODS if kind.name not in without and kind.accepts(job)]
        self._transformations = [
            kind(job) for kind in transformations.TRANSFORMATIONS if kind.name not in without and kind.accepts(job)
        ]
        self._reductions: dict[Transformation, Reduction] = {}  # found, and not yet worth a new start
        self._summoned: list[Method] = []  # they must show what a symmetry is worth to them before it is broken
        self._estimates: dict[Method, float] = {}
        self._distances: dict[Method, float] = {}
        self._forecasts: dict[Method, list[tuple[float, float]]] = {}  # (spent, expected total) of its late turns
        self._line_up()

    def run(self, limit: float = math.inf) -> Result | Reduction | None:
        """None once `limit` is spent. A later call goes on from there."""
        while self.spent < limit:
            if found := self._transform(min(self._distances.values()) / tuning.UNTRIED) or self._take_turn():
                return found
        return None

    def try_methods(self, limit: float) -> Result | None:
        """The same with no transformations."""
        while self.spent < limit:
            if found := self._take_turn():
                return found
        return None

    def choose(self, least: float, needs_plan: bool = True) -> Result | Reduction | Pick:
        """Spends at least so much, and picks the favourite's plan once more trials would only hold the workers up.

        Without `needs_plan`, a trial that keeps all the workers busy goes on, unless units are quicker than the whole.
        """
        limit = max(least, self.spent + 1)
        while not (found := self.run(limit) or self._early_pick()):
            favourite, limit = self._favourite_for_all_workers(), self.spent + 1
            is_plan_due = needs_plan or favourite.threads() < self.job.context.workers
            if is_plan_due and (found := self._pick_if_believed(favourite, least)):
                break
        return found

    def pick_after_overflow(self) -> Pick | None:
        pick = self._favourite().pick_after_overflow()
        return pick and self._picked(pick)

    def halves(self) -> list[Problem]:
        """Two problems whose solutions partition this one's, cut to suit the favourite."""
        self._drop_trials()
        return self.job.halves(self._favourite().cuts())

    def _early_pick(self) -> Pick | None:
        favourite = self._favourite()
        pick = favourite.early_pick() if self._is_worth_cutting_up(favourite, self._estimates[favourite]) else None
        return pick and self._picked(pick)

    def _pick_if_believed(self, favourite: Method, least: float) -> Reduction | Pick | None:
        rivals = (own for method, own in self._estimates.items() if method.run and method is not favourite)
        rival, forecast = min(rivals, default=math.inf), favourite.forecast()
        if forecast is None or forecast < least or not self._is_believed(favourite, forecast, rival):
            return None
        if reduction := self._transform(self.spent, only_untried=True):  # a symmetry must be used before the cut
            return reduction
        return None if self._summoned else self._picked(favourite.pick(rival))

    def _is_worth_cutting_up(self, method: Method, estimate: float) -> bool:
        """Slices are hard to undo, and young tables look cheap. So no search may be close behind them."""
        is_clear = method.is_depth_first or tuning.UNTRIED * estimate < self._quickest_search()
        return is_clear and self._has_tried_enough(method, estimate)

    def _favourite_for_all_workers(self) -> Method:
        """Cubes cost no more than the whole, and slices do: tables gain only about the square root of the workers."""
        favourite, workers = self._favourite(), self.job.context.workers
        if favourite.is_depth_first or workers == 1:
            return favourite
        reach = math.sqrt(workers) * self._estimates[favourite]
        near = (search for search in self._search_forecasts() if self._estimates[search] < reach)
        return min(near, key=self._estimates.__getitem__, default=favourite)

    def _search_forecasts(self) -> dict[Method, float]:
        forecasts = ((own, own.forecast()) for own in self._estimates if own.is_depth_first)
        return {search: forecast for search, forecast in forecasts if forecast and forecast < math.inf}

    def _quickest_search(self) -> float:
        return min(self._search_forecasts().values(), default=math.inf)

    def _is_believed(self, favourite: Method, forecast: float, rival: float) -> bool:
        _, blind, most = tuning.TRIAL_WORK
        reach = tuning.UNTRIED**2
        if self.spent >= most:  # one with no forecast may look closest only because it has had few turns
            return forecast < math.inf or favourite.spent >= max(method.spent for method in self._estimates) / 2
        if forecast == math.inf:  # nothing says when it will end, so no rival may be within reach
            return self.spent >= blind and rival > reach * self.spent
        if favourite.is_depth_first:
            return self._has_tried_enough(favourite, forecast)
        # Tables that have hardly begun look cheap, and those that seem near their end often are not. If a search could
        # do it instead, let them show it first. On ordinary CNF one may, with no forecast, until it has had its share.
        is_young_cnf = self.job.is_mostly_clauses and self.spent < tuning.LASTING
        is_contested = is_young_cnf or self._quickest_search() < reach * forecast
        is_doubtful = not tuning.TRIALS * forecast <= favourite.spent <= forecast / tuning.UNTRIED
        return not (is_contested and is_doubtful) and self._has_tried_enough(favourite, self._estimates[favourite])

    def _has_tried_enough(self, method: Method, forecast: float) -> bool:
        return self.spent >= min(tuning.TRIAL_WORK[2], tuning.TRIALS * forecast / method.haste())

    def _picked(self, pick: Pick) -> Pick:
        self._drop_trials()
        self.job.context.control.tally(f"won_by_{pick.plan.method}")
        return pick

    def _drop_trials(self) -> None:
        for method in self._methods:
            method.drop()

    def _line_up(self) -> None:
        able, switches = [method for method in self._methods if not method.is_out], self.job.context.switches
        if forced := [method for method in able if method.name == switches.forced]:
            able, self._transformations = forced, []
        elif switches.forced and all(own.name != switches.forced for own in self._transformations):
            self._fall_back()
        self._estimates = {method: self._estimates.get(method, math.inf) for method in able}
        self._distances = {method: self._distance(method) for method in able}

    def _fall_back(self) -> None:
        switches = self.job.context.switches
        if not switches.falls_back and switches.forced not in self.job.hints:  # a transformation leaves its name there
            raise Unsuited(f"{switches.forced} cannot take this problem")

    def _favourite(self) -> Method:
        return min(self._estimates, key=self._estimates.__getitem__)

    def _transform(self, affordable: float, only_untried: bool = False) -> Reduction | None:
        """Makes the attempts that are due, and returns a reduction that is worth a new start."""
        job, control = self.job, self.job.context.control
        for own in self._transformations:
            is_forced = own.name == job.context.switches.forced and not own.spent and own.name not in job.hints
            # After a failure, not even the prospect of a long count buys more than has been spent.
            is_due = own.cost() <= min(affordable, self.spent if own.spent else math.inf) and not (
                only_untried and own.spent
            )
            if not own.is_out and (is_due or is_forced):
                before, reduction = own.spent, own.attempt()
                self._charge(own.name, own.spent - before)
                if reduction:
                    self._reductions[own] = reduction
                elif is_forced:
                    self._fall_back()
            if (reduction := self._reductions.get(own)) and (is_forced or self._is_worth_a_new_start(reduction)):
                self._drop_trials()
                control.tally(f"won_by_{own.name}")
                return reduction
        return None

    def _is_worth_a_new_start(self, reduction: Reduction) -> bool:
        if reduction.symmetry == math.inf:
            return self._estimates[self._favourite()] > reduction.overhead
        if not self._would_win_after(reduction, self._estimates):
            return False
        self._summoned = [method for method in self._estimates if method.needs_symmetry and not method.run]
        return not self._summoned and self._would_win_after(reduction, self._may_ask_for_a_break())

    def _would_win_after(self, reduction: Reduction, some: Iterable[Method]) -> bool:
        # Tables merge much of what a symmetry saves a search, and those of a part are nearly those of the whole.
        for_tables = math.sqrt(reduction.symmetry) / len(reduction.problems)
        broken = (
            self._estimates[method] / (reduction.symmetry if method.is_depth_first else for_tables)
            for method in some
            if not method.needs_symmetry
        )
        return min(broken, default=math.inf) + self.spent / 2 < min(self._estimates.values())

    def _may_ask_for_a_break(self) -> list[Method]:
        """A break cannot be undone, and young methods look cheap. So one that has no forecast of its tree must have had
        as long a trial as those that need the symmetry, and look far closer to its end."""
        harmed = [method for method in self._estimates if method.needs_symmetry and method.run]
        longest = max((method.spent for method in harmed), default=0)
        closest, believed = min(map(self._estimates.__getitem__, harmed), default=math.inf), self._search_forecasts()
        return [
            method
            for method, estimate in self._estimates.items()
            if method in believed or (method.spent >= longest and tuning.UNTRIED * estimate < closest)
        ]

    def _next_in_line(self) -> Method:
        if self._summoned:
            return self._summoned.pop()
        favourite = self._favourite()
        for method in self._distances:
            owed = method.assured_work(self.spent, favourite) - method.spent
            if owed > 0 and owed > method.start_up():
                return method
        return min(self._distances, key=self._distances.__getitem__)

    def _take_turn(self) -> Result | None:
        control = self.job.context.control
        control.check(self._favourite().progress() if control.is_watched else 0.0)
        method, (least, most) = self._next_in_line(), tuning.TURN_WORK
        allowance, before = min(most, max(least, tuning.TURN * method.spent)), method.spent
        try:
            if run := method.advance(allowance):
                control.tally(f"won_by_{run.name}")
                return run
        except MemoryError:
            is_favourite = method is self._favourite()
            if is_favourite and (self.job.record or self._is_worth_cutting_up(method, method.estimate())):
                raise
            method.drop()
            method.spent += max(allowance, before)  # so that its next failure is twice as far off
        finally:
            self._charge(method.name, method.spent - before)
        assert method.spent > before, "a turn that costs nothing would be repeated for ever"
        self._estimates[method] = self._distrusted(method)
        self._distances[method] = self._distance(method)
        if method.is_out:
            self._line_up()
        return None

    def _charge(self, name: str, work: float) -> None:
        self.spent += work
        self.job.context.control.tally(f"work_by_{name}", int(work))

    def _distrusted(self, method: Method) -> float:
        """Its estimate, raised if it has been rising.

        A lopsided tree looks nearly done for ever, and small tables grow more slowly than large ones. So a forecast
        that rose over the last three quarters of the work is taken to rise as much again.
        """
        spent, left = method.spent, method.estimate()
        if not math.isfinite(left):  # descents of a vast tree overflow, and NaN would win comparisons
            return math.inf
        late = [(then, total) for then, total in self._forecasts.get(method, ()) if 4 * then >= spent]
        if not late or late[-1][0] < 0.95 * spent:
            late.append((spent, spent + left))
        self._forecasts[method] = late
        rise = (spent + left) / min(total for _, total in late)
        return left * math.pow(min(4.0, max(1.0, rise)), method.distrust)

    def _distance(self, method: Method) -> float:
        """An estimate far above the work done may be wrong, so it counts only by its logarithm.

        That gives each method one or two hundredths of the work that the favourite needs.
        """
        if method.reserved:
            return math.inf
        spent = max(method.spent, method.start_up())
        ratio = min(self._estimates[method] / spent, 1e30) if method.spent else tuning.UNTRIED
        believed = min(ratio, math.log2(2 + ratio) ** tuning.SCEPTICISM)
        return spent * max(0.5, believed)  # one that is for ever nearly done must not starve the others
