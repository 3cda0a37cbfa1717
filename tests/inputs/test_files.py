"""DIMACS, OPB and DLX files, as people save them."""

import bz2
import gzip
import io
import lzma
import random
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus
from sources import count

from pysat_xsat import InputError
from pysat_xsat._inputs import read_file
from pysat_xsat._inputs.formats import text, unpack

DIMACS = "c café\np cnf 6 2\n1 2 3 0\n3 4 5 0\n"
DLX = "| café\né è | x\né x\né\nè x\né è\n"
OPB = "* #variable= 3 #constraint= 1\n* café\nmin: +1 x1 ;\n+2 x1 +3 x2 -1 x3 >= 2 ;\n"
REAL = Path(__file__).parents[3] / "shared" / "real"

FORMS = {
    "plain": str.encode,
    "utf-8 mark": lambda content: content.encode("utf-8-sig"),
    "utf-16": lambda content: content.encode("utf-16"),
    "utf-16-be mark": lambda content: ("\ufeff" + content).encode("utf-16-be"),
    "utf-16-le bare": lambda content: content.encode("utf-16-le"),
    "utf-16-be bare": lambda content: content.encode("utf-16-be"),
    "utf-32": lambda content: content.encode("utf-32"),
    "cp1252": lambda content: content.encode("cp1252"),
    "mac roman": lambda content: content.encode("mac_roman"),
    "crlf": lambda content: content.replace("\n", "\r\n").encode(),
    "cr": lambda content: content.replace("\n", "\r").encode(),
    "tabs": lambda content: content.replace(" ", "\t").encode(),
    "no-break spaces": lambda content: content.replace(" ", "\xa0").encode(),
    "padded": lambda content: ("\n" + content).replace("\n", " \n\n  ").encode(),
    "no last line end": lambda content: content.rstrip().encode(),
    "dos end mark": lambda content: content.encode() + b"\x1a",
    "gzip": lambda content: gzip.compress(content.encode()),
    "bzip2": lambda content: bz2.compress(content.encode()),
    "xz": lambda content: lzma.compress(content.encode("utf-16")),
    "lzma": lambda content: lzma.compress(content.encode(), lzma.FORMAT_ALONE),
    "two streams": lambda content: gzip.compress(content[:9].encode()) + gzip.compress(content[9:].encode()) + bytes(4),
}


def read(content, reading="auto"):
    """Reads bytes, or text in which ` / ` is a line break."""
    stream = io.BytesIO(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode())
    stream.name = "f"
    return read_file(stream, reading)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("content", "expected"), [(DIMACS, 10), (DLX, 2), (OPB, 5)], ids=["dimacs", "dlx", "opb"])
def test_saved_forms(tmp_path, form, content, expected):
    path = tmp_path / "formula"
    path.write_bytes(FORMS[form](content))
    assert count(read_file(path, "auto")) == expected


def test_a_text_stream_is_read_and_left_open():
    stream = io.StringIO("\ufeff" + DIMACS)
    assert (count(read_file(stream, "auto")), stream.closed) == (10, False)


