"""The benchmark workloads and public instances, whose counts come from other programs and from the literature."""

import csv
import math
from pathlib import Path

import pytest
from pysat.card import CardEnc, EncType
from workloads import families

from pysat_xsat import XSATCounter
from pysat_xsat._engine import native_kernel

ROOT = Path(__file__).parents[1]
REAL = ROOT.parent / "shared" / "real"

pytestmark = pytest.mark.skipif(native_kernel() is None, reason="too slow without the compiled kernel")


def counts(path, wanted=None):
    if not path.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="the public instances are not here"))]
    with open(path, encoding="utf-8") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return [pytest.param(name, int(count), id=name) for name, count, *_ in rows if not wanted or name in wanted]


@pytest.mark.parametrize(("name", "expected"), counts(ROOT / "benchmarks" / "counts.tsv", families.WORKLOADS))
def test_workloads(name, expected):
    assert XSATCounter(families.shuffled(families.WORKLOADS[name](), 7)).count() == expected


@pytest.mark.parametrize(("name", "expected"), counts(REAL / "counts.tsv"))
def test_public_instances(name, expected):
    assert XSATCounter.from_file(REAL / name, reading="cnf" if name.endswith(".cnf") else "auto").count() == expected


@pytest.mark.parametrize("encoding", [EncType.native, EncType.kmtotalizer])
@pytest.mark.parametrize(("size", "bound"), [(60, 10), (200, 70), (500, 3)])
def test_large_cardinality_bounds(size, bound, encoding):
    literals = list(range(1, size + 1))
    ways = [math.comb(size, chosen) for chosen in range(size + 1)]
    assert XSATCounter(CardEnc.equals(literals, bound, encoding=encoding)).count() == ways[bound]
    assert XSATCounter(CardEnc.atmost(literals, bound, encoding=encoding)).count() == sum(ways[: bound + 1])


def test_a_long_chain():
    length = 20_000
    link_false, link_true = 1, 1
    for _ in range(length):
        link_false, link_true = link_false + link_true, link_false
    chain = [[2 * i + 1, 2 * i + 2, 2 * i + 3] for i in range(length)]
    assert XSATCounter(families.shuffled(chain, 1)).count() == link_false + link_true


def test_a_decomposition_with_hubs_must_be_far_narrower_to_be_taken():
    """Taking the narrowest made this file over fifteen times slower. Ganak, d4 and tididi give the same count."""
    path = REAL.parent / "public-cnf" / "2bitmax_6.cnf"
    if not path.exists():
        pytest.skip("the public instances are not here")
    counter = XSATCounter.from_file(path, reading="cnf")
    assert counter.count(timeout=100) == 206829646435704880299088281600
    assert sum(work for name, work in counter.accum_stats().items() if name.startswith("work_by_")) < 2e9
