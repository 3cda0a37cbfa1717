"""Files that other tools write, headers that are wrong, and inputs that could be read in two ways."""

import copy
import io
import pickle
import random
import warnings
from fractions import Fraction
from itertools import combinations, product

import pytest
from pysat.formula import CNFPlus

from pysat_xsat import InputError, LimitError, ReadingWarning, XSATCounter
from pysat_xsat._inputs import readings

ARJUN = "p cnf 2 1 / c p show 1 2 0 / c p optshow 1 2 0 / 1 2 0 / c red 1 2 0 / c MUST MULTIPLY BY "
MATRIX = "1 0 0 / 0 1 1 / 1 1 0 / 0 0 1"
THREE = "+1 x1 +1 x2 +1 x3 >= 1 ;"


def read(content, **settings):
    return XSATCounter.from_file(io.StringIO(content.replace(" / ", "\n")), **settings)


def with_commas(content, mark=","):
    return "\n".join(line.replace(" ", mark) for line in content.split(" / "))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"c t pmc / {ARJUN}2**3", 24),
        (f"{ARJUN}8", 24),
        (f"{ARJUN}1024 0", 3072),
        (f"{ARJUN}2^70", 3 << 70),
        (f"{ARJUN}1/4 0", Fraction(3, 4)),
        (f"{ARJUN}0 0", 0),
        (f"{ARJUN}0", 0),
        (f"c p weight 1 0.25 0 / {ARJUN}0.1", Fraction(1, 8)),
        ("c weights 0.25 0.75 0.5 0.5 / p cnf 2 1 / 1 2 0", Fraction(5, 8)),
        ("p cnf 2 1 / -1 2 0 / c\tweights 2 3 5 7e0", 2 * 5 + 3 * 12),
        ("c weights are not used / c must try / c max 3 clauses / c t mc / p cnf 2 1 / 1 2 0", 3),
        ("c t xsat / p cnf 3 1 / 1 -2 3 0", 3),
        ("c t xsat / c t pmc / c p show 1 2 0 / p cnf 3 2 / 1 2 3 0 / -1 2 0", 1),
        ("p cnf 3 1 / -2 0", 4),
        ("p wcnf 2 1 / w 1 0.25 0 / w -1 0.75 0 / 1 2 0", Fraction(5, 4)),
        ("w 1 -1 0 / w -1 5 0 / p wcnf 2 1 / 1 2 0", 3),
        ("p pcnf 3 1 2 / vp 1 2 0 / 1 2 3 0", 4),
        ("p pcnf 3 1 / 1 2 3 0 / vp 1 0 / vp 3 0", 4),
        ("p pwcnf 2 1 1 / vp 1 0 / w 1 2 0 / w -1 3 0 / 1 2 0", 5),
        (f"* c p show 1 0 / {THREE}", 2),
        (f"* c ind 1 2 0 / * c MUST MULTIPLY BY 3 / {THREE}", 12),
        (f"* c p weight 1 0.25 0 / {THREE}", Fraction(13, 4)),
        (f"* weights 1 2 3 4 5 6 / {THREE}", 7),
        (f"#variable= 4 #constraint= 1 / {THREE}", 14),
        (f"preserved: x1 ; / {THREE}", 2),
        (f"preserved: x3 x9; / {THREE}", 4),
        (f"preserved: ; / {THREE}", 1),
        ('preserved: "a b" c ; / +1 "a b" +1 c +1 d = 1 ;', 3),
        ('+1 "Air bag" +1 "Sun roof" >= 1;', 3),
        ('* a " in a comment / +1 "a; # b" +1 ~"min: c" >= 1; / 1 "a; # b" = 0; * "', 1),
        ('+1 "a" +1 a +1 "7" +1 "b-c" +1 "b\u2212c" = 2;', 4),
        (MATRIX, 2),
        (with_commas(MATRIX), 2),
        (with_commas(MATRIX, ";"), 2),
        (with_commas(MATRIX, ", "), 2),
        (f"a b c / {MATRIX}", 2),
        (f"# made by NumPy / 0 1 2 / {MATRIX}".replace("1 1 0", "1.000e+00 1.0 0.000e+00"), 2),
        ('"Room, big";"B b" / TRUE;FALSE; / ;; / 0;"1" / 1,0;1', 2),
        (",a,b / 0,1,0 / 1,0,1", 1),
        ('"","a","b" / "first",1,0 / "second",0,1', 1),
        ("a b / 1 0 / 1 0", 0),
        ("0,0 0,1 / 0,0 / 0,1 / 0,0 0,1", 2),
        *((f"| one{mark}two / a b / a / b / a b", 2) for mark in "\u2028\u2029\x85\f\v\x1c"),
        ("c t mc / c one\u2028-1 0 / p cnf 2 1 / 1\u20282 0", 3),
        (f"* one\x85+1 x1 >= 1 ; / {THREE}", 7),
        ("//a b / //a / b / //a b", 2),
        ("a //b / a / //b / //b / //b a", 3),
        ("/* b / /* / b / b /*", 2),
        ("a b | //x / //x a / //x b / b", 1),
        ("// two items / a b / a / //not b / b", 1),
        ("a = 1 / a / = 1 / a = 1", 2),
    ],
)
def test_counts_without_a_warning(content, expected):
    assert read(content).count() == expected