@pytest.mark.parametrize("block", [1, 5, text.BLOCK])
@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("p cnf 5 1 / 1 2 3 0", 12),
        ("p cnf 3 1 / 1 2 3 0 / % / 0", 3),
        ("p cnf 3 1 / 1 2 / 3 0", 3),
        ("p cnf 3 1 / 1 / c between / +2 / 3 / 0 / c end", 3),
        ("p cnf 4 2 / 1 2 0 3 4 0", 4),
        ("p cnf 0 0", 1),
        ("p cnf 2 1 / 0", 0),
        ("c t is a comment / p cnf 3 1 3 / 1 2 3 0", 3),
        ("c t mc / p cnf 3 1 / 1 2 3 0", 7),
        ("p cnf+ 3 2 / 1 2 3 >= 2 / -1 -2 0", 2),
        ("c p / c / p", 1),
        ("1 2 / 1 / 2 / 1 2", 2),
        ("a | x / a / x", 1),
        ("| DLX / 1 0 / 1 0", 1),
    ],
)
def test_counts(monkeypatch, block, content, expected):
    monkeypatch.setattr(text, "BLOCK", block)
    assert count(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("hello world", "line 1: .*no 'p cnf' header"),
        ("Dear reader, / this is no formula", "line 2: item 'this'.*no 'p cnf' header"),
        ("c one / c one", "line 2: .*header"),
        ("c one / 1 2 0 / 1 0", "line 2: .*header"),
        ("p cnf 3 2 / 1 2 0 / 3", "line 3: .*no closing 0"),
        ("p cnf 3 2 / 1 2 0 / ", "line 2: .*promises 2 clauses.*after 1"),
        ("p cnf 3 1 / 1 2 0 / 3 0", "line 3: .*promises 1"),
        ("p cnf 3 1 / 1 / -4 0", "line 3: variable 4 is past the 3"),
        ("p cnf 3 1 / 1 2.0 0", "line 2: .*found '2.0'"),
        ("p cnf 30 1 / 1_0 0", "line 2: .*found '1_0'"),
        ("p cnf 3 1 / 1 -0", "line 2: .*found '-0'"),
        ("p cnf 3 1 / 1-2 0", "line 2: .*found '1-2'"),
        ("p cnf 3 2 / 1 0 / % / 2 0", "line 4: .*after the '%'"),
        ("p cnf 3 1 / x1 2", "line 2: .*XOR"),
        ("1 0 / p cnf 1 1", "line 1: .*before the header"),
        ("p cnf 3", "line 1: the header must be"),
        ("p cnf -3 0", "line 1: .*negative"),
        ("p cnf 1 0 / p cnf 1 0", "line 2: a second header"),
        ("p wcnf 1 1 2 / 1 1 0", "line 1: .*MaxSAT"),
        ("p cnf+ 2 1 / 1 2 = 1", "line 2: a native constraint"),
        ("c t amc / p cnf 1 0", "line 1: the task 'amc'"),
        ("c t mc / c t wmc / p cnf 1 0", "line 2: .*earlier"),
        ("c p show 2 0 / p cnf 1 0", "line 1: variable 2 is past"),
        ("p cnf 1 0 / c p show -1 0", "line 2: .*negative"),
        ("p cnf 1 0 / w 1 2", "line 2: literal -1 needs a weight"),
        ("p cnf 1 0 / c p weight 1 1/0 0", "line 2: .*zero"),
        ("p cnf 1 0 / c p weight 1 nan 0", "line 2: .*finite"),
        ("p cnf 1 0 / c p weight 1 2 0", "line 2: literal -1 needs a weight"),
        ("p cnf 1 0 / c p weight 1 0.1 0 / c p weight 1 0.2 0", "line 3: .*different weight"),
        ("a | x / a:red x", "line 2: 'a:red' colours a primary"),
        ("3:2|a b / a b", "line 1: .*multiplicity"),
        ("a a / a", "line 1: .*declared twice"),
        ("a | x | y / a", "line 1: .*second"),
        ("a b / a / b b", "line 3: .*twice"),
        ("a b / a / \x1b[2J", r"line 3: item '\\x1b\[2J'"),
        (b"\x7fELF\2\1\0", "line 1: .*not a text file"),
        (DIMACS.encode("utf-16")[:-1], "line 4: .*cut short"),
    ],
)
def test_errors_name_file_line_and_cause(content, message):
    with pytest.raises(InputError, match=f"^f, {message}"):
        read(content)


def test_no_prefix_of_a_dimacs_file_gives_a_count():
    content = b"c\nc\nc x\np cnf 30 2\n1 20 3 0\n3 4 10 0"
    for length in range(len(content)):
        with pytest.raises(InputError):
            read(content[:length])


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_damaged_archives(compress):
    packed = compress(DLX.encode())
    for damaged in (packed[:-1], packed[:20], packed + packed[:-5], packed + b"more text follows here"):
        with pytest.raises(InputError, match=r"^f: the \w+ archive"):
            read(damaged)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_archives_of_many_chunks(monkeypatch, compress):
    for name, size in (("CHUNK", 64), ("FEED", 7), ("UNMEASURED_BYTES", 100)):
        monkeypatch.setattr(unpack, name, size)
    content = bytes(random.Random(1).choices(b"ab", k=3000)) + b"c" * 3000
    assert unpack.decompress(compress(content) * 2) == content * 2


