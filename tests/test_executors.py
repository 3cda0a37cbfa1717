"""Counting on thread pools, process pools and a Dask cluster."""

import math
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import families
import pytest
from problems import SWITCHES, branching_problem, counter_for, name_of, projected, total_weight

from pysat_xsat import CountTimeout, InputError, XSATCounter, XSATError
from pysat_xsat._engine import Switches, distribution, native_kernel


@pytest.fixture
def always_send(monkeypatch):
    monkeypatch.setattr(distribution, "LOCAL_WORK", 0)


@pytest.mark.parametrize("switches", SWITCHES, ids=name_of)
@pytest.mark.usefixtures("always_send")
def test_parts_add_up(switches):
    tasks = 0
    with ThreadPoolExecutor(3) as pool:
        for seed in range(6):
            clauses, plain, models = branching_problem(seed, plain=seed % 2)
            counter = counter_for(clauses, plain, switches)
            shown, weights = counter.variables[::2], dict.fromkeys(counter.variables[::3], 10**20)
            assert counter.count(weights=weights, executor=pool) == total_weight(models, weights)
            assert counter.count(shown, executor=pool) == len(projected(models, shown))
            tasks += counter.accum_stats().get("tasks", 0)
    assert tasks > 12


@pytest.mark.usefixtures("always_send")
def test_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert XSATCounter(families.queens(9)).count(executor=pool) == 352


@pytest.mark.usefixtures("always_send")
def test_stragglers_are_split(monkeypatch):
    monkeypatch.setattr(distribution, "_slice", lambda seconds: 1e-3)
    counter = XSATCounter(families.queens(10))
    with ThreadPoolExecutor(1) as pool:
        assert counter.count(executor=pool) == 724
    assert counter.accum_stats()["tasks"] > distribution.PARTS_PER_WORKER


@pytest.mark.usefixtures("always_send")
def test_a_stop_cancels_outstanding_work(monkeypatch):
    monkeypatch.setattr(distribution, "SLICE_SECONDS", (3600, 3600))
    futures = []

    class Pool(ThreadPoolExecutor):
        def submit(self, *task):
            futures.append(super().submit(*task))
            return futures[-1]

    with Pool(1) as pool, pytest.raises(CountTimeout):
        XSATCounter(families.queens(24)).count(executor=pool, timeout=1)
    assert any(future.cancelled() for future in futures)
    assert all(future.cancelled() or future.exception() for future in futures)


def test_the_paper_engine_takes_no_executor():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="engine='auto'"):
        XSATCounter([[1, 2]], engine="paper").count(executor=pool)


@pytest.mark.usefixtures("always_send")
def test_dask_survives_a_killed_worker(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("pysat_xsat._runtime.control.REPORT_SECONDS", 0)
    monkeypatch.setattr(distribution, "PARTS_PER_WORKER", 8)
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        process_of = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(figures):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(process_of[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

        counter = XSATCounter(families.permanent(23, 1, 0))
        assert counter.count(executor=client, progress=kill_a_busy_worker, timeout=240) == math.factorial(23)
        assert killed
        assert killed[0] not in client.run(os.getpid).values()


class KilledWorker(Exception):
    """Dask's, by name."""


@pytest.mark.parametrize("is_cured_by_splitting", [True, False])
@pytest.mark.usefixtures("always_send")
def test_a_part_that_kills_its_worker_is_split_and_then_named(monkeypatch, is_cured_by_splitting):
    count_part, sizes = distribution.count_part, []

    def deadly(task):
        sizes.append(sum(map(bool, task.problem.weights)))
        if sizes[-1] >= sizes[0] or not is_cured_by_splitting:
            raise KilledWorker
        return count_part(task)

    monkeypatch.setattr(distribution, "count_part", deadly)
    counter = XSATCounter(families.queens(9))
    with ThreadPoolExecutor(1) as pool:
        if is_cured_by_splitting:
            assert counter.count(executor=pool) == 352
        else:
            with pytest.raises(XSATError, match=r"workers died.*KilledWorker"):
                counter.count(executor=pool)
    assert counter.accum_stats()["lost_tasks"] > 0


@pytest.mark.usefixtures("always_send")
def test_a_broken_pool_is_named():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os._exit, (1,)) as pool,
        pytest.raises(XSATError, match="BrokenProcessPool"),
    ):
        XSATCounter(families.queens(9)).count(executor=pool)


@pytest.mark.skipif(native_kernel() is None, reason="too slow without the compiled kernel")
def test_dask_keeps_its_memory_limit_and_uses_a_worker_that_joins():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 1}
    with distributed.LocalCluster(memory_limit="300MB", **options) as cluster, distributed.Client(cluster) as client:
        first, counter = client.run(os.getpid), XSATCounter(families.regular(200, 3, 2, 1))
        counter._switches = Switches("sweep")  # alone, its tables take 600 MB

        def grow(figures):
            if len(cluster.workers) == 1 and any(client.processing().values()):
                cluster.scale(2)

        assert counter.count(executor=client, progress=grow, timeout=400) == 6_075_569_822_264
        assert first.items() < client.run(os.getpid).items()
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        assert not any("restart" in str(event).lower() for event in client.get_events().values())
