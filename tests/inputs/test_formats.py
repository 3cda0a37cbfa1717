"""OPB, the extensions of DIMACS, and exact covers with colours and multiplicities."""

import io
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF

from pysat_xsat import InputError, ReadingWarning, XSATCounter


def read(content, **settings):
    return XSATCounter.from_file(io.StringIO(content.replace(" / ", "\n")), **settings)


@pytest.mark.parametrize("engine", ["auto", "paper"])
@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("c t pmc / p cnf 4 1 / c ind 1 2 0 / 1 2 3 4 0", 4),
        ("p cnf 3 1 / x1 2 3 0", 4),
        ("p cnf 3 2 / x 1 -2 0 / 1 3 0", 3),
        ("p cnf 3 1 / x 1 -2 0 / 1 3 0", 3),
        ("c t wmc / p cnf 1 0 / c p weight 1 -2 0 / c p weight -1 5 0", 3),
        ("c t wpmc / p cnf 2 1 / c p show 1 0 / c p weight 1 2 0 / c p weight -1 3 0 / 1 2 0", 5),
        ("p cnf 2 1 / w 1 0.25 / w 2 -1 / 1 2 0", Fraction(5, 4)),
        ("p cnf 2 1 / w 1 2 0 / w -1 3 0 / 1 2 0", 7),
        ("* #variable= 3 #constraint= 1 / +2 x1 +3 x2 -1 x3 >= 2 ;", 5),
        ("* #variable= 4 #constraint= 1 #equal= 0 intsize= 3 / +2 x1 +3 x2 / -1 x3 >= +2;", 10),
        ("+1 x1 +1 ~x2 = 1;", 2),
        ("min: +1 x1 -2 x4 ; / 2*x1 + 3 x2 - x3>=2; * why", 10),
        ("x1 + x2 <= 1 / x2 + x3 > 0", 4),
        ("1 a 1 b_2 1 x0 < 2 ; 1 a >= 0 ;", 4),
        ("* ind 1 0 / +1 x1 +1 x2 >= 1 ;", 2),
        ("a b | s / a s:red / b s:red / b s:blue / b", 2),
        ("2:3|a / a / a / a / a", 10),
        ("2|a b / a / a / a b", 2),
        ("A B |X / A X / B X / B", 1),
        ("A B", 0),
        ("// note / a b|x / a x // why / // more / b x / b", 1),
        ("/ xcover's comment / a b| x / a x / b", 1),
        ("A:1;2 B:2 / A / A B / B", 2),
        ("< a b : 1;2 > / [ x ] / a x:r; b x : r; / b x:g; b;", 3),
        ("p xcc 2 1 / 2 3 -1 0 / 1 3 -1 0 1 3 -2 0", 1),
        ("= >= / = / >=", 1),
    ],
)
def test_counts(engine, content, expected):
    counter = read(content, engine=engine)
    assert counter.count() == expected
    assert counter.cross_check().agrees


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("+1 x1 >= 0 ; / +1 x1 x2 +1 x3 >= 1 ;", "line 2: .*not linear"),
        ("+1 x1*x2 >= 1 ;", "line 1: .*not linear"),
        ("+1.5 x1 >= 1 ;", "line 1: .*integer coefficients"),
        ("+1 x1 != 1 ;", "line 1: .*found '!= 1'"),
        ("+1 x1 >= 1 / +1 x2 >= 1 ;", "line 1: expected"),
        ("soft: 3 ; / [2] +1 x1 >= 1 ;", "line 1: .*WBO"),
        ("* #variable= 1 #constraint= 1 / +1 x2 >= 1 ;", "line 2: .*past the 1"),
        ("< a > a; a", "line 1: .*cut short"),
        ("p xc 1 0 / 1 0 / 1", "line 3: .*cut short"),
        ("a | 2|x / a", "line 1: .*not a primary"),
        ("a | x / a x:r x:r", "line 2: .*twice"),
        ("a | x / a x:", "line 2: .*no colour"),
    ],
)
def test_errors(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    ["* #variable= 12 #constraint= 2\nmin: +1 x1 ;\n+1 x1 +12 x12 >= 12 ;\n+1 x2 >= 1 ;", "p cnf 12 1\nx1 12 0"],
)
def test_no_prefix_gives_a_count(content):
    for length in range(len(content)):
        with pytest.raises(InputError):
            read(content[:length])


