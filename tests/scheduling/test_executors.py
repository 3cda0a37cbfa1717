"""Counting on thread pools, process pools and a Dask cluster."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, wait

import pytest
from problems import SWITCHES, branching_problem, counter_for, in_many_units, name_of, projected, total_weight, tuned
from workloads import families

from pysat_xsat import CountInterrupted, CountTimeout, InputError, XSATCounter, XSATError
from pysat_xsat._engine import Switches, native_kernel, tuning
from pysat_xsat._engine.plans import TableRunner
from pysat_xsat._engine.scheduling import runners, scheduler, worker

IN_THIS_PROCESS = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "n_workers": 1,
    "processes": False,
    "protocol": "tcp",
}


@pytest.mark.parametrize("switches", SWITCHES, ids=name_of)
def test_units_add_up(switches):
    tasks = 0
    with ThreadPoolExecutor(3) as pool, in_many_units(1e5 if switches.pure else 3e3):
        for seed in range(6):
            clauses, plain, models = branching_problem(seed, plain=seed % 2)
            counter = counter_for(clauses, plain, switches)
            shown, weights = counter.variables[::2], dict.fromkeys(counter.variables[::3], 10**20)
            assert counter.count(weights=weights, executor=pool) == total_weight(models, weights)
            assert counter.count(shown, executor=pool) == len(projected(models, shown))
            tasks += counter.accum_stats().get("tasks", 0)
    assert tasks >= 12


@pytest.mark.skipif(native_kernel() is None, reason="too slow without the compiled kernel")
@pytest.mark.parametrize("threads", [1, 2])
def test_processes_keep_the_plan_that_they_were_sent(threads, monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE_SECONDS", (0.01, 0.01))
    sent = []

    class Pool(ProcessPoolExecutor):
        def submit(self, task):
            sent.append(task.func is worker.count and task.args[2] is not None)
            return super().submit(task)

    with Pool(2, multiprocessing.get_context("spawn")) as pool:
        wait([ProcessPoolExecutor.submit(pool, XSATCounter) for _ in range(4)])
        assert tuned(families.queens(14), Switches("branch"), threads=threads).count(executor=pool) == 365596
    assert sent[1]
    assert not all(sent[1:])


def test_a_stop_ends_the_tasks_and_frees_their_caches(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE_SECONDS", (3600, 3600))
    monkeypatch.setattr(tuning, "TRIAL_WORK", (1e6, 1e6, 1e6))
    counter, futures = XSATCounter(families.queens(24)), []
    runners.RUNNERS.clear()  # of what the workers of earlier tests keep for a while

    class Pool(ThreadPoolExecutor):
        def submit(self, task):
            future = super().submit(task)
            futures.extend([future] * (task.func is worker.count))
            return future

    def interrupt_the_first_units(figures):
        if any(future.running() for future in futures):
            counter.interrupt()

    with Pool(1) as pool, pytest.raises(CountInterrupted):
        counter.count(executor=pool, progress=interrupt_the_first_units, timeout=120)
    assert isinstance(futures[-1].exception(), CountInterrupted)
    assert runners.RUNNERS.take("", 1 << 40) == (None, 1 << 40)
    assert not [name for name in counter.accum_stats() if name.startswith("won_by")]


def test_a_timeout_frees_the_workers():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool, pytest.raises(CountTimeout, match="1 s"):
        XSATCounter(families.queens(24)).count(executor=pool, timeout=1)


def test_the_paper_engine_takes_no_executor():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="engine='auto'"):
        XSATCounter([[1, 2]], engine="paper").count(executor=pool)


@pytest.mark.skipif(native_kernel() is None, reason="too slow without the compiled kernel")
def test_dask_survives_a_killed_worker(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("pysat_xsat._runtime.control.REPORT_SECONDS", 0)
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        process_of = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(figures):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(process_of[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

        counter = XSATCounter(families.queens(14))
        assert counter.count(executor=client, progress=kill_a_busy_worker, timeout=240) == 365596
        assert killed
        assert killed[0] not in client.run(os.getpid).values()


@pytest.mark.skipif(native_kernel() is None, reason="the Python kernel hands no tables on")
def test_tables_cross_dask_as_buffers_and_can_be_saved(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    strip, resumed, go_on = families.dominoes(12, 60), [], TableRunner.count
    monkeypatch.setattr(TableRunner, "count", lambda *given: resumed.append(given) or go_on(*given))
    with (
        distributed.LocalCluster(**IN_THIS_PROCESS, threads_per_worker=2) as cluster,
        distributed.Client(cluster) as client,
        in_many_units(1e6),
    ):
        count = tuned(strip, Switches("sweep")).count(executor=client, checkpoint=tmp_path / "file", timeout=100)
    assert count == tuned(strip, Switches("sweep")).count()
    stages = [unit.stage for _, unit, *_ in resumed if unit.stage]
    assert memoryview in {type(fragment) for stage in stages for table in stage.tables for fragment in table}


@pytest.mark.usefixtures("many_units")
def test_a_result_stands_if_its_worker_is_lost_just_after_sending_it(monkeypatch):
    distributed = pytest.importorskip("distributed")
    gather, lost = distributed.Client._gather, []

    async def gather_and_lose(client, futures, *rest, **options):
        results = await gather(client, futures, *rest, **options)
        for future in futures:
            future._state.lose()
            lost.append(future.key)
        return results

    monkeypatch.setattr(distributed.Client, "_gather", gather_and_lose)
    with distributed.LocalCluster(**IN_THIS_PROCESS) as cluster, distributed.Client(cluster) as client:
        assert XSATCounter(families.queens(9)).count(executor=client, timeout=120) == 352
    assert lost


class KilledWorker(Exception):
    """Dask's, by name."""


@pytest.mark.parametrize("is_cured_by_less_memory", [True, False])
@pytest.mark.usefixtures("many_units")
def test_a_task_that_kills_its_worker_gets_less_memory_and_is_then_named(monkeypatch, is_cured_by_less_memory):
    count = worker.count

    def deadly(terms, *task):
        if not terms.memory_shift or not is_cured_by_less_memory:
            raise KilledWorker
        return count(terms, *task)

    monkeypatch.setattr(worker, "count", deadly)
    counter = XSATCounter(families.queens(9))
    with ThreadPoolExecutor(1) as pool:
        if is_cured_by_less_memory:
            assert counter.count(executor=pool) == 352
        else:
            with pytest.raises(XSATError, match=r"workers died.*KilledWorker"):
                counter.count(executor=pool)
    assert counter.accum_stats()["lost_tasks"] > 0


@pytest.mark.parametrize("closed", ["client", "cluster"])
def test_a_dask_cluster_that_goes_away_is_named(closed):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(**IN_THIS_PROCESS) as cluster,
        distributed.Client(cluster) as client,
        in_many_units(1e6),
    ):
        closing = [{"client": client, "cluster": cluster}[closed].close]

        def close(figures):
            if closing and figures.nodes > 1e4:
                closing.pop()()

        for progress in close, False:  # while it counts, and before it starts
            with pytest.raises(XSATError, match="Dask cluster went away"):
                XSATCounter(families.queens(24)).count(executor=client, progress=progress, timeout=120)


@pytest.mark.usefixtures("many_units")
def test_a_pool_that_is_shut_down_is_named():
    (pool := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(XSATError, match="was shut down"):
        XSATCounter(families.queens(9)).count(executor=pool)


@pytest.mark.usefixtures("many_units")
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