def test_what_cannot_be_opened(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.cnf", DIMACS)
    for file, message in [
        (tmp_path / "a.zip", "zip archive"),
        (tmp_path / "no\nfile", r"no\\nfile: cannot be read"),
        (tmp_path, "cannot be read"),
        (3, "a path or an open file"),
        (io.TextIOWrapper(io.BytesIO(b"c \xe9\n"), "utf-8"), "binary mode"),
    ]:
        with pytest.raises(InputError, match=message):
            read_file(file, "auto")


def weighted_equality():
    halves = CNFPlus()  # what PBEnc.equals makes in its native encoding
    for literals in [1, 2, 3, 4], [-1, -2, -3, -4]:
        halves.append([literals, 5, [1, 2, 3, 4]], is_atmost=True)
    return halves


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=EncType.totalizer), 5),
        (CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=EncType.native), 5),
        (weighted_equality(), 2),
    ],
)
def test_files_that_pysat_writes(tmp_path, formula, expected):
    with open(tmp_path / "f.cnf", "w") as file:
        formula.to_fp(file)
    source = read_file(tmp_path / "f.cnf", "auto")
    assert (source.reading, count(source)) == ("encoded", expected)


def test_competition_lines():
    source = read(
        "c t pwmc / c p show 3 0 / p cnf 4 1 / c p weight 1 0.25 0 / 1 2 0 / c p show 1 2 "
        "/ c p weight -2 1/3 / c p weight 3 2 0 / c p weight -3 1.5e-1 0"
    )
    assert (source.reading, source.task, source.projection) == ("cnf", "pwmc", [1, 2, 3])
    quarter, third = Fraction(1, 4), Fraction(1, 3)
    assert source.weights == {1: quarter, -1: 3 * quarter, -2: third, 2: 2 * third, 3: 2, -3: Fraction(3, 20)}
    assert read("p cnf 1 0 / c p show 0").projection == []


def test_a_weighted_variable_is_never_auxiliary():
    content = "c p weight 4 0.5 0\n" + CardEnc.equals([1, 2, 3], 1).to_dimacs()
    source = read(content)
    assert (source.reading, source.task, 4 in source.variables) == ("encoded", "wmc", True)


@pytest.mark.parametrize(
    ("content", "message", "task"),
    [
        ("c t mc / p cnf 2 0 / c p show 1 0", "honoured", "pmc"),
        ("c t pmc / p cnf 2 0", "every variable", "pmc"),
        ("c ind 1 0 / c p show 2 0 / p cnf 2 0", "ignored", "pmc"),
        ("p cnf 2 0 / w 1 0.5", "some variables only", "wmc"),
    ],
)
def test_doubtful_tasks_warn(content, message, task):
    source = read(content)
    assert (source.task, message in source.doubts[0]) == (task, True)


def test_dlx_has_one_reading():
    with pytest.raises(InputError, match="no clauses"):
        read(DLX, "cnf")


def test_mutated_files_raise_nothing_but_input_error():
    rng = random.Random(0)
    weighted = "c t pwmc\np cnf+ 3 2\nc p show 1 2 0\nc p weight 1 1e-1 0\n1 -2 0\nw 2*1 3*2 <= 2\n%\n0\n"
    dialects = ["2:3|a |x\na x:r\n", "< a:1;2 > [ x ] a x:r;", "p xcc 1 1\n1 2 -1 0\n", "p cnf 2 1\nx1 2 0\nw 1 -1\n"]
    seeds = [form(content) for form in FORMS.values() for content in (DIMACS, DLX, weighted, OPB, *dialects)]
    pieces = [
        b"",
        b"0",
        b"-",
        b" ",
        b"\n",
        b"|",
        b":",
        b"%",
        b"c",
        b"p cnf ",
        b"/",
        b"*",
        b"\xff",
        b"9" * 30,
        b"<=",
        b";",
    ]
    outcomes = set()
    for _ in range(6000):
        data = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.randrange(4)] = rng.choice([*pieces, rng.randbytes(1)])
        try:
            outcomes.add(read(bytes(data)).reading)
        except InputError as error:
            outcomes.add("refused" if str(error).isprintable() else str(error))
    assert outcomes - {"encoded"} == {"xsat", "cnf", "refused"}


@pytest.mark.skipif(not REAL.is_dir(), reason="the public instances are not here")
@pytest.mark.parametrize(("name", "variables"), [("lang12.cnf", 576), ("LS5_firstr.cnf", 125), ("bell-12.dlx", 4095)])
def test_public_instances(name, variables):
    assert len(read_file(REAL / name, "xsat").variables) == variables
