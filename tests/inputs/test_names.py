"""`id` and `decode`, and names in the command."""

import copy
import io
import json
import pickle

import pytest
from pysat.formula import CNF, Atom, IDPool

from pysat_xsat import InputError, XSATCounter
from pysat_xsat._cli import main

CAR = "c 1 Car\nc 2$ Roof\nc 3 Air bag\nc 4 1\nc t mc\np cnf 5 4\n1 0\n-2 3 0\n-4 0\n5 0\n"


def test_a_pool_that_names_later():
    pool = IDPool()
    counter = XSATCounter(vpool=pool)
    counter.add_exactly_one([pool.id("a"), pool.id(("b", 1)), pool.id()])
    assert counter.id(("b", 1)) == 2
    assert counter.decode(counter.marginals()) == {"a": 1, ("b", 1): 1, 3: 1}
    assert counter.decode([1, -2, -3]) == {"a": True, ("b", 1): False, 3: False}
    for name in "c", ["a"]:
        with pytest.raises(InputError, match="name"):
            counter.id(name)
    assert pool.top == 3


def test_copies_keep_the_names_that_they_can():
    pool, local = IDPool(), lambda: None
    counter = XSATCounter([[pool.id("a"), pool.id(local), pool.id("c")]], vpool=pool)
    assert copy.deepcopy(counter).id(local) == 2
    assert pickle.loads(pickle.dumps(counter)).decode([1, -2, -3]) == {"a": True, 2: False, "c": False}
    assert counter.id(local) == 2


def test_atoms():
    counter = XSATCounter(Atom("rain") & ~Atom("sun"))
    assert counter.id("rain") == counter.id(Atom("rain"))
    assert counter.decode(next(counter.enum_models())) == {"rain": True, "sun": False}


def test_files():
    for counter in XSATCounter.from_file(io.StringIO(CAR)), XSATCounter(CNF(from_string=CAR)):
        assert counter.decode(counter.marginals()) == {"Car": 3, "Roof": 1, "Air bag": 2, "1": 0, 5: 3}
    assert XSATCounter.from_file(io.StringIO('+1 b +1 "a c" >= 2 ;')).decode([1, 2]) == {"b": True, "a c": True}
    assert XSATCounter.from_file(io.StringIO("+1 x7 >= 1 ;")).id("x7") == 7
    assert XSATCounter.from_file(io.StringIO("c 1 clause in all\np cnf 1 1\n1 0\n")).decode([1]) == {1: True}


def test_no_variable_is_lost():
    twice = XSATCounter.from_file(io.StringIO("c 1 A\nc 2 A\np cnf 2 0\n"))
    assert twice.decode([1, -2]) == {1: True, 2: False}
    with pytest.raises(InputError, match="ambiguous"):
        twice.id("A")
    pool = IDPool()
    with pytest.raises(InputError, match="two variables"):
        XSATCounter([[pool.id(2)]], vpool=pool).decode([1, 2])
    with pytest.raises(InputError, match="both"):
        twice.decode([1, -1])


@pytest.fixture
def run(tmp_path, capsys):
    def run(*options, content=CAR):
        (tmp_path / "car.cnf").write_text(content)
        return main([str(tmp_path / "car.cnf"), *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (["--assume", "-Roof"], 2),
        (["--assume", 'Car,-"Air bag"'], 1),
        (["--assume", "1"], 3),
        (["--assume", '"1"'], 0),
        (["--project", "Roof 1"], 2),
        (["--weight", '"Air bag"=10', "--weight", "-Roof=2"], 32),
    ],
)
def test_the_command_takes_names(run, options, count):
    assert f"arb int {count}\n" in run(*options)[1]


def test_the_command_prints_names(run):
    _, out, _ = run("--names", "--models", "--marginals", "--assume", "Roof")
    assert 'c o model Car Roof "Air bag" -"1" 5 0\n' in out
    assert 'c o marginal "Air bag" 1\n' in out
    assert json.loads(run("--names", "--json")[1])["names"] == {"1": "Car", "2": "Roof", "3": "Air bag", "4": "1"}
    assert 'model "a\\u001b[2J" 0' in run("--names", "--models", content="c 1 a\x1b[2J\np cnf 1 1\n1 0\n")[1]
    assert run("--assume", "Boat") == (2, "", "pysat-xsat: no variable is named 'Boat'\n")
