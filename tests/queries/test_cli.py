"""The `pysat-xsat` command."""

import gzip
import io
import json
import random
import re
import signal
import subprocess
import sys
from decimal import Context, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.card import CardEnc

from pysat_xsat import XSATCounter, __version__
from pysat_xsat._cli import main
from pysat_xsat._cli.digits import digits, log10_digits

PLAIN = "p cnf 5 2\n1 2 3 0\n3 4 5 0\n"
FIVE = "c t xsat\n" + PLAIN
MODELS = [[-1, -2, 3, -4, -5], [-1, 2, -3, -4, 5], [-1, 2, -3, 4, -5], [1, -2, -3, -4, 5], [1, -2, -3, 4, -5]]
COMMAND = [sys.executable, "-m", "pysat_xsat"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


def triples(number):
    return f"c t xsat\np cnf {3 * number} {number}\n" + "".join(
        f"{v} {v + 1} {v + 2} 0\n" for v in range(1, 3 * number, 3)
    )


def hard():
    """Covering 150 items with 1500 scattered options of five items each."""
    rng = random.Random(1)
    return "\n".join(
        " ".join(map(str, items)) for items in [range(150), *(rng.sample(range(150), 5) for _ in range(1500))]
    )


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "f.cnf"
        path.write_text(content)
        status = main([*options, str(path)])
        out, err = capsys.readouterr()
        assert len(err.splitlines()) == (status != 0)
        if "--json" in options:
            return status, json.loads(out), err
        assert all(line.startswith(("s ", "c s ", "c o ")) for line in out.splitlines())
        return status, out.splitlines(), err

    return run


@pytest.mark.parametrize(
    "options", [(), ("--engine", "paper"), ("--threads", "2", "--memory", "64", "--timeout", "1e99")]
)
def test_competition_format(run, options):
    status, lines, _ = run(FIVE, *options)
    assert status == 0
    assert lines == [
        "c o reading xsat: exactly one literal of each clause is true",
        "c o counting over 5 variables",
        "s SATISFIABLE",
        "c s type mc",
        "c s log10-estimate 0.698970004336019",
        "c s exact arb int 5",
    ]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (FIVE, ["--reading", "cnf"], ["c s exact arb int 25"]),
        (FIVE, ["--assume", "-1,4"], ["c s exact arb int 1"]),
        (FIVE, ["--assume", "-1 4"], ["c s exact arb int 1"]),
        (FIVE, ["--assume", "1", "--assume", "2"], ["s UNSATISFIABLE", "c s log10-estimate -inf"]),
        (FIVE, ["--check", "--assume=-3"], ["c o cross-check agrees: counted 4, enumerated 4"]),
        (FIVE, ["--marginals"], ["c o marginal 1 2", "c o marginal 3 1"]),
        (FIVE, ["--models", "--assume", "3"], ["c o model -1 -2 3 -4 -5 0"]),
        (FIVE, ["--sample", "1", "--assume", "3"], ["c o sample -1 -2 3 -4 -5 0"]),
        (CardEnc.equals([1, 2, 3], 1).to_dimacs(), [], ["c o counting over 3 variables (2 auxiliary left out)"]),
        ("a b\na\nb\na b\n", ["--check"], ["c s exact arb int 2"]),
        ("c t pmc\nc p show 1 2 0\n" + PLAIN, ["--check"], ["c s type pmc", "c s exact arb int 4"]),
        ("c t wmc\np cnf 2 1\n1 2 0\nc p weight 1 0.25 0\n", ["--check"], ["c s exact arb frac 5/4"]),
        (
            "c t wmc\np cnf 1 1\n1 0\nc p weight 1 0 0\nc p weight -1 1 0\n",
            [],
            ["s SATISFIABLE", "c s exact arb int 0"],
        ),
    ],
)
def test_queries(run, content, options, expected):
    status, lines, _ = run(content, *options)
    assert status == 0
    assert set(expected) <= set(lines)


def test_explain(run):
    content = "* #variable= 3 #constraint= 1\nmin: +1 x1 ;\n+2 x1 +3 x2 -1 x3 >= 2 ;\n"
    status, lines, _ = run(content, "--explain", "--check")
    assert (status, lines[-1]) == (0, "c s exact arb int 5")
    assert {"c o constraints: 1 bound", "c o variables counted: 3 (1-3)"} <= set(lines)
    assert sum("objective is ignored" in line for line in lines) == 1
    report = run(content, "--explain", "--json")[1]
    assert (report["format"], "doubts: none" in report["explanation"], "objective" in report["note"]) == (
        "opb",
        True,
        True,
    )


