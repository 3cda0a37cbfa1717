"""Each query honours a file's show lines, weights and multiplier, or warns that it does not."""

import io
from fractions import Fraction

import pytest
from pysat.formula import CNF

from pysat_xsat import ReadingWarning, XSATCounter

pytestmark = pytest.mark.filterwarnings("error")
SHOWN = "c t pmc\np cnf 3 1\nc p show 1 2 0\n1 2 0\n"
WEIGHED = "c t wmc\np cnf 2 1\nc p weight 1 0.25 0\n1 2 0\n"


def read(text, multiplier=1):
    return XSATCounter.from_file(io.StringIO(text + f"c MUST MULTIPLY BY {multiplier}\n" * (multiplier != 1)))


@pytest.mark.parametrize("factor", [8, 3, 2**100])
def test_numbers_of_models_are_multiplied(factor, tmp_path):
    counter = read(SHOWN, factor)
    assert counter.count() == counter.count([2, 1]) == counter.count(checkpoint=tmp_path / "saved") == 3 * factor
    assert read(SHOWN).count(checkpoint=tmp_path / "saved") == 3
    assert counter.count(assumptions=[1]) == 2 * factor
    assert counter.count(weights={1: 0.5}) == 2 * factor
    assert counter.marginals([1, 2]) == {1: 2 * factor, 2: 2 * factor}
    assert counter.count_by({1: 1}) == {0: factor, 1: 2 * factor}
    assert counter.cheapest({1: -1}).count == 2 * factor
    check = counter.cross_check()
    assert check.count == check.enumerated == 3 * factor
    assert f"multiplied by: {factor}" in counter.explain()


@pytest.mark.parametrize(
    ("text", "query", "answer"),
    [
        (SHOWN, lambda counter: counter.count([1]), 2),
        (SHOWN, lambda counter: counter.marginals([1]), {1: 1}),
        (SHOWN, lambda counter: len(list(counter.enum_models([1, 2]))), 3),
        (WEIGHED, lambda counter: counter.count_by({}), {0: 3}),
        (WEIGHED, lambda counter: counter.cross_check().count, 3),
    ],
)
def test_a_multiplier_that_does_not_fit_the_question_is_warned_of(text, query, answer):
    with pytest.warns(ReadingWarning, match="MUST MULTIPLY BY"):
        assert query(read(text, 8)) == answer


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SHOWN + "c MUST MULTIPLY BY 2**3\n", 24),
        ("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 5\n", 15),
        ("c weights 0.25 0.75 0.5 0.5\np cnf 2 1\n1 2 0\n", Fraction(5, 8)),
    ],
)
def test_the_comments_of_an_object_are_honoured_or_in_a_list_warned_of(text, expected):
    assert XSATCounter(CNF(from_string=text)).count() == expected
    with pytest.warns(ReadingWarning, match="ignored"):
        XSATCounter([CNF(from_string=text)])


def test_a_multiplier_may_be_a_weight():
    assert read(WEIGHED, Fraction(2, 5)).count() == Fraction(5, 4) * Fraction(2, 5)


@pytest.mark.parametrize(
    "query",
    [
        lambda counter, **given: counter.marginals(**given),
        lambda counter, **given: counter.sample(5, seed=1, **given),
        lambda counter, weights=None, **given: sorted(counter.enum_models(**given)),
    ],
)
@pytest.mark.parametrize(("text", "argument"), [(SHOWN, "projection="), (WEIGHED, "weights=")])
def test_queries_on_models_warn_of_the_lines_that_they_pass_over(query, text, argument):
    counter = read(text)
    plain = query(counter, projection=counter.variables, weights={})
    with pytest.warns(ReadingWarning, match=argument):
        assert query(counter) == plain


def test_show_lines_that_name_every_variable_need_no_warning():
    assert read("c t pmc\np cnf 2 1\nc p show 1 2 0\n1 2 0\n").marginals() == {1: 2, 2: 2}


@pytest.mark.parametrize("reading", ["auto", "xsat", "cnf"])
def test_with_nothing_to_read_no_reading_is_explained(reading):
    counter = XSATCounter(reading=reading)
    counter.add_clause([1, 2, 3])
    assert counter.explain().startswith("constraints: 1 clause\n")
