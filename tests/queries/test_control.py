"""Stopping queries, watching them, and keeping them within their memory."""

import _thread
import gc
import math
import signal
import subprocess
import sys
import threading
import types

import pytest
from problems import tuned
from pysat.card import CardEnc
from workloads import families

from pysat_xsat import CountInterrupted, CountTimeout, LimitError, XSATCounter
from pysat_xsat._engine import Switches, native_kernel
from pysat_xsat._inputs.encodings import _structure
from pysat_xsat._runtime import memory

HOPELESS = families.regular(400, 5, 2, 1)
FIXED = list(HOPELESS[0][:2])  # assumptions that Reduce refutes at once
QUERIES = {
    "count": lambda counter, **options: counter.count(**options),
    "projection": lambda counter, **options: counter.count(range(1, 500), **options),
    "marginals": lambda counter, **options: counter.marginals(**options),
    "sample": lambda counter, **options: counter.sample(1, **options),
    "models": lambda counter, **options: sum(1 for _ in counter.enum_models(**options)),
    "cross_check": lambda counter, **options: counter.cross_check(limit=10**12, **options),
}
COUNTERS = {
    "native": lambda: XSATCounter(HOPELESS, threads=2),
    "python": lambda: tuned(HOPELESS, Switches(pure=True)),
    "paper": lambda: XSATCounter(HOPELESS, engine="paper"),
    "bounded": lambda: XSATCounter(HOPELESS, engine="bounded"),
}
EVERY_QUERY = pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
EVERY_COUNTER = pytest.mark.parametrize("make", COUNTERS.values(), ids=COUNTERS)


@EVERY_QUERY
@EVERY_COUNTER
def test_timeout(make, query):
    counter = make()
    with pytest.raises(CountTimeout, match=r"0\.1 s"):
        query(counter, timeout=0.1)
    assert counter.count(assumptions=FIXED) == 0


@pytest.mark.parametrize("encoding", [1, 2, 6])
def test_the_decoding_for_a_projection_can_be_stopped_and_is_kept(encoding, monkeypatch):
    counter = XSATCounter(CardEnc.atmost(list(range(1, 13)), 4, encoding=encoding).clauses[::-1], reading="cnf")
    shown, searches, find = range(1, 13), [], _structure.find_encodings

    def interrupt_the_first(matcher):
        if not searches:
            counter.interrupt()
        searches.append(matcher)
        return find(matcher)

    monkeypatch.setattr(_structure, "find_encodings", interrupt_the_first)
    with pytest.raises(CountInterrupted):
        counter.count(shown)
    assert not searches[0].blocks
    assert counter.count(shown) == sum(math.comb(12, k) for k in range(5))
    assert counter.count(shown, assumptions=[1]) == sum(math.comb(11, k) for k in range(4))
    assert len(searches) == 2
    assert counter.count(range(1, 6)) == 2**5 - 1
    counter.add_clause([1])
    assert counter.count(range(1, 6)) == 2**4 - 1