def test_a_cachet_file_may_lack_the_clauses_of_unused_variables():
    with pytest.warns(ReadingWarning, match="not the header's 2"):
        assert read("p cnf 3 2 / w 1 0.25 / w 2 -1 / 1 2 0").count() == Fraction(5, 2)
    with pytest.raises(InputError, match="cut short"):
        read("p cnf 2 2 / w 1 0.25 / w 2 -1 / 1 2 0")


def test_the_objective_is_kept_and_noted():
    counter = read("max: +2 x1 -3 ~x2 +1 x1 ; / +1 x1 >= 0 ;")
    assert counter._source.objective == {1: -3, -2: 3}
    assert "objective is ignored" in counter.explain()


def test_task_lines_among_comments():
    assert XSATCounter(CNF(from_string="c t pmc\np cnf 3 1\nc p show 1 2 0\n1 2 3 0")).count() == 4
    assert XSATCounter(CNF(from_string="c t wmc\np cnf 2 1\nc p weight 1 0.25 0\n1 2 0")).count() == Fraction(5, 4)
    with pytest.warns(ReadingWarning, match="no 'c t' line.*reading="):
        assert XSATCounter(CNF(from_string="c ind 1 2 0\np cnf 3 1\n1 2 3 0")).count() == 3
    with pytest.raises(InputError, match="comment 0"):
        XSATCounter(CNF(from_string="c p show x 0\np cnf 3 1\n1 2 3 0"))


def test_lists_that_could_be_a_matrix():
    with pytest.warns(ReadingWarning, match="matrix"):
        assert XSATCounter.from_exact_cover([[1, 0], [0, 1]]).count() == 2
    assert XSATCounter.from_exact_cover([[1, 0], [0, 1]], primary=[0, 1]).count() == 2


def test_a_colon_is_a_colour_only_after_a_secondary_item():
    options = [["a", "x:r"], ["b", "x:r"]]
    assert XSATCounter.from_exact_cover(options, secondary=["x"]).count() == 1
    assert XSATCounter.from_exact_cover(options, secondary=["x", "x:r"]).count() == 0
    assert XSATCounter.from_exact_cover(options).count() == 0


OPTIONS = st.tuples(
    st.sets(st.sampled_from("abc")), st.dictionaries(st.sampled_from("xy"), st.sampled_from(["", "r", "g"]))
)


@given(
    st.lists(OPTIONS, max_size=7), st.lists(st.lists(st.integers(0, 3), min_size=2, max_size=2), min_size=3, max_size=3)
)
def test_colours_and_multiplicities_match_brute_force(options, limits):
    times = dict(zip("abc", map(sorted, limits)))

    def is_cover(chosen):
        uses = [[colours[item] for _, colours in chosen if item in colours] for item in "xy"]
        return all(len(use) < 2 or set(use) in ({"r"}, {"g"}) for use in uses) and all(
            low <= sum(item in primary for primary, _ in chosen) <= high for item, (low, high) in times.items()
        )

    usable = [option for option in options if option[0]]
    expected = sum(is_cover(chosen) for size in range(8) for chosen in combinations(usable, size))
    rows = [[*sorted(primary), *(f"{x}:{c}".rstrip(":") for x, c in colours.items())] for primary, colours in options]
    counter = XSATCounter.from_exact_cover(rows, list("abc"), ["x", "y"], multiplicities=times)
    assert counter.count() == counter.cross_check().enumerated == expected
    items = " ".join(f"{low}:{high}|{item}" for item, (low, high) in times.items())
    assert read("\n".join([f"{items} | x y", *map(" ".join, rows)])).count() == expected
