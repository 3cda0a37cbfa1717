"""Each query, in a process of its own, keeps a small budget and stops soon after its deadline.

The delays are in processor time and the bounds are wide, so a busy machine does not fail them.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pysat_xsat._engine import native_kernel

pytestmark = pytest.mark.skipif(sys.platform != "linux" or not native_kernel(), reason="needs Linux and the kernel")

SCRIPT = """
import json, time
from workloads import families
from pysat_xsat import CountTimeout, LimitError, XSATCounter

def megabytes(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field)) / 1024

XSATCounter(families.queens(8)).marginals()
counter = {counter}
before, started, outcome = megabytes("VmHWM"), time.process_time(), "answer"
try:
    {query}
except (CountTimeout, LimitError) as error:
    outcome = type(error).__name__
print(json.dumps([outcome, time.process_time() - started, megabytes("VmHWM") - before]))
"""


def run(counter, query):
    """The outcome, the seconds, and how far the peak of memory rose in megabytes."""
    path = os.pathsep.join([str(Path(__file__).parents[2] / "benchmarks"), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-c", SCRIPT.format(counter=counter, query=query)]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}, timeout=300))


@pytest.mark.parametrize(
    "query",
    [
        "count(",
        "count(range(1, 200),",
        "marginals(weights={1: 3},",
        "sample(5, projection=range(1, 300),",
        "count_by({1: 1, 2: 5},",
        "cheapest({1: 1, 2: 5},",
        "compile(",
        "write_nnf('never.nnf',",
    ],
)
def test_a_hopeless_query(query):
    outcome, seconds, rise = run(
        "XSATCounter(families.regular(200, 5, 2, 1), memory_mb=8)", f"counter.{query} timeout=0.7)"
    )
    assert outcome == "CountTimeout" or (outcome == "LimitError" and query.startswith(("compile", "write")))
    assert seconds < 0.7 + 0.5
    assert rise < 2 * 8 + 8


def test_hopeless_enumeration():
    outcome, seconds, rise = run(
        "XSATCounter(families.queens(20), memory_mb=8)", "all(counter.enum_models(timeout=0.7))"
    )
    assert (outcome, seconds < 0.7 + 0.5, rise < 2 * 8 + 8) == ("CountTimeout", True, True)


def test_a_sample_of_a_long_chain_takes_memory_in_proportion():
    chain = "XSATCounter([[2 * i + 1, 2 * i + 2, 2 * i + 3] for i in range(50_000)], memory_mb=16)"
    outcome, _, rise = run(chain, "counter.sample(1)")
    assert (outcome, rise < 200) == ("answer", True)  # the values alone would take 400 MB


def test_the_marginals_of_a_long_strip_fit_a_small_budget():
    outcome, _, rise = run("XSATCounter(families.dominoes(10, 200), memory_mb=24)", "counter.marginals(timeout=100)")
    assert (outcome, rise < 2 * 24) == ("answer", True)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("query", ["count", "marginals"])
def test_long_weights_do_not_delay_a_timeout(threads, query):
    weights = "{v: 10**20_000 + v for v in counter.variables}"
    outcome, seconds, _ = run(
        f"XSATCounter(families.dominoes(12, 12), threads={threads})", f"counter.{query}(weights={weights}, timeout=1)"
    )
    assert (outcome, seconds < threads * 1.5 + 0.5) == ("CountTimeout", True)
