"""Input past a limit is refused before it costs much."""

import bz2
import gzip
import io
import itertools
import lzma
import subprocess
import sys

import pytest

from pysat_xsat import InputError, LimitError
from pysat_xsat._formula import limits
from pysat_xsat._inputs import exact_cover, objects, read_exact_cover, read_file, read_formula, values
from pysat_xsat._inputs.formats import dimacs

CAPPED = """
import resource, sys
from pysat_xsat import InputError, LimitError
from pysat_xsat._inputs import read_file
with open("/proc/self/statm") as statm:
    cap = int(statm.read().split()[0]) * resource.getpagesize() + (150 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    read_file(sys.argv[1], "auto")
except LimitError as error:
    print(isinstance(error, InputError), error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")
@pytest.mark.parametrize("compress", [None, gzip.compress, bz2.compress, lzma.compress])
def test_refused_under_a_memory_cap(tmp_path, compress):
    path = tmp_path / "huge"
    path.write_bytes(compress(b" " * (4 << 20)) * 2000 if compress else b"p cnf 99999999999 1\n1 0\n")
    run = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True, timeout=60, check=True)
    assert run.stdout.startswith("True")
    assert "past the limit" in run.stdout


@pytest.mark.parametrize(
    "content",
    [
        "p cnf 1 99999999999\n",
        f"p cnf 1 1\n{'1' * (limits.MAX_TOKEN_LENGTH + 1)} 0\n",
        "p cnf 1 0\nc p weight 1 1e-999999999 0\n",
        f"p cnf 1 0\nc p weight 1 0.{'1' * limits.MAX_TOKEN_LENGTH} 0\n",
        "c p show 99999999999 0\np cnf 1 0\n",
        f"{'a' * (limits.MAX_TOKEN_LENGTH + 1)}\na\n",
    ],
    ids=["clauses", "token", "exponent", "weight", "shown", "item"],
)
def test_files_past_a_limit(content):
    with pytest.raises(LimitError, match=r"line \d.*limit") as caught:
        read_file(io.StringIO(content), "auto")
    assert isinstance(caught.value, InputError)
    assert len(str(caught.value)) < 300


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: read_formula([[1, 2, 3]] * 50, "auto"),
        lambda: read_formula(itertools.repeat([]), "auto"),
        lambda: read_formula([itertools.count(1)], "auto"),
        lambda: read_exact_cover(itertools.repeat(["a"]), None, (), "auto"),
        lambda: read_file(io.StringIO(f"p cnf 1 1\n{'1 ' * 200}0"), "auto"),
    ],
)
def test_too_many_literals(monkeypatch, attempt):
    for module in (values, objects, exact_cover, dimacs):
        monkeypatch.setattr(module, "MAX_LITERALS", 100)
    with pytest.raises(LimitError, match="literals"):
        attempt()


def test_the_largest_variable():
    assert read_formula([[-limits.MAX_VARIABLE]], "auto").variables == [limits.MAX_VARIABLE]
    with pytest.raises(LimitError, match="largest variable"):
        read_formula([[-limits.MAX_VARIABLE - 1]], "auto")