@pytest.mark.parametrize(
    ("content", "message", "expected"),
    [
        ("p cnf 3 1 / 1 -2 3 0", "reading='cnf'.*'c t xsat'", 3),
        ("p cnf 5 2 / 1 2 0 / 3 4 5 0", "'c t xsat'", 6),
        ("c t mc / c weights 3 5 7 / p cnf 2 1 / 1 2 0", "'c weights' line that is ignored", 3),
        (f"c t pmc / {ARJUN}2**n", "no number", 3),
        ("c t pmc / p cnf 3 1 / 1 2 3 0 / c max 1 0 / c ind 2 3 0", "'c max' line", 4),
        ("c t mc / p cnf 2 1 / c p exist 1 0 / 1 2 0", "'c p exist', which is not known", 3),
        ("c t mc / p cnf 2 1 / c p optshow 1 0 / 1 2 0", "optshow", 3),
        ("p wcnf 2 1 / w 1 0.25 0 / 1 2 0", "not -1, which then weighs 1", Fraction(3, 2)),
        ("p pcnf 3 1 / vp 1 0 / c p show 1 2 0 / 1 2 3 0", "'vp' lines that differ", 4),
        ("1 0 / 0 1", "read as DLX", 1),
        ("1 / 1 / 1", "read as DLX", 2),
        ("// a b / a b / a / b", "start of a comment", 1),
        ("a b // c / a // c / b", "name of an item", 1),
    ],
)
def test_counts_with_a_warning(content, message, expected):
    with pytest.warns(ReadingWarning, match=message) as caught:
        assert read(content).count() == expected
    assert len(caught) == 1


def test_a_plain_file_is_doubted_when_its_decoding_waits(monkeypatch):
    monkeypatch.setattr(readings, "MAX_CLAUSES_DECODED_AT_ONCE", 0)
    counter = read("p cnf 4 2 / 1 2 0 / -1 3 4 0")
    for twin in copy.copy(counter), pickle.loads(pickle.dumps(counter)), counter:
        with pytest.warns(ReadingWarning, match="'c t xsat'"):
            assert twin.count() == 3
        twin.add_clause([2])
        assert twin.count() == 1


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("p cnf 3 5 / 1 2 3 0", 7),
        ("1 2 3 0 / -1 2 0", 5),
        ("c no header / 1 2 / 3 0 / w 1 2 0 / w -1 1 0", 11),
        ("p cnf 3 1 / 1 2 3 0 / -1 2 0", 5),
        ("p cnf 2 1 / 1 2 3 0", 7),
        ("p cnf 4 0 / 1 2 3 0", 14),
        ("p cnf 2 1 / c p show 1 3 0 / 1 2 0", 4),
        ("p cnf 3 / 1 2 3 0", 7),
        ("p cnf", 1),
        ("p pcnf 4 1 2 / vp 1 2 0 / 1 2 3 0 / -1 0", 2),
        ("p pcnf 3 1 2 / vp 1 0 / 1 2 3 0", 2),
        (f"* #variable= 3 #constraint= 2 / {THREE}", 7),
        (f"* #variable= 3 #constraint= 1 / {THREE} / +1 x1 >= 1 ;", 4),
        (f"* #variable= 2 #constraint= 1 / {THREE}", 7),
    ],
)
def test_a_wrong_header_needs_lenient(content, expected):
    with pytest.raises(InputError, match=r"line \d.*lenient=True, or --lenient"):
        read(content, reading="cnf")
    with pytest.warns(ReadingWarning, match="header"):
        assert read(content, reading="cnf", lenient=True).count() == expected


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p cnf 3 1 / 1 2", "no closing 0"),
        ("c only a comment", "header"),
        ("p wcnf 2 1 / 7 1 2 0", "MaxSAT"),
        ("p wcnf 2 1 9 / w 1 0.5 / 9 1 2 0", "MaxSAT"),
        (f"{ARJUN}2 / c MUST MULTIPLY BY 2", "second multiplier"),
        ("c weights 1 2 / c p weight 1 3 0 / p cnf 1 0", "line 1: .*different weight"),
        (f"preserved: x1 / {THREE}", "'preserved:' takes variables"),
        ('+1 "a b +1 c >= 1 ;', "expected terms"),
        ('+1 "a" "b" >= 1 ;', "not linear"),
        ("1 0 0 / 0 1 / 0 0 1", "line 2: .*2 cells"),
        ("1 2 0 / 0 1 1 / 1 0 1", "line 1: column 2 .*'2'"),
        ("1 O 0 / 0 1 1 / 1 0 1", "line 1: column 2 .*'O'"),
        ("1,0,0 / 0,,1", "line 2: column 2 .*empty"),
        ("a,b,c / #N/A,0,0 / 0,1,1 / 1,0,0", "line 2: column 1 .*'#N/A'"),
        ("a,b,note / 1,0,checked / 0,1,checked", "line 2: column 3 .*'checked'"),
        (",b,c / 1,0,0 / 0,1,1 / 1,1,0", "line 1: the first column has no title"),
        ("a b |c / 1 0 0 / 0 1 1", "primary"),
        ("c one\u2028p cnf 1 1\u20281 0", r"not U\+2028"),
        ("a // b\u2029a // b / ", r"one line.*not U\+2029"),
        ("+1 x1 >= 1 ;\x85* note\x85+1 x2 >= 1 ;", r"one line.*not U\+0085"),
    ],
)
def test_errors_that_lenient_does_not_lift(content, message, lenient):
    with pytest.raises(InputError, match=message):
        read(content, lenient=lenient)