@pytest.fixture
def ctrl_c_arrives():
    """A background job ignores the signal, and Python drops it if it lands in a callback of the garbage collector."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()
    yield
    gc.enable()
    signal.signal(signal.SIGINT, signal.SIG_DFL if handler is None else handler)


@EVERY_QUERY
@EVERY_COUNTER
@pytest.mark.parametrize("error", [CountInterrupted, KeyboardInterrupt])
def test_interrupt_and_ctrl_c(make, query, error, ctrl_c_arrives):
    counter = make()
    timer = threading.Timer(0.1, counter.interrupt if error is CountInterrupted else _thread.interrupt_main)
    timer.start()
    with pytest.raises(error):
        query(counter, timeout=60)
    timer.join()
    assert counter.count(assumptions=FIXED) == 0


def test_an_interrupt_does_not_outlive_its_query():
    counter = XSATCounter([[1, 2, 3]])
    counter.interrupt()
    assert counter.count() == 3


@pytest.mark.parametrize("method", ["branch", "search", "sweep"])
def test_progress_rises_to_one(monkeypatch, method):
    monkeypatch.setattr("pysat_xsat._runtime.control.REPORT_SECONDS", 0)
    reports = []
    assert tuned(families.queens(10), Switches(method)).count(progress=reports.append) == 724
    shares = [report.share for report in reports]
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert any(0.05 < share < 0.95 for share in shares)
    assert reports[-1].nodes > 724


def test_the_bar_goes_to_standard_error_and_only_when_asked(capsys):
    XSATCounter([[1, 2, 3]]).count()
    assert capsys.readouterr() == ("", "")
    XSATCounter([[1, 2, 3]]).count(progress=True)
    printed = capsys.readouterr()
    assert "100.0%" in printed.err
    assert not printed.out


def test_a_failing_listener_stops_the_count():
    with pytest.raises(ZeroDivisionError):
        XSATCounter(HOPELESS).count(progress=lambda figures: 1 / 0)


@pytest.mark.parametrize(("pure", "size"), [(False, 19), (True, 14)])
def test_a_small_budget_splits_the_problem(pure, size):
    counter = tuned(families.permanent(size, 1, 0), Switches("sweep", pure), memory_mb=1)
    assert counter.count() == math.factorial(size)
    assert counter.accum_stats()["splits"] > 0


def test_too_many_samples_are_refused():
    with pytest.raises(LimitError, match="batches"):
        XSATCounter([[1, 2]]).sample(10**15)


@pytest.mark.skipif(sys.platform != "linux" or native_kernel() is None, reason="needs Linux and the compiled kernel")
@pytest.mark.parametrize("spare_mb", [0, 4])
def test_a_failed_allocation_never_aborts(spare_mb):
    """The budget promises far more than the process may have."""
    script = f"""
import resource
from pysat_xsat import CountTimeout, XSATCounter
counter = XSATCounter({families.WORKLOADS["permanent-24"]()}, memory_mb=10**6)
XSATCounter({families.queens(6)}).count()
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + ({spare_mb} << 20),) * 2)
try:
    print(counter.count(timeout=2) == 306256469820664)
except CountTimeout:
    print(counter.accum_stats()["splits"] > 0)
except MemoryError:
    print("MemoryError")
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=True)
    assert result.stdout.strip() in ("True", "MemoryError")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8 << 30),
        (
            {
                "proc/self/cgroup": "0::/a/b\n",
                "sys/fs/cgroup/a/b/memory.max": "max\n",
                "sys/fs/cgroup/a/b/memory.current": "5\n",
            },
            8 << 30,
        ),
        (
            {
                "proc/self/cgroup": "0::/a/b\n",
                "sys/fs/cgroup/a/memory.max": "1000\n",
                "sys/fs/cgroup/a/memory.current": "400\n",
                "sys/fs/cgroup/a/memory.stat": "anon 300\ninactive_file 100\n",
            },
            700,
        ),
        (
            {
                "proc/self/cgroup": "0::/a\n",
                "sys/fs/cgroup/a/memory.max": "max\n",
                "sys/fs/cgroup/a/memory.high": "800\n",
                "sys/fs/cgroup/a/memory.current": "500\n",
            },
            300,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/x\n",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": "900\n",
                "sys/fs/cgroup/memory/memory.usage_in_bytes": "400\n",
            },
            500,
        ),
    ],
)
def test_container_limits_bound_the_default_budget(tmp_path, files, expected):
    for name, content in (files | {"proc/meminfo": "MemTotal: 16777216 kB\nMemAvailable: 8388608 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert memory.available(str(tmp_path)) == expected


def test_without_proc_the_library_says_what_is_available(tmp_path, monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: types.SimpleNamespace(available=12345))
    assert memory.available(str(tmp_path)) == 12345


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
def test_a_long_sweep_near_its_budget_keeps_its_work():
    strip = families.dominoes(14, 700)
    roomy, tight = XSATCounter(strip), XSATCounter(strip, memory_mb=6)
    assert tight.count() == roomy.count()
    assert tight.accum_stats()["work_by_sweep"] < 2.5 * roomy.accum_stats()["work_by_sweep"]
