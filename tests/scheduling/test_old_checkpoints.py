"""Files that commit 028e760 left half done, with its time slices made tiny. Never rewrite them or their questions."""

import hashlib
import itertools
import json
import math
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from pysat_xsat import XSATCounter

FOLDER = Path(__file__).parents[1] / "checkpoints"
SIZE = 7


def cell(row, column):
    return SIZE * row + column + 1


CELLS = list(itertools.product(range(SIZE), repeat=2))
COSTS = {cell(row, column): (row * column + row) % 5 + 1 for row, column in CELLS}
CLAUSES = [[1, 9, 17, 25], [-2, -10, 18], [-7, 13, -19], [43, -37, 31, 49]]
ODD = [3, 11, 19, 27, 29, 37, 45]
WEIGHTS = {cell(row, (2 * row + 1) % SIZE): row + 2 for row in range(SIZE)} | {1: -3, 25: Fraction(2, 7), -40: 2**70}
SHOWN = [cell(row, column) for row, column in CELLS if (row + 2 * column) % 3 == 0 or row == column]


def rooks():
    """One in each row and column."""
    rows = [[cell(row, column) for column in range(SIZE)] for row in range(SIZE)]
    return XSATCounter([*rows, *zip(*rows)], reading="xsat")


def placements():
    return [set(map(cell, range(SIZE), columns)) for columns in itertools.permutations(range(SIZE))]


def three_boards():
    """Queens on boards that share nothing. They have 4, 40 and 92 solutions (OEIS A000170)."""
    lines, variables = {}, itertools.count(1)
    for size in 6, 7, 8:
        for (row, column), variable in zip(itertools.product(range(size), repeat=2), variables):
            for line in ("row", row), ("column", column), ("up", row + column), ("down", row - column):
                lines.setdefault((size, *line), []).append(variable)
    groups = [own if kind in ("row", "column") else [*own, next(variables)] for (_, kind, _), own in lines.items()]
    return XSATCounter(groups, reading="xsat"), {}, 4 * 40 * 92


def sides_and_clauses():
    counter = rooks()
    counter.add_atmost(list(COSTS), 19, list(COSTS.values()))
    counter.add_xor_clause(ODD)
    for clause in CLAUSES:
        counter.add_clause(clause)
    expected = sum(
        sum(COSTS[variable] for variable in true) <= 19
        and len(true.intersection(ODD)) % 2 == 1
        and all(any((abs(literal) in true) == (literal > 0) for literal in clause) for clause in CLAUSES)
        for true in placements()
    )
    return counter, {}, expected


def negative_weight():
    expected = sum(
        math.prod(weight for literal, weight in WEIGHTS.items() if (abs(literal) in true) == (literal > 0))
        for true in placements()
    )
    return rooks(), {"weights": WEIGHTS}, expected


def projection():
    return rooks(), {"projection": SHOWN}, len({frozenset(true.intersection(SHOWN)) for true in placements()})


QUESTIONS = [three_boards, sides_and_clauses, negative_weight, projection]


def path_of(question):
    return FOLDER / f"{question.__name__}.txt"


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_half_done_file_resumes(question, tmp_path):
    path = Path(shutil.copy(path_of(question), tmp_path))
    components = [own for summand in json.loads(path.read_text().splitlines()[2]) for own in summand["components"]]
    assert any(len(own["open"]) > 1 and int(own["total"], 16) for own in components)
    counter, asked, expected = question()
    assert counter.count(checkpoint=path, **asked) == expected
    assert counter.count(checkpoint=path, **asked) == expected  # from the file that the first call left


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_count_comes_from_the_file(question, tmp_path):
    """Starting afresh would give the right count too, but not that of a file whose factors are tripled."""
    _, asked_line, state = path_of(question).read_text().splitlines()
    tripled = [summand | {"factor": f"{3 * int(summand['factor'], 16):x}"} for summand in json.loads(state)]
    rest = f"{asked_line}\n{json.dumps(tripled)}\n".encode()
    (path := tmp_path / "file").write_bytes(
        f"pysat-xsat checkpoint 1 {hashlib.sha256(rest).hexdigest()}\n".encode() + rest
    )
    counter, asked, expected = question()
    assert counter.count(checkpoint=path, **asked) == 3 * expected != 0


@pytest.mark.parametrize("method", ["branch", "sweep"])
def test_a_half_done_file_of_format_2_resumes(method, tmp_path):
    """The first has open cubes, and the second a table. Any later kernel counts the cubes afresh."""
    path = Path(shutil.copy(FOLDER / f"format_2_{method}.txt", tmp_path))
    accounts = json.loads(path.read_text().splitlines()[2])["accounts"]
    assert any(own["open"] and own["plan"]["method"] == method for own in accounts if "plan" in own)
    counter, asked, expected = three_boards()
    assert counter.count(checkpoint=path, **asked) == expected