@pytest.mark.parametrize("content", ["99999999999 0", "p cnf 99999999999 1", f"{ARJUN}2**99999999999"])
def test_limits_hold_when_lenient(content):
    with pytest.raises(LimitError):
        read(content, lenient=True)


@pytest.mark.parametrize("lenient", ["no", 1, None])
def test_lenient_is_a_bool(lenient):
    with pytest.raises(InputError, match="True or False"):
        read("p cnf 0 0", lenient=lenient)


@pytest.mark.parametrize(
    ("clauses", "bounds"),
    [([[1, 2, 3]], [([1, 2, 3], 2)]), ([], [([-1, 2, 3], 1)]), ([[1, -2], [-3]], [([1, 2], 1), ([-1, -2, 3], 2)])],
)
def test_opb_that_cnfplus_writes(clauses, bounds):
    formula, stream = CNFPlus(), io.StringIO()
    for clause in clauses:
        formula.append(clause)
    for literals, bound in bounds:
        formula.append([literals, bound], is_atmost=True)
    formula.to_alien(stream, format="opb")
    expected = sum(
        all(set(model) & set(clause) for clause in clauses) and all(len(set(model) & set(x)) <= k for x, k in bounds)
        for model in product([1, -1], [2, -2], [3, -3])
    )
    assert read(stream.getvalue()).count() == expected


def test_matrices_match_brute_force():
    rng = random.Random(0)
    for _ in range(60):
        width = rng.randint(1, 4)
        rows = [rng.choices([0, 1], k=width) for _ in range(rng.randint(1, 6))]
        chosen = (some for size in range(7) for some in combinations(filter(any, rows), size))
        expected = sum([sum(column) for column in zip(*some)] == [1] * width for some in chosen)
        mark = rng.choice(" \t,;")
        assert read("\n".join(mark.join(map(str, row)) for row in ["ABCD"[:width], *rows])).count() == expected


@pytest.mark.parametrize(
    ("options", "message", "expected"),
    [
        ([["room:1", "room"], ["room:2"], ["room:1"]], None, 2),
        ([["room:1", "room:2"], ["room:2"], ["room:1"]], None, 2),
        ([["room:"], ["room:"], ["room:", "room"]], None, 3),
        ([["a", "room:1", "room"], ["b", "room:2"]], "read as primary items", 1),
        ([["a", "room:1"], ["a", "room:2"], ["room:2"]], "option 2.*meant as an item", 2),
        ([["a", "room:1"], ["b", "room:1"], ["room"]], None, 1),
    ],
)
def test_a_colon_may_be_part_of_an_item(options, message, expected):
    with pytest.warns(ReadingWarning, match=message) if message else warnings.catch_warnings():
        assert XSATCounter.from_exact_cover(map(iter, options), secondary=["room"]).count() == expected


def test_primary_says_what_a_colon_means():
    options = [["a", "room:1"], ["a", "room:2"], ["room:2"]]
    assert XSATCounter.from_exact_cover(options, ["a"], ["room"]).count() == 2
    assert XSATCounter.from_exact_cover(options, ["a", "room:1", "room:2"], ["room"]).count() == 1
