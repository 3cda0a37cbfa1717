"""Enumeration with PySAT's solvers."""

import io
import subprocess
import sys
from importlib.util import find_spec
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.card import CardEnc
from pysat.examples.genhard import PHP
from pysat.solvers import SolverNames

from pysat_xsat import CountInterrupted, CountTimeout, InputError, LimitError, XSATCounter
from pysat_xsat._crosscheck import DEFAULT_SOLVER, CrossCheck, enumerate_models
from pysat_xsat._formula import Formula
from pysat_xsat._inputs import read_file, read_formula
from pysat_xsat._runtime.control import Control
from pysat_xsat._simplify import Workspace

SOLVERS = [name for name in vars(SolverNames) if not name.startswith(("_", "kissat", "cryptosat"))]
SOLVERS += ["cryptosat"] if find_spec("pycryptosat") and hasattr(SolverNames, "cryptosat") else []
LITERALS = st.integers(1, 7).flatmap(lambda variable: st.sampled_from([variable, -variable]))


def enumerated(source, **settings):
    defaults = {"solver": DEFAULT_SOLVER, "limit": 1000, "assumptions": (), "projection": None, "control": Control()}
    return enumerate_models(source, **defaults | settings)


@given(
    st.lists(st.lists(LITERALS, min_size=1, max_size=9), max_size=3),
    st.sampled_from(["xsat", "cnf"]),
    st.lists(LITERALS, max_size=2),
    st.lists(st.integers(1, 7), unique=True),
)
def test_matches_brute_force(clauses, reading, assumptions, projection):
    expected = set()
    for model in product(*([variable, -variable] for variable in range(1, 8))):
        hits = [sum(literal in model for literal in clause) for clause in clauses]
        if all(hit == 1 if reading == "xsat" else hit for hit in hits) and set(assumptions) <= set(model):
            expected.add(tuple(model[variable - 1] for variable in projection))
    assert enumerated(read_formula(clauses, reading), assumptions=assumptions, projection=projection) == len(expected)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    assert enumerated(read_formula([[1, 2, 3], [3, 4, 2000000000]], "auto"), solver=solver) == 5
    assert enumerated(read_formula([[1, 2], [3, -3]], "cnf"), solver=solver) == 6
    assert enumerated(read_formula(CardEnc.equals([1, 2, 3, 4], 2, encoding=9), "auto"), solver=solver) == 6
    small = [[], [[]], [[1], [-1]]]
    assert [enumerated(read_formula(clauses, "xsat"), solver=solver) for clauses in small] == [1, 0, 0]
    assert enumerated(read_formula(PHP(6).clauses, "cnf"), solver=solver) == 0


@pytest.mark.parametrize(("solver", "message"), [("nosuch", "choose from"), ("kissat", "kissat"), (None, "name")])
def test_unusable_solvers(solver, message):
    with pytest.raises(InputError, match=message):
        enumerated(read_formula([[1]], "auto"), solver=solver)


def test_the_limit_includes_unused_variables():
    source = read_file(io.StringIO("p cnf 5 1\n1 2 3 0\n"), "auto")
    assert enumerated(source, limit=12) == 12
    with pytest.raises(LimitError, match="11 models"):
        enumerated(source, limit=11)
    with pytest.raises(InputError, match="limit"):
        enumerated(source, limit=None)


def test_the_converted_formula_is_not_used():
    source = read_formula(CardEnc.equals([1, 2, 3], 1), "auto")
    source.formula = Formula([[]])
    assert enumerated(source) == 3


def test_agreement():
    assert (CrossCheck(5, 5).agrees, CrossCheck(5, 4).agrees, bool(CrossCheck(5, 4))) == (True, False, False)


def test_one_hard_solve_can_be_stopped():
    source = read_formula(PHP(14).clauses, "cnf")
    with pytest.raises(CountTimeout):
        enumerated(source, control=Control(timeout=0.1))
    control = Control(listener=lambda _: setattr(control, "interrupted", True))
    with pytest.raises(CountInterrupted):
        enumerated(source, control=control)


CTRL_C = """
import os, subprocess, sys, time
from pysat.examples.genhard import PHP
from pysat_xsat._runtime.control import Control
from pysat_xsat._crosscheck import enumerate_models
from pysat_xsat._inputs import read_formula

def run(source):
    return enumerate_models(source, solver=sys.argv[1], limit=9, assumptions=(), projection=None, control=Control())

# Two pigeons a hole, which no solver refutes by recognising at-most-one constraints.
hard = read_formula(PHP(9, kval=2).clauses, "cnf")
for work in (lambda: run(hard), lambda: time.sleep(100)):
    try:
        sender = subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {os.getpid()}"])
        work()
    except KeyboardInterrupt:
        print("stopped")
    sender.wait()
print(run(read_formula([[1, 2, 3]], "auto")))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("solver", [DEFAULT_SOLVER, "cadical153", "lingeling"])
def test_ctrl_c_stops_the_solver_and_still_works_afterwards(solver):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + CTRL_C
    run = subprocess.run([sys.executable, "-c", script, solver], capture_output=True, text=True, timeout=60)
    assert (run.stdout.split(), run.stderr) == (["stopped", "stopped", "3"], "")


def test_a_broken_counter_is_caught(monkeypatch):
    """This one forgets that a merged literal stands for several."""
    clauses = [[1, 2, 3], [3, 4, 5]]
    assert XSATCounter(clauses).cross_check().agrees
    monkeypatch.setattr(Workspace, "scale", lambda work, literal, weight: None)
    check = XSATCounter(clauses).cross_check()  # a counter keeps what it has counted
    assert check.enumerated == 5
    assert not check.agrees