def test_negative_and_cancelling_weights(run):
    content = "c t wmc\np cnf 1 0\nc p weight 1 {} 0\nc p weight -1 5 0\n"
    assert run(content.format(-15))[1][-2:] == ["c s neglog10-estimate 1", "c s exact arb int -10"]
    assert {"s SATISFIABLE", "c s exact arb int 0"} <= set(run(content.format(-5))[1])


def test_json(run):
    options = ["--json", "--models", "--marginals", "--sample", "4", "--seed", "7", "--stats", "--check"]
    status, report, _ = run(FIVE, *options)
    assert (status, report["status"], report["count"], report["error"]) == (0, "SATISFIABLE", "5", None)
    assert (report["reading"], report["variables"], report["check"]["agrees"]) == ("xsat", 5, True)
    assert (sorted(report["models"]), report["marginals"]["1"]) == (MODELS, "2")
    assert [sample in MODELS for sample in report["samples"]] == [True] * 4
    assert report["samples"] == run(FIVE, *options)[1]["samples"]
    assert "seconds" in report["stats"]


def test_json_after_a_failure(run):
    status, report, _ = run("p cnf 1 1\n", "--json")
    assert (status, report["status"], report["count"]) == (1, "UNKNOWN", None)
    assert "line 1" in report["error"]


def test_all_digits_of_a_long_count(run):
    assert run(triples(9013))[1][-1] == f"c s exact arb int {Decimal(3**9013)}"


@given(st.integers(0, 30_000), st.integers(-1, 1), st.sampled_from([2, 3, 10]))
def test_digits(exponent, offset, base):
    number = base ** (exponent // base) + offset
    assert digits(number) == str(Decimal(number))
    assert digits(Fraction(1, number + 1)) == f"1/{Decimal(number + 1)}"


@pytest.mark.parametrize(
    "number",
    [1, 10**40, 3**9013, -7, Fraction(1, 1000), Fraction(1001, 1000), Fraction(3**500, 2**792)]
    + [1 + sign * Fraction(1, 7**exponent) for sign in (1, -1) for exponent in (10, 35, 36, 500)],
    ids=lambda _: "",
)
def test_every_digit_of_the_logarithm_is_right(number):
    wide = Context(prec=500)
    exact = wide.log10(wide.divide(abs(number.numerator), number.denominator))
    assert Decimal(log10_digits(number)) == Context(prec=15).plus(exact)


def test_lenient(run):
    content = "p cnf 3 5\n1 2 3 0\n"
    status, _, err = run(content, "--reading", "cnf")
    assert (status, "--lenient" in err) == (1, True)
    status, lines, _ = run(content, "--reading", "cnf", "--lenient")
    assert (status, "promises 5" in lines[0], lines[-1]) == (0, True, "c s exact arb int 7")


def test_a_multiplier(run):
    content = "c t pmc\np cnf 2 1\nc p show 1 2 0\n1 2 0\nc MUST MULTIPLY BY {} 0\n"
    lines = run(content.format(8), "--check", "--marginals")[1]
    assert {"c s exact arb int 24", "c o the file's multiplier is 8", "c o marginal 1 16"} <= set(lines)
    report = run(content.format("1/2"), "--json")[1]
    assert (report["count"], report["multiplier"], report["warnings"]) == ("3/2", "1/2", [])
    report = run(content.format(0), "--json")[1]
    assert (report["count"], report["status"], report["warnings"]) == ("0", "SATISFIABLE", [])
    report = run(content.format(8), "--json", "--project", "1")[1]
    assert (report["count"], "--project" in report["warnings"][0]) == ("2", True)
    assert run(content.format("2**20000"), "--check")[0] == 0


def test_lines_that_a_listing_leaves_out_are_warned_of_once(run):
    content = "c t pwmc\np cnf 2 1\nc p show 1 0\nc p weight 1 0.5 0\n1 2 0\n"
    (warning,) = run(content, "--json", "--models", "--marginals")[1]["warnings"]
    assert "--as-counted" in warning
    assert run(content, "--json", "--models", "--marginals", "--as-counted")[1]["warnings"] == []


@pytest.mark.parametrize("name", ["a reading='cnf'.cnf", "my projection= or vpool=", "cnf", "c"])
def test_messages_keep_the_name_of_the_file(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(PLAIN)
    assert main([name]) == 0
    warning = capsys.readouterr().out.splitlines()[0]
    assert (warning.startswith(f"c o warning: {name} does"), "pass --reading cnf" in warning) == (True, True)
    (tmp_path / name).write_text("p cnf 1 1\nreading='cnf' 0")
    assert main([name]) == 1
    assert re.match(f"pysat-xsat: {name}, line 2: .*found \"reading='cnf'\"", capsys.readouterr().err)


def test_packed_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(FIVE.encode()))))
    assert main(["-"]) == 0
    assert capsys.readouterr().out.endswith("int 5\n")


