"""Which plan the portfolio picks, where tables look cheaper than they are."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import suites
from problems import tuned
from workloads import coloured, families, models

from pysat_xsat import CountInterrupted, XSATCounter
from pysat_xsat._engine import Context, Problem, Switches, methods, native_kernel, transformations
from pysat_xsat._engine.context import OrderBook
from pysat_xsat._engine.job import Job
from pysat_xsat._engine.plans import Outcome, Pick, SearchPlan, Stage, TablePlan, Unit
from pysat_xsat._engine.portfolio import Portfolio
from pysat_xsat._engine.scheduling import Account, Ledger, scheduler
from pysat_xsat._runtime.control import Control

ONE_CHOICE = Problem([[0, 1]], 1, [1, 1])


def context_for(workers=1, memory=1 << 20):
    return Context(Control(60), memory, 1, Switches(pure=True), OrderBook(), workers)


class Scripted(methods.Method):
    """It never ends, and always claims to need the same work."""

    needs = 0.0

    @classmethod
    def accepts(cls, job):
        return True

    def advance(self, allowance):
        self.run, self.spent = self, self.spent + allowance

    def estimate(self):
        return self.needs

    def forecast(self):
        return self.needs if self.run else None

    def progress(self):
        return 0.0

    def pick(self, rival):
        return Pick(SearchPlan(self.job.problem, self.name, [], self.needs), Outcome())


class Search(Scripted):
    name, is_depth_first = "search", True


class Tables(Scripted):
    name, needs = "tables", 1e11


class BulkyTables(Tables):
    def early_pick(self):
        return self.pick(0)


@pytest.mark.parametrize(
    ("tables", "search_needs", "workers", "picked"),
    [
        (Tables, 3e11, 2, "tables"),
        (Tables, 3e11, 64, "search"),
        (Tables, 9e11, 64, "tables"),
        (BulkyTables, 3e11, 64, "search"),
        (BulkyTables, 2e12, 1024, "tables"),
    ],
)
def test_a_search_that_is_close_behind_is_picked_for_many_workers(tables, search_needs, workers, picked, monkeypatch):
    monkeypatch.setattr(methods, "METHODS", [Search, tables])
    monkeypatch.setattr(transformations, "TRANSFORMATIONS", [])
    monkeypatch.setattr(Search, "needs", search_needs)
    assert Portfolio(Job(ONE_CHOICE, context_for(workers))).choose(1e8).plan.method == picked


def test_tables_that_a_search_contests_are_not_picked_on_the_trials_of_others(monkeypatch):
    class YoungTables(Tables):
        needs = 1e9

        def estimate(self):
            """Their growth shows only after a fiftieth of that."""
            return self.needs if self.spent < 2e7 else 100 * self.needs

    monkeypatch.setattr(methods, "METHODS", [Search, YoungTables])
    monkeypatch.setattr(transformations, "TRANSFORMATIONS", [])
    monkeypatch.setattr(Search, "needs", 2e9)
    portfolio = Portfolio(Job(ONE_CHOICE, context_for()))
    portfolio.run(1e7)
    portfolio.spent += 1e8  # as if on other methods
    assert portfolio.choose(portfolio.spent + 1).plan.method == "search"


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize("memory_mb", [4, 8])
def test_tables_that_overflow_leave_the_count_to_a_search_that_is_close_behind(memory_mb):
    counter = XSATCounter(families.queens(15), memory_mb=memory_mb)
    assert counter.count() == 2279184  # OEIS A000170
    assert not {"won_by_sweep", "won_by_tree"} & counter.accum_stats().keys()


def test_tables_that_wait_for_one_problem_leave_another_some_memory():
    context, waiting, fresh = context_for(memory=1000), Account(ONE_CHOICE), Account(ONE_CHOICE)
    waiting.plan = TablePlan(ONE_CHOICE, "sweep", [0], 1.0, 1.0, 0.0)
    waiting.waiting.append(Unit(stage=Stage(0, 1, [[bytes(5000)]])))
    own = scheduler.Scheduler(Ledger(Account().with_parts([waiting, fresh]), context), context)

    def held(account):
        return own._terms(own._task(account, scheduler._Books(), 1, is_choice=False)).bytes_held

    assert (held(waiting), held(fresh)) == (5000, 500)


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize(
    "groups",
    [families.shuffled(families.WORKLOADS["cubic-matchings-180"](), 1), families.planted(500, 220, 3, 3)],
    ids=["without slacks", "with slacks"],
)
def test_one_clause_does_not_make_ordinary_cnf_of_groups_of_three(groups):
    counter, clause = XSATCounter(groups, reading="xsat"), [69, -33, 131]
    expected = counter.count() - counter.count(assumptions=[-literal for literal in clause])
    counter = XSATCounter(groups, reading="xsat")
    counter.add_clause(clause)
    assert counter.count(timeout=100) == expected
    assert "work_by_preprocessing" not in counter.accum_stats()


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
def test_sorted_tables_mend_a_poor_first_order():
    """A rule of rest makes the sweep look hopeless, so it gets no turns in which to find a better one."""
    nurses, days = 4, 60
    roster = models.roster(nurses, days, 45, 46)
    for nurse, first in itertools.product(range(nurses), range(days - 4)):
        roster.clauses.append([4 * (nurse * days + day + 1) for day in range(first, first + 5)])
    counts = set()
    for seed in range(8):
        counter = XSATCounter(models.shuffled(roster, seed).as_native(), reading="cnf")
        counts.add(counter.count(timeout=100))
        assert sum(work for key, work in counter.accum_stats().items() if key.startswith("work_by")) < 2e9
    assert len(counts) == 1


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize("seed", [1, 4])
def test_sorted_tables_that_keep_outgrowing_their_forecast_do_not_starve_a_search(seed):
    options, primary, secondary = coloured.COLOURED["edge-matching-6x6"]()
    options = random.Random(seed).sample(options, len(options))
    counter = XSATCounter.from_exact_cover(options, primary=primary, secondary=secondary)
    assert str(counter.count(timeout=200)) == suites.known_counts()["edge-matching-6x6"]
    assert counter.accum_stats()["work_by_sorted"] < 2e9


@pytest.mark.parametrize(
    ("fractions", "sizes"),
    [([1 / 64, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2], [6, 1]), ([1 / 4] * 4, [1, 1, 1, 1])],
)
def test_idle_workers_get_no_task_for_each_tiny_unit(fractions, sizes):
    account = Account(ONE_CHOICE)
    ledger = Ledger(account, context_for())
    units = [Unit((), fraction) for fraction in fractions]
    ledger.adopt(account, SearchPlan(ONE_CHOICE, "search", [], 1.0), Outcome(left=units))
    assert [len(ledger.take(account, str(task), 1e-3, 100).units) for task in range(len(sizes))] == sizes
    assert not account.waiting
    assert account.open_fraction() == 1


@pytest.fixture
def at_the_pick(monkeypatch):
    """Counts until a plan is picked, and gives the account."""
    picked, adopt = [], Ledger.adopt

    def adopt_and_stop(ledger, account, *given):
        adopt(ledger, account, *given)
        picked.append(account)
        raise CountInterrupted

    def count(counter, **options):
        with pytest.raises(CountInterrupted):
            counter.count(**options)
        return picked.pop()

    monkeypatch.setattr(Ledger, "adopt", adopt_and_stop)
    return count


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize(("variables", "seed"), [(216, 6), (238, 1)])
def test_a_sweep_that_hopes_to_turn_is_sliced_before_it_is_bulky(variables, seed, at_the_pick):
    """Each looks sparse at first. Without slices it holds a gigabyte or more by the time that it proves dense."""
    counter = XSATCounter(families.regular(variables, 3, 2, seed), memory_mb=3500)
    account = at_the_pick(counter)
    assert counter.accum_stats()["work_by_sweep"] - account.hints["sweep"].effort < 3e8


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
def test_a_checkpoint_does_not_cut_the_search_for_an_order_short(at_the_pick, tmp_path):
    """Young tables allow little planning. A pick at that point had an order that cost a third more."""
    without, with_one = (
        at_the_pick(XSATCounter(families.regular(238, 3, 2, 1), memory_mb=3500), checkpoint=checkpoint)
        for checkpoint in (None, tmp_path / "file")
    )
    assert with_one.hints["sweep"].effort >= without.hints["sweep"].effort


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize(
    ("formula", "is_shared"),
    [(families.dominoes(20, 300), True), (models.shuffled(models.ice(13), 4).as_native(), False)],
    ids=["a strip", "a torus"],
)
def test_workers_get_two_halves_only_if_those_cost_more_than_sending_them(formula, is_shared, at_the_pick):
    with ThreadPoolExecutor(2) as pool:
        account = at_the_pick(XSATCounter(formula, memory_mb=1700), executor=pool)
    assert any(unit.stage and unit.stage.from_both_ends for unit in account.waiting) == is_shared


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
def test_threads_do_not_pick_young_tables_on_ordinary_cnf():
    """Its tables look a tenth of what they are, and one thread leaves it to the search."""
    clauses = models.random_clauses(58, 120, 1).clauses
    counter = XSATCounter(clauses, reading="cnf", threads=2)
    assert counter.count() == tuned(clauses, Switches("search"), reading="cnf").count()
    assert "won_by_sweep" not in counter.accum_stats()
