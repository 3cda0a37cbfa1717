"""The plan of a method on tables. All its units keep one order.

A problem with one wide place is sliced there, into cubes. In a long one that would only double the work, so other
workers get a sweep from its far end, and a table that is too large for the budget goes through in fragments.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from operator import invert

from .. import tuning
from ..context import Context
from ..interface import Schedule, Tables
from ..job import Job
from ..problem import Problem
from .plan import Outcome, Plan, Runner, Slice, Stage, Unit

FRAGMENTS = 16
KEPT_BITS = 7  # that a stage leaves alone: enough to fill the fragments evenly
SECONDS_PER_BYTE = 3e-7  # of a run for each byte of its tables, before it is worth writing them out
SENDING_WORK = 200  # to bring a row of each half to the worker that joins them
LEAST_BYTES = 1e7  # a new start costs as much as these: the run forgets how its tables grew


class TablePlan(Plan):
    is_divisible = False

    def __init__(
        self, problem: Problem, method: str, order: list[int], forecast: float, growth: float, block_effort: float
    ) -> None:
        super().__init__(problem, method, order, forecast)
        self.growth = self.row_growth = growth
        self.block_effort = block_effort  # that finds the blocks whose states are sorted, if it sorts any
        self.tolerance = math.inf  # a unit that proves to cost so many times its forecast undoes the pick
        self.bulky_width = math.inf  # wider units are sliced where that is cheap
        self.turns_early = False  # then the schedule's cost model is no guide to slices

    def runner(self, context: Context) -> Runner:
        job = Job(self.problem, context)
        if self.block_effort:
            job.loaded.find_blocks(self.block_effort)
        return TableRunner(self, job, job.loaded.schedule(self.order, self.method))

    def bytes_held(self, units: Iterable[Unit]) -> int:
        return sum(map(Unit.bytes_held, units))

    def regroup(self, parked: Sequence[Unit], memory: int) -> list[Unit]:
        stages = sorted((unit.stage for unit in parked if unit.stage), key=lambda stage: stage.begin)
        last, fraction = stages[-1], sum(unit.fraction for unit in parked)
        if last.from_both_ends:
            following = [Stage(last.begin, last.begin + 1, [stage.tables[0] for stage in stages], True)]
        else:
            fragments = FRAGMENTS if 8 * self.bytes_held(parked) > memory else 1
            columns = zip(*(stage.tables[0] for stage in stages))
            following = [Stage(last.begin, last.end, [column], fragments=fragments) for column in columns]
        return [parked[0]._replace(fraction=fraction / len(following), stage=stage) for stage in following]


class _Sliced:
    def __init__(self, cube: tuple[int, ...], job: Job, schedule: Schedule, growth: float) -> None:
        self.cube, self.job, self.schedule, self.work = cube, job, schedule, schedule.work(growth)

    @cached_property
    def from_both_ends(self) -> tuple[Schedule, int]:
        return self.schedule.from_both_ends()


class TableRunner(Runner):
    def __init__(self, plan: TablePlan, job: Job, schedule: Schedule) -> None:
        super().__init__(job)
        self.plan = plan
        self._whole = self._latest = _Sliced((), job, schedule, plan.growth)
        self._too_wide = math.inf  # one slice has overflowed at this width, and so would its like

    def count(self, unit: Unit, context: Context, allowed: Slice) -> Outcome:
        """It goes on with a unit's slices, unless other workers may be waiting for them.

        With no limit on its time it counts only the first, since nothing would make it give the others back.
        """
        later: list[Unit] = []
        total, done, whole = 0, 0.0, unit.fraction or 1
        may_go_on = allowed.wanted == 1 and unit.fraction <= allowed.largest
        while True:
            with context.control.portion(done, unit.fraction / whole):
                outcome = self._count_or_slice(unit, context, allowed)
            total, later = total + outcome.total, [*outcome.left, *later]
            is_sliced = bool(outcome.left) and outcome.left[0].cube != unit.cube
            is_counted = not (outcome.left or outcome.apart)
            has_next = is_sliced or (is_counted and bool(later) and allowed.seconds < math.inf)
            if not (has_next and may_go_on) or allowed.is_over():
                return outcome._replace(total=total, left=later)
            done += is_counted * unit.fraction / whole
            unit, *later = later

    def _count_or_slice(self, unit: Unit, context: Context, allowed: Slice) -> Outcome:
        if unit.cube != self._latest.cube:
            self._latest = self._sliced(unit.cube, context)
        sliced = self._latest
        sliced.job.move_to(context)
        if sliced.work == math.inf:
            return Outcome(apart=[sliced.job.problem])
        if not unit.stage and (units := self._divided(unit, sliced, allowed)):
            return Outcome(left=units)
        schedule = sliced.from_both_ends[0] if unit.stage and unit.stage.from_both_ends else sliced.schedule
        tables = schedule.tables(context.threads)
        unit = unit._replace(stage=(stage := unit.stage or Stage(0, schedule.length())))
        try:
            if stage.tables or stage.end < schedule.length():
                tables.resume(stage.begin, stage.end, stage.tables)
        except MemoryError:
            return self._given_up(unit)
        try:
            return self._carried_on(unit, tables, schedule, allowed)
        except MemoryError:
            return self.after_overflow(unit, tables)
        finally:
            self.spent += tables.spent

    def first_units(self, wanted: int) -> list[Unit]:
        return self._divided(Unit(), self._whole, Slice(0, wanted, math.inf)) or [Unit()]

    def hand_back(self, unit: Unit, tables: Tables) -> Outcome:
        """The unit from where its run is now."""
        stage = unit.stage or Stage(0, self._latest.schedule.length())
        if tables.position == stage.begin or tables.suspended_bytes() is None:
            return Outcome(left=[unit])
        if tables.has_turned():
            stage = stage._replace(end=self._latest.from_both_ends[0].length(), from_both_ends=True)
        written = [[fragment] for fragment in tables.suspend(0, 1)]
        return self._moved(unit, stage._replace(begin=tables.position, tables=written))

    def after_overflow(self, unit: Unit, tables: Tables) -> Outcome:
        sliced, position = self._latest, tables.position
        length = sliced.schedule.length()
        if unit.stage and (unit.stage.from_both_ends or unit.stage.end < length):
            return self._given_up(unit)
        self.plan.turns_early |= tables.turns_early()
        if tables.turns_early() and (quarters := self._quarters(sliced)):
            return Outcome(left=self._units(unit, quarters))
        if halves := self._halves(sliced, tuning.SLICING_OVERHEAD):
            self._too_wide = sliced.schedule.width(position + 1)
            return Outcome(left=self._units(unit._replace(too_wide=self._too_wide), halves))
        is_one_table = self.plan.method != "tree" and position > 0 and not tables.has_turned()
        can_be_dealt = is_one_table and tables.suspended_bytes() is not None
        if not can_be_dealt or sliced.schedule.stage_end(position, KEPT_BITS) == position:
            return self._given_up(unit)
        sliced.job.context.control.tally("splits")
        return self._parked(unit, tables, FRAGMENTS)

    def before_bulk(self, unit: Unit, tables: Tables) -> Outcome | None:
        """Two slices, if they are cheap. They start from the first step, so the sooner, the less work is lost."""
        self.plan.bulky_width = min(self.plan.bulky_width, tables.bulky_width())
        halves = self._cheap_halves(unit, self._latest) if tables.spent < tables.remaining() else []
        return Outcome(left=self._units(unit, halves)) if halves else None

    def _carried_on(self, unit: Unit, tables: Tables, schedule: Schedule, allowed: Slice) -> Outcome:
        job, stage = self._latest.job, unit.stage
        assert stage
        may_slice = stage == Stage(0, schedule.length())
        while not job.advance(tables, max(tuning.TURN_WORK[1], tables.spent / 16)):
            job.context.control.check(tables.progress() if job.context.control.is_watched else 0.0)
            has_hardly_begun = not stage.tables and not tables.has_turned() and tables.spent < tables.remaining()
            if has_hardly_begun and tables.spent + tables.remaining() > self.plan.tolerance * self._latest.work:
                return Outcome(left=[unit], refutes_forecast=True)
            if may_slice and tables.foresees_bulk():
                if outcome := self.before_bulk(unit, tables):
                    return outcome
                may_slice = False
            if tables.has_turned() and unit.too_wide < math.inf:  # its next run would overflow, and start it anew
                continue
            held = tables.suspended_bytes() if allowed.is_over() and tables.position > stage.begin else None
            if held is not None and allowed.used() > SECONDS_PER_BYTE * (held + LEAST_BYTES):
                return self.hand_back(unit, tables)
        if stage.end == schedule.length():
            return Outcome(tables.result())
        if stage.from_both_ends:
            return self._moved(unit, Stage(stage.end, stage.end, [tables.suspend(0, 1)], True, is_parked=True))
        return self._parked(unit, tables, stage.fragments)

    def _parked(self, unit: Unit, tables: Tables, fragments: int) -> Outcome:
        """Deals the rows out for the next stage. All the units of a cube come to the same answers here."""
        schedule, position = self._latest.schedule, tables.position
        end = schedule.stage_end(position, KEPT_BITS) if fragments > 1 else position
        end, fragments = (end, fragments) if end > position else (schedule.length(), 1)
        return self._moved(unit, Stage(position, end, [tables.suspend(end, fragments)], is_parked=True))

    def _moved(self, unit: Unit, stage: Stage) -> Outcome:
        begin, length = unit.stage.begin if unit.stage else 0, self._latest.schedule.length() + 2
        fraction = unit.fraction * (length - stage.begin) / (length - begin)
        return Outcome(left=[unit._replace(fraction=fraction, stage=stage)])

    def _given_up(self, unit: Unit) -> Outcome:
        job, schedule = self._latest.job, self._latest.schedule
        if unit.stage and unit.stage.from_both_ends:
            whole = unit._replace(stage=Stage(0, length := schedule.length()), too_wide=schedule.width(length))
            return Outcome(left=[whole], is_for_cube=True)
        return Outcome(apart=job.halves(schedule.cuts()), is_for_cube=True)

    def _divided(self, unit: Unit, sliced: _Sliced, allowed: Slice) -> list[Unit]:
        """Smaller units, if the budget or idle workers call for them and they cost little more in all.

        Two are wanted for each idle worker, but a cut that would make the last of them end later is not made.
        """
        parts, width = [sliced], sliced.schedule.width(sliced.schedule.length())
        wanted = max(allowed.wanted, 1 + (width >= min(unit.too_wide, self._too_wide)))
        while len(parts) < wanted and (halves := self._halves(parts[0], tuning.SLICING_OVERHEAD)):
            finer = sorted([*halves, *parts[1:]], key=lambda part: part.work, reverse=True)
            if len(parts) > 1 and _makespan(finer, wanted / 2) > _makespan(parts, wanted / 2):
                break
            parts = finer
        could_end_late = unit.fraction > allowed.largest and sliced.work > tuning.TRIAL_WORK[0]
        if wanted == 1 and (could_end_late or width >= self.plan.bulky_width):
            parts = self._cheap_halves(unit, sliced)
        if len(parts) > 1:
            return self._units(unit, parts)
        return self._from_both_ends(unit, sliced) if allowed.wanted > 1 else []

    def _from_both_ends(self, unit: Unit, sliced: _Sliced) -> list[Unit]:
        if self.plan.method != "sweep" or unit.too_wide < math.inf or sliced.schedule.length() < 4:
            return []
        both, middle = sliced.from_both_ends
        sending = SENDING_WORK * 2 ** min(self.plan.row_growth * sliced.schedule.width_after(middle - 1), 1000)
        if both.work(self.plan.growth) + sending > tuning.SLICING_OVERHEAD * sliced.work:
            return []
        ends = Stage(0, middle, from_both_ends=True), Stage(middle, both.length() - 1, from_both_ends=True)
        return [unit._replace(fraction=unit.fraction / 2, stage=stage) for stage in ends]

    def _cheap_halves(self, unit: Unit, sliced: _Sliced) -> list[_Sliced]:
        """Slices that nothing forces. They may cost more for as long as all the slices so far have cost little."""
        overhead_left = tuning.SLICING_OVERHEAD * unit.fraction * self._whole.work / sliced.work
        return self._halves(sliced, max(tuning.CHEAP_SLICING, min(tuning.SLICING_OVERHEAD, overhead_left)))

    def _halves(self, sliced: _Sliced, overhead: float) -> list[_Sliced]:
        """The best slices on one key bit, by the schedule's cost model. None if all cost more than so many wholes."""
        if self.plan.method == "sorted" or self.plan.turns_early:
            return []
        context, found, before = sliced.job.context, [], self.spent
        for cut in sliced.schedule.cuts():
            first, second = (self._sliced((*sliced.cube, *map(invert, dropped)), context) for dropped in cut)
            if first.work + second.work <= overhead * sliced.work:
                found.append([first, second])
            if self.spent - before > tuning.TRIALS**2 * sliced.work:
                break
        return min(found, key=lambda halves: math.hypot(*(half.work for half in halves)), default=[])  # cheap, and even

    def _quarters(self, sliced: _Sliced) -> list[_Sliced]:
        """Slices at both ends of a sweep that turns early. A cut in one half would leave the other as large."""
        cuts = sliced.job.cuts_along(self.plan.order)
        pairs = product(cuts[0], cuts[-1]) if len(cuts) > 1 else ()
        parts = [self._sliced((*sliced.cube, *map(invert, front + back)), sliced.job.context) for front, back in pairs]
        return parts if all(part.work < math.inf for part in parts) else []

    def _units(self, unit: Unit, parts: list[_Sliced]) -> list[Unit]:
        parts[0].job.context.control.tally("splits", len(parts) - 1)
        work = sum(part.work for part in parts)
        return [Unit(part.cube, unit.fraction * part.work / work, too_wide=unit.too_wide) for part in parts]

    def _sliced(self, cube: tuple[int, ...], context: Context) -> _Sliced:
        if not cube:
            return self._whole
        job = Job(self.plan.problem.within(cube), context)
        job.loaded.share_memory(self.job.loaded)
        schedule = job.loaded.schedule(self.plan.order, self.plan.method)
        self.spent += schedule.spent
        return _Sliced(cube, job, schedule, self.plan.growth)


def _makespan(parts: list[_Sliced], workers: float) -> float:
    """A bound on the work of the worker that ends last."""
    works = [part.work for part in parts]
    return max(*works, sum(works) / workers)