def test_warnings_are_comments_that_name_the_option(run):
    status, lines, _ = run("p cnf 2 2\n1 2 0\n-1 -2 0\n")
    assert status == 0
    assert lines[0].startswith("c o warning:")
    assert "--reading cnf" in lines[0]


def test_a_file_name_cannot_add_lines(tmp_path, capsys):
    assert main([str(tmp_path / "a\ns SATISFIABLE\x1b[2J")]) == 1
    out, err = capsys.readouterr()
    assert (out, err[:-1].isprintable()) == ("", True)


@pytest.mark.parametrize(
    "options",
    [["--assume", "0"], ["--assume", "x"], ["--threads", "0"], ["--timeout", "nan"], ["--seed", "1"], ["--what\n"]],
)
def test_bad_options(run, options):
    assert run(FIVE, *options)[:2] == (2, [])


def test_version(capsys):
    assert (main(["--version"]), capsys.readouterr().out) == (0, f"pysat-xsat {__version__}\n")


def test_an_unfinished_check_fails_but_keeps_the_count(run):
    status, lines, err = run("p cnf 20 0\n", "--check")
    assert (status, lines[-1], "limit" in err) == (1, f"c s exact arb int {2**20}", True)


def test_a_disagreement_gives_no_count(run, monkeypatch):
    monkeypatch.setattr("pysat_xsat._crosscheck.clauses.ClauseWriter._at_most_one", lambda *_: None)
    status, lines, err = run(FIVE, "--check")
    assert (status, lines[-1], "disagrees" in err) == (1, "s UNKNOWN", True)


@pytest.mark.parametrize(("error", "expected"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_stopping_early(run, monkeypatch, error, expected):
    def count(*_, **__):
        raise error

    monkeypatch.setattr(XSATCounter, "count", count)
    status, lines, _ = run(FIVE)
    assert (status, lines[-1]) == (expected, "s UNKNOWN")


def test_timeout(run):
    status, lines, _ = run(hard(), "--timeout", "0.2")
    assert (status, lines[-1]) == (124, "s UNKNOWN")


def test_timeout_while_listing_leaves_valid_json(run):
    status, report, _ = run(triples(40), "--timeout", "0.3", "--models", "--json")
    assert (status, "timeout" in report["error"]) == (124, True)


@posix_only
def test_timeout_covers_reading():
    with subprocess.Popen([*COMMAND, "-", "--timeout", "0.2"], **PIPES) as process:
        assert (process.wait(60), process.stdout.read()) == (124, "s UNKNOWN\n")


@posix_only
def test_ctrl_c():
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it as ignored

    with subprocess.Popen([*COMMAND, "-", "--timeout", "60"], preexec_fn=listen, **PIPES) as process:
        process.stdin.write(hard())
        process.stdin.close()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(90), process.stdout.read().splitlines()[-1]) == (130, "s UNKNOWN")


@posix_only
def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*COMMAND, "-", "--models", "--timeout", "60"], **PIPES) as process:
        process.stdin.write(triples(40))
        process.stdin.close()
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(90), process.stderr.read()) == (141, "")


def test_scheduler(run):
    distributed = pytest.importorskip("dask.distributed")
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **settings) as cluster:
        status, lines, _ = run(FIVE, "--scheduler", cluster.scheduler_address)
    assert (status, lines[-1]) == (0, "c s exact arb int 5")


def test_scheduler_without_dask(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "dask.distributed", None)
    status, _, err = run(FIVE, "--scheduler", "never-contacted")
    assert (status, "pysat-xsat[dask]" in err) == (1, True)
