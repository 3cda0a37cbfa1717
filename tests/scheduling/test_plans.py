"""Every way to cut a plan into units, against published counts."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from unittest.mock import patch

import pytest
import suites
from problems import in_many_units, tuned
from workloads import families, models

from pysat_xsat import XSATCounter
from pysat_xsat._engine import Context, Problem, Switches, native_kernel, recording, tuning
from pysat_xsat._engine.context import OrderBook
from pysat_xsat._engine.job import Job
from pysat_xsat._engine.plans import Slice, TablePlan, Unit
from pysat_xsat._engine.scheduling import Ledger, scheduler, worker
from pysat_xsat._runtime.control import Control

pytestmark = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")

# OEIS A004003, A000170, A006506, A058527 and A054759.
PUBLISHED = {
    "dominoes": (families.dominoes(6, 6), 6728),
    "queens": (families.queens(8), 92),
    "independent": (models.independent_sets(4).as_native(), 1234),
    "matrices": (models.binary_matrices(4, 2).as_native(), 90),
    "ice": (models.ice(3).as_native(), 148),
}


@pytest.fixture
def units(monkeypatch):
    """Those that were handed out. Each task and its answer go through pickle."""
    seen, count = [], worker.count

    def watched(*task):
        seen.extend(task[3])
        return pickle.loads(pickle.dumps(count(*pickle.loads(pickle.dumps(task)))))

    monkeypatch.setattr(worker, "count", watched)
    return seen


@pytest.mark.parametrize("forced", ["branch", "rewrite", "search", "sweep", "tree"])
@pytest.mark.parametrize("threads", [1, 3])
def test_units_add_up(forced, threads, units, tmp_path):
    """Tables on threads need a plan only for a checkpoint."""
    is_saved = threads > 1 and forced in ("sweep", "tree")
    with in_many_units(5e3), ThreadPoolExecutor(2) as pool:
        for name, (formula, expected) in PUBLISHED.items():
            counter, checkpoint = tuned(formula, Switches(forced), threads=threads), tmp_path / name
            options = {"executor": pool} if threads == 1 else {"checkpoint": checkpoint if is_saved else None}
            assert counter.count(**options) == expected
    assert len(units) > len(PUBLISHED)


@pytest.mark.parametrize("is_saved", [False, True])
def test_threads_share_the_steps_of_tables_and_do_not_cut_them(is_saved, units, tmp_path):
    """A pick would end the search for an order early, and slices of sums cost nearly a whole each."""
    with in_many_units(2e4):
        for side, expected in (8, 12988816), (12, 53060477521960000):  # OEIS A004003
            counter = tuned(families.dominoes(side, side), Switches("sweep"), threads=2)
            assert counter.count(checkpoint=tmp_path / str(side) if is_saved else None) == expected
    assert bool(units) == is_saved
    assert not any(unit.cube or (unit.stage and unit.stage.from_both_ends) for unit in units)


def test_a_slice_that_ends_loses_no_work(units):
    def nodes(**settings):
        counter = tuned(families.queens(11), Switches("branch"))
        assert counter.count(**settings) == 2680
        return counter.accum_stats()["nodes"]

    with in_many_units(1e5), ThreadPoolExecutor(2) as pool:
        assert nodes(executor=pool) < 1.2 * nodes()
    assert len(units) > 50


def test_a_long_sweep_is_shared_from_both_ends(units):
    strip, weights = families.dominoes(6, 120), dict.fromkeys(range(1, 700, 7), 2**40 + 1)
    with in_many_units(2e4), ThreadPoolExecutor(2) as pool:
        count = tuned(strip, Switches("sweep")).count(executor=pool, weights=weights)
    assert count == tuned(strip, Switches("sweep", pure=True)).count(weights=weights)
    assert any(unit.stage and unit.stage.from_both_ends for unit in units)
    assert not any(unit.cube for unit in units)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_sweep_that_overflows_goes_on_in_fragments(threads, units):
    strip = families.dominoes(18, 30)
    assert tuned(strip, Switches("sweep"), memory_mb=3, threads=threads).count() == XSATCounter(strip).count()
    assert any(unit.stage and len(unit.stage.tables[0]) > 1 for unit in units if unit.stage and unit.stage.tables)
    assert not any(unit.cube for unit in units)


def test_a_wide_place_that_overflows_is_sliced(units):
    counter = tuned(families.WORKLOADS["worst-case-175"](), Switches("sweep"), memory_mb=4)
    assert str(counter.count()) == suites.known_counts()["worst-case-175"]
    assert any(unit.cube for unit in units)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_table_of_sums_is_sliced_on_their_variables(threads, units):
    """OEIS A054759. No exact item is ever open, so only a sum can be cut."""
    counter = tuned(models.ice(8).as_native(), Switches("sweep"), memory_mb=1, threads=threads)
    assert counter.count(timeout=100) == 2901094068042
    assert any(unit.cube for unit in units)


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_share_the_join_of_two_halves(threads):
    """OEIS A004003, with numbers of many limbs."""
    board = families.dominoes(14, 14)
    counter = tuned(board, Switches("sweep", far_end=1), threads=threads)
    weights = dict.fromkeys(range(1, max(map(max, board)) + 1), 3**9)
    assert counter.count(weights=weights) == 112202208776036178000000 * 3 ** (9 * 98)


def test_bulky_tables_are_sliced_before_much_work_is_lost(units):
    def work(memory_mb):
        counter = tuned(families.WORKLOADS["cubic-matchings-180"](), Switches("sweep"), memory_mb=memory_mb)
        assert str(counter.count()) == suites.known_counts()["cubic-matchings-180"]
        return counter.accum_stats()["work_by_sweep"]

    whole = work(None)
    units.clear()
    assert work(32) < 1.5 * whole  # about half of what its tables want
    assert any(unit.cube and unit.too_wide == math.inf for unit in units)


@pytest.mark.parametrize("method", ["sweep", "tree"])
def test_slices_pass_their_tables_on_within_the_budget(method):
    """Each slice starts on what the last one has left in them."""
    items = [[variable - 1 for variable in cell] for cell in families.dominoes(8, 8)]
    problem = Problem(items, len(items), [3**20] * 112)
    context = Context(Control(60), 1 << 30, 1, Switches(), OrderBook())
    runner = TablePlan(problem, method, list(range(64)), 1.0, 0.8, 0.0).runner(context)
    cubes = [(first, second) for first in items[27] for second in items[45]]
    total, held = 0, []
    for cube in cubes:
        total += runner.count(Unit(cube), context, Slice(math.inf, 1, math.inf).from_now()).total
        held.append(runner.job.loaded.used())
    assert total == 12988816 * 3 ** (20 * 32)
    assert 0 < held[-1] <= context.memory // 4
    assert held[-1] < 4 * max(held[:2])  # tables that no slice took over would pile up


@pytest.mark.parametrize(
    ("seconds", "largest", "counts", "leaves"),
    [(60, 1, True, False), (60, 0.5, False, True), (math.inf, 1, True, True)],
)
def test_a_task_with_a_time_slice_counts_all_the_slices_that_it_makes(seconds, largest, counts, leaves):
    """Unless its unit is too large a part of what is open. With no time slice, it counts only the first."""
    groups = families.regular(60, 3, 2, 1)
    items = [[variable - 1 for variable in group] for group in groups]
    plan = TablePlan(Problem(items, len(items), [1] * 90), "sweep", list(range(len(items))), 1.0, 0.8, 0.0)
    plan.bulky_width = 20
    context = Context(Control(60), 1 << 30, 1, Switches(), OrderBook())
    runner = plan.runner(context)
    total, left, *_ = runner.count(Unit(), context, Slice(seconds, 1, largest).from_now())
    assert (total > 0, bool(left)) == (counts, leaves)
    total += sum(runner.count(unit, context, Slice(60, 1, 1).from_now()).total for unit in left)
    assert total == tuned(groups, Switches("branch")).count()


def test_no_cut_is_made_that_would_let_the_last_worker_end_later():
    """Each cut of a board costs a little, and two workers are busy after the first."""
    items = [[variable - 1 for variable in cell] for cell in families.dominoes(14, 14)]
    plan = TablePlan(Problem(items, len(items), [1] * 364), "sweep", list(range(196)), 1.0, 0.8, 0.0)
    runner = plan.runner(Context(Control(60), 1 << 30, 1, Switches(), OrderBook()))
    with patch.object(tuning, "SLICING_OVERHEAD", 2.0):
        assert [len(runner.first_units(2 * workers)) for workers in (2, 4)] == [2, 4]


def test_a_trial_does_not_fuse_its_way_into_bulk_where_memory_is_ample():
    ample, tight = (tuned(families.regular(176, 3, 2, 4), Switches("sweep"), memory_mb=own) for own in (4000, 64))
    assert ample.count() == tight.count()
    assert ample.accum_stats()["work_by_sweep"] < 1.5 * tight.accum_stats()["work_by_sweep"]


def test_a_sweep_is_handed_on_after_it_has_turned(units, tmp_path):
    strip = families.dominoes(8, 150)
    with in_many_units(2e4):
        count = tuned(strip, Switches("sweep", far_end=1)).count(checkpoint=tmp_path / "file")
    assert count == tuned(strip, Switches("sweep", pure=True)).count()
    assert any(unit.stage and unit.stage.from_both_ends and len(unit.stage.tables) == 2 for unit in units)


@pytest.mark.parametrize("way", ["checkpoint", "threads"])
def test_a_sweep_that_outlasts_its_forecast_keeps_its_work(way, tmp_path, monkeypatch):
    """Its numbers grow long, which no forecast knows of, and the search claims to need little."""

    def work(threads=1, **options):
        counter = XSATCounter(families.dominoes(14, 700), threads=threads)
        return counter.count(timeout=100, **options), counter.accum_stats()["work_by_sweep"]

    count, whole = work()
    monkeypatch.setattr(tuning, "TRIAL_WORK", (1e7, 2e7, 5e8))
    monkeypatch.setattr(tuning, "TURN_WORK", (1e5, 1e7))
    monkeypatch.setattr(tuning, "UNTRIED", 1.5)
    own_count, own = work(threads=2) if way == "threads" else work(checkpoint=tmp_path / "file")
    assert own_count == count
    assert own < 1.3 * whole


def test_a_steep_table_with_few_dead_states_does_not_turn():
    """Its join with the far end would take four times the work of the whole sweep."""
    name = "cubic-matchings-180"
    counter = XSATCounter(families.shuffled(families.WORKLOADS[name](), 13), reading="xsat")
    assert counter.count() == int(suites.known_counts()[name])
    assert counter.accum_stats()["work_by_sweep"] < 6e8


@pytest.mark.parametrize(("memory_mb", "in_slices"), [(1, False), (1.2, True)])
def test_a_sweep_that_overflows_after_it_has_turned_is_not_halved(memory_mb, in_slices, tmp_path):
    strip = families.dominoes(12, 40)
    weights = dict.fromkeys(range(1, 900, 9), 2**40 + 1)
    counter = tuned(strip, Switches("sweep", far_end=1), memory_mb=memory_mb)
    with in_many_units(1e6) if in_slices else nullcontext():
        count = counter.count(weights=weights, checkpoint=tmp_path / "file" if in_slices else None, timeout=100)
    assert count == tuned(strip, Switches("sweep")).count(weights=weights)
    assert counter.accum_stats()["won_by_sweep"] == 1


def test_a_last_join_that_overflows_goes_on_in_pieces_and_keeps_both_halves(units):
    strip, weights = families.dominoes(14, 40), dict.fromkeys(range(1, 1060, 9), 2**40 + 1)
    count = tuned(strip, Switches("sweep", far_end=1), memory_mb=3.3).count(weights=weights, timeout=100)
    assert not units
    assert count == tuned(strip, Switches("tree")).count(weights=weights)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("spare_fraction", [0.3, 10])
def test_a_last_join_needs_little_beside_its_two_tables(threads, spare_fraction):
    """OEIS A004003. The products are twice as long as the numbers of either table."""
    cells = [[variable - 1 for variable in cell] for cell in families.dominoes(14, 14)]
    problem = Problem(cells, len(cells), [3**19] * (1 + max(map(max, cells))))
    loaded = Job(problem, Context(Control(60), 1 << 26, 1, Switches(), OrderBook())).loaded
    schedule, middle = loaded.schedule(list(range(len(cells))), "sweep").from_both_ends()

    def table_of(begin, end):
        half = schedule.tables(1)
        half.resume(begin, end, [])
        assert half.advance(math.inf)
        return half.suspend(0, 1)

    join, last = schedule.tables(threads), schedule.length() - 1
    join.resume(last, last + 1, [table_of(0, middle), table_of(middle, last)])
    loaded.set_budget(int((1 + spare_fraction) * loaded.used()))
    assert join.advance(math.inf)
    assert join.result() == 112202208776036178000000 * 3 ** (19 * 98)


def test_marginals_that_fit_no_circuit_count_only_the_options_asked_for(monkeypatch):
    strip, asked = families.dominoes(4, 40), range(5, 270, 11)
    items, options = [[variable - 1 for variable in cell] for cell in strip], range(max(map(max, strip)))
    problem = Problem(items, len(items), [1] * len(options), silent=[own for own in options if own not in asked])
    counted, count = [], recording.count
    monkeypatch.setattr(recording, "count", lambda *given: counted.append(given) or count(*given))
    context = Context(Control(60), 1 << 17, 1, Switches("sweep", pure=True, falls_back=True), OrderBook())
    found = recording.marginals(problem, context)
    assert all(found[option] == XSATCounter(strip).count(assumptions=[option + 1]) for option in asked)
    assert len(counted) == 1 + len(asked)


def test_symmetry_is_used_before_the_cut(units):
    counter = XSATCounter(families.queens(12), threads=2)
    with in_many_units(1e6), patch.object(tuning, "TRIAL_WORK", (2e6, 2e6, 2e6)):
        assert counter.count() == 14200
    assert counter.accum_stats()["won_by_orbits"] == counter.accum_stats()["won_by_branch"] == 1
    assert units


def test_components_run_side_by_side(monkeypatch):
    counter, shift, started = XSATCounter(), 0, []
    for size in 12, 13:
        for clause in (board := families.queens(size)):
            counter.add_exactly_one([variable + shift for variable in clause])
        shift += max(map(max, board))

    class Pool(ThreadPoolExecutor):
        def submit(self, task):
            started.append(task.args[1].length if task.func is worker.choose else None)
            return super().submit(task)

    monkeypatch.setattr(scheduler, "LOCAL_WORK", 0)
    with Pool(2) as pool:
        assert counter.count(executor=pool) == 14200 * 73712
    assert None not in started[:2]
    assert started[0] < started[1]


def test_a_bad_pick_is_reviewed(monkeypatch):
    """A plan that never gets anywhere takes the place of the first pick."""
    adopt = Ledger.adopt

    def stuck(terms, key, plan, units, allowed):
        return worker.Report([None], 1e9, {}, "")

    monkeypatch.setattr(worker, "count", stuck)
    monkeypatch.setattr(tuning, "TRIAL_WORK", (1e5, 1e5, 1e5))
    monkeypatch.setattr(Ledger, "adopt", lambda *given: picks.append(adopt(*given)))
    picks = []
    with ThreadPoolExecutor(2) as pool:
        assert XSATCounter(families.queens(12)).count(executor=pool, timeout=120) == 14200
    assert picks


@pytest.mark.parametrize(
    "spoil",
    [lambda table: table[:-1], lambda table: table[:20], lambda table: table[:40] + b"\xff" * (len(table) - 40)],
)
def test_a_spoilt_table_is_refused(spoil, monkeypatch):
    regroup = TablePlan.regroup

    def spoilt(plan, parked, memory):
        (unit,) = regroup(plan, parked, memory)
        return [unit._replace(stage=unit.stage._replace(tables=[[spoil(own[0])] for own in unit.stage.tables]))]

    monkeypatch.setattr(TablePlan, "regroup", spoilt)
    with in_many_units(2e4), ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="table"):
        tuned(families.dominoes(6, 120), Switches("sweep")).count(executor=pool)
