"""Counts that go on from a file."""

import hashlib
import json
import random
import shutil
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from problems import in_many_units, stop_after, tuned
from workloads import coloured, families, models

from pysat_xsat import CountInterrupted, InputError, XSATCounter
from pysat_xsat._cli import main
from pysat_xsat._engine import Switches
from pysat_xsat._engine.plans import Stage, TablePlan, Unit
from pysat_xsat._engine.problem import Problem
from pysat_xsat._engine.scheduling import Account, checkpoint
from pysat_xsat._engine.scheduling.checkpoint import Checkpoint

SAMPLE = Path(__file__).parents[1] / "checkpoint-1.txt"  # written by a release; never rewrite it
ASKED = {"assumptions": [-1], "weights": {2: Fraction(-1, 3), -7: 2**70}}


def mixed():
    """Two components, with every kind of constraint."""
    counter = XSATCounter(families.queens(8))
    counter.add_clause([2, 9, -16, 23])
    counter.add_atmost(range(3, 30, 2), 16, range(1, 15))
    for first in range(101, 107):
        counter.add_xor_clause([first, first + 2, first + 3])
    return counter


@pytest.mark.usefixtures("many_units")
@pytest.mark.parametrize("threads", [0, 2])
@pytest.mark.parametrize(
    ("make", "asked"),
    [
        (mixed, ASKED),
        (lambda: XSATCounter(models.costas(5).as_native()), {"projection": range(1, 14)}),
        (lambda: XSATCounter.from_exact_cover(*coloured.edge_matching(3, 3, 2, 1)), {}),
    ],
)
def test_a_count_survives_any_number_of_stops(make, asked, threads, tmp_path, monkeypatch):
    expected, stops = make().count(**asked), 0
    stop_after(3, monkeypatch)
    with ThreadPoolExecutor(2) as pool:
        while True:
            try:
                assert (
                    make().count(checkpoint=tmp_path / "file", executor=pool if threads else None, **asked) == expected
                )
                break
            except CountInterrupted:
                stops += 1
    assert stops
    counter = make()
    monkeypatch.undo()
    assert counter.count(checkpoint=tmp_path / "file", **asked) == expected
    assert counter.accum_stats()["nodes"] == 0  # the answer was in the file
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


@pytest.mark.usefixtures("many_units")
@pytest.mark.parametrize("forced", ["branch", "rewrite", "search", "sweep", "tree"])
@pytest.mark.parametrize("is_same_kernel", [True, False])
def test_a_plan_goes_on_from_its_open_units(forced, is_same_kernel, tmp_path, monkeypatch):
    board, weights = families.queens(8), {1: 2**70, 2: 2**70}

    def count(switches):
        return tuned(board, switches).count(checkpoint=tmp_path / "file", weights=weights)

    stop_after(8, monkeypatch)
    with pytest.raises(CountInterrupted):
        count(Switches(forced))
    monkeypatch.undo()
    accounts = json.loads((tmp_path / "file").read_text().splitlines()[2])["accounts"]
    assert any(unit["cube"] or unit["stage"]["tables"] for own in accounts for unit in own.get("open", ()))
    with in_many_units(1e7):
        assert count(Switches(pure=not is_same_kernel)) == XSATCounter(board).count(weights=weights) > 2**70


def test_tables_are_saved_whole_and_with_no_copy(tmp_path):
    tables = [[random.Random(size).randbytes(size) for size in sizes] for sizes in ([2**23 + 1, 0], [2**20, 5])]
    account = Account(problem := Problem([[0, 1]], 1, [1, 1]))
    account.plan = TablePlan(problem, "sweep", [0], forecast=1.0, growth=1.0, block_effort=0.0)
    account.waiting.append(Unit(stage=Stage(0, 1, tables)))
    file = Checkpoint(str(tmp_path / "file"), question="\0", kernel="any")
    tracemalloc.start()
    try:
        file.save(account)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2**21
    assert [unit.stage.tables for unit in file.load().units()] == [tables]


@pytest.mark.parametrize("is_old", [False, True])
def test_a_finished_file_is_only_read(is_old, tmp_path, monkeypatch):
    """So its folder may be read-only. No mode would stop the superuser, so here the writing itself fails."""
    expected = mixed().count(checkpoint=(path := tmp_path / "file"), **ASKED)
    if is_old:
        state = [{"factor": f"{int(expected * 3):x}", "components": [{"total": "1", "seconds": 0, "open": []}]}]
        path.write_text(resealed(SAMPLE.read_text(), SAMPLE.read_text().splitlines()[2], json.dumps(state)))
    monkeypatch.setattr(checkpoint, "replacing", None)
    assert mixed().count(checkpoint=path, **ASKED) == expected


def test_the_first_format_still_opens(tmp_path):
    components = [own for summand in json.loads(SAMPLE.read_text().splitlines()[2]) for own in summand["components"]]
    assert any(own["open"] and own["total"] != "0" for own in components)
    assert mixed().count(checkpoint=shutil.copy(SAMPLE, tmp_path), **ASKED) == mixed().count(**ASKED) != 0


def resealed(text, old, new):
    _, rest = text.replace(old, new).split("\n", 1)
    return f"pysat-xsat checkpoint 1 {hashlib.sha256(rest.encode()).hexdigest()}\n{rest}"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "", "not a checkpoint"),
        (lambda text: "p cnf 1 0\n", "not a checkpoint"),
        (lambda text: text[:-40], "damaged"),
        (lambda text: text.replace('"total":"', '"total":"1'), "damaged"),
        (lambda text: text.replace("checkpoint 1", "checkpoint 3"), "format '3'"),
        (lambda text: resealed(text, '"items":[[', '"items":[[9999,'), "damaged"),
        (lambda text: resealed(text, '"open"', '"shut"'), "damaged"),
        (lambda text: resealed(text, '"assumptions":[-1]', '"assumptions":[1]'), "another question"),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(spoil, cause, tmp_path):
    (path := tmp_path / "file").write_text(text := spoil(SAMPLE.read_text()))
    with pytest.raises(InputError, match=cause):
        mixed().count(checkpoint=path, **ASKED)
    assert path.read_text() == text


@pytest.mark.parametrize(
    "asked", [{}, {"projection": [1, 2]}, ASKED | {"weights": {2: 1}}, ASKED | {"assumptions": []}]
)
def test_another_question_is_refused(asked, tmp_path):
    with pytest.raises(InputError, match="another question"):
        mixed().count(checkpoint=shutil.copy(SAMPLE, tmp_path), **asked)


def test_the_command(tmp_path, capsys):
    (formula := tmp_path / "formula").write_text("p cnf 3 1\n1 2 3 0\n")
    for _ in range(2):
        assert main([str(formula), "--checkpoint", str(tmp_path / "file")]) == 0
        assert "c s exact arb int 3" in capsys.readouterr().out
    assert main([str(formula), "--checkpoint", str(formula)]) == 1
    assert formula.read_text() == "p cnf 3 1\n1 2 3 0\n"
