"""Each encoder's output comes back as the constraint that it was given."""

import random
import subprocess
import sys
from itertools import combinations, product
from pathlib import Path

import pytest
from pysat.card import CardEnc, EncType, ITotalizer
from pysat.formula import IDPool

from pysat_xsat._formula import Bound
from pysat_xsat._inputs.doubts import may_hold_encoding
from pysat_xsat._inputs.encodings import decode, decode_plainly

ANY_BOUND = ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer"]
CARD = ["pairwise", "bitwise", "ladder", *ANY_BOUND]
PB = ["best", "bdd", "seqcounter", "sortnetwrk", "adder", "binmerge", "watchdog", "totalizer", "mixedradix"]
REAL = Path(__file__).parents[3] / "shared" / "real"


def card(method, literals, encoding, bound=1, **where):
    return getattr(CardEnc, method)(literals, bound, encoding=getattr(EncType, encoding), **where).clauses


def pb(method, literals, encoding, **where):
    try:
        import pysat.pb
    except (ImportError, AssertionError, NameError):
        pytest.skip("needs python-sat[pb]")
    if not hasattr(pysat.pb, "pindakaas"):
        pytest.skip("this PySAT has other pseudo-Boolean encoders")
    code = getattr(pysat.pb.EncType, encoding)
    return getattr(pysat.pb.PBEnc, method)(literals, bound=1, encoding=code, **where).clauses


def signed(size):
    return [-variable if variable % 3 == 0 else variable for variable in range(1, size + 1)]


def as_written_and_scrambled(clauses):
    """Yields the clauses with the renaming of their literals: unchanged, then renumbered and shuffled."""
    variables = sorted({abs(literal) for clause in clauses for literal in clause})
    yield clauses, {sign * variable: sign * variable for variable in variables for sign in (1, -1)}
    rng = random.Random(len(clauses))
    numbers = rng.sample(range(1, 2_000_000_000), len(variables))
    name = {sign * variable: sign * number for variable, number in zip(variables, numbers) for sign in (1, -1)}
    renamed = [rng.sample([name[literal] for literal in clause], len(clause)) for clause in clauses]
    yield rng.sample(renamed, len(renamed)), name


def sets(groups, name=None):
    return sorted(sorted(name[literal] if name else literal for literal in group) for group in groups)


def assert_recovered(clauses, exactly_one=(), at_most_one=()):
    for given, name in as_written_and_scrambled(clauses):
        decoded = decode(given)
        formula = decoded.formula
        assert sets(formula.exactly_one) == sets(exactly_one, name)
        assert sets(formula.at_most_one) == sets(at_most_one, name)
        assert (formula.at_least_one, formula.bounds, decoded.doubts + decoded.collisions) == ([], [], [])
        assert decoded.auxiliary == set(map(abs, name.values())) - formula.variables()
        assert decoded.has_encoding == any(len(group) > 2 for group in [*exactly_one, *at_most_one])


def pairwise(literals):
    return [[-a, -b] for a, b in combinations(literals, 2)]


def lines(size):
    rows = [[size * row + column + 1 for column in range(size)] for row in range(size)]
    return rows + [list(column) for column in zip(*rows)]


@pytest.mark.parametrize("encoding", CARD)
def test_exactly_one(encoding):
    for size in [*range(2, 11), 17, 33]:
        assert_recovered(card("equals", signed(size), encoding), exactly_one=[signed(size)])


@pytest.mark.parametrize("encoding", CARD)
def test_at_most_one(encoding):
    for size in [*range(4, 11), 17]:
        # The second constraint uses each input again, which tells it from a ladder's slack variable.
        clauses = card("atmost", signed(size), encoding)
        for given, name in as_written_and_scrambled([*clauses, [*signed(size), 1000]]):
            assert sets(decode(given).formula.at_most_one) == sets([signed(size)], name)
        assert sets(decode(clauses).formula.scopes()) == sets([signed(size)])


@pytest.mark.parametrize("encoding", PB)
def test_pseudo_boolean_exactly_one(encoding):
    for size in [*range(4, 12), 14, 43]:
        assert_recovered(pb("equals", signed(size), encoding), exactly_one=[signed(size)])
    assert sets(decode(pb("equals", signed(3), encoding)).formula.scopes()) == sets([signed(3)])


@pytest.mark.parametrize("size", [4, 6])
def test_an_adder_among_other_conflicts(size):
    assert decode([*pb("equals", signed(size), "adder"), [2, -3], [-1, -2]]).has_encoding


@pytest.mark.parametrize("encoding", [name for name in PB if name not in ("adder", "mixedradix")])
def test_pseudo_boolean_at_most_one(encoding):
    for size in range(3, 13):
        formula = decode(pb("atmost", signed(size), encoding)).formula
        assert sets(formula.at_most_one) == sets(formula.scopes()) == sets([signed(size)])


@pytest.mark.parametrize("encoding", ANY_BOUND)
@pytest.mark.parametrize(("size", "bound"), [(4, 2), (6, 3), (7, 2), (9, 4), (12, 9), (20, 10)])
def test_other_bounds(encoding, size, bound):
    for method, low, high in ("atmost", 0, bound), ("atleast", bound, size), ("equals", bound, bound):
        for given, name in as_written_and_scrambled(card(method, signed(size), encoding, bound)):
            formula = decode(given).formula
            (found,) = formula.bounds
            assert len(list(formula.scopes())) == 1
            literals = sorted(name[literal] for literal in signed(size))
            assert found._replace(literals=sorted(found.literals)) == Bound(literals, [1] * size, low, high)


@pytest.mark.parametrize("encoding", CARD)
def test_groups_that_share_literals(encoding):
    pool = IDPool(start_from=101)
    assert_recovered([c for line in lines(10) for c in card("equals", line, encoding, vpool=pool)], lines(10))


@pytest.mark.parametrize("encoding", PB)
def test_pseudo_boolean_groups_that_share_literals(encoding):
    for size in 3, 4, 7:
        pool = IDPool(start_from=size * size + 1)
        decoded = decode([c for line in lines(size) for c in pb("equals", line, encoding, vpool=pool)])
        assert sets(decoded.formula.exactly_one) == sets(decoded.formula.scopes()) == sets(lines(size))


@pytest.mark.parametrize("first", CARD)
def test_one_group_encoded_twice(first):
    for second in CARD:
        pool, group = IDPool(start_from=7), signed(6)
        clauses = card("equals", group, first, vpool=pool) + card("equals", group[::-1], second, vpool=pool)
        assert_recovered(clauses, [group])


@pytest.mark.parametrize("encoding", ["sortnetwrk", "cardnetwrk"])
def test_padding_is_told_from_an_input_with_a_clue(encoding):
    assert decode(card("atmost", [1, 2, 3], encoding)).formula.variables() == {1, 2, 3}
    assert decode([*card("atmost", [1, 2, 3, 4], encoding), [-4]]).formula.variables() == {1, 2, 3, 4}


def test_an_implied_input_is_not_the_start_of_a_counter():
    for given, name in as_written_and_scrambled([*card("atmost", signed(7), "seqcounter", top_id=8), [-8, 4]]):
        assert decode(given).formula.variables() == {name[variable] for variable in range(1, 9)}


@pytest.mark.parametrize(
    "clauses",
    [
        [[1, 2, 3], *pairwise([1, 2, 3]), [-1, 4], [-2, 4]],
        [[1, 2, 3], *pairwise([1, 2, 3]), [-1, 4], [-2, 4], [-3, -4]],
        [[-variable, variable + 1] for variable in range(1, 30)],
        [clause for v in range(1, 30) for clause in ([-v, v + 1], [v, -v - 1])],
        [[1, -1], [1, 2], [-1, 2]],
        [[-1, 3], [-2, 3], [1, 2, -3], [-1, -2, 4], [1, -4], [2, -4]],
    ],
)
def test_a_variable_that_only_looks_auxiliary_stays(clauses):
    decoded = decode(clauses)
    assert (decoded.auxiliary, decoded.doubts + decoded.collisions) == (set(), [])


@pytest.mark.parametrize("encoding", CARD[1:])
def test_kept_variables_stay(encoding):
    clauses = card("equals", signed(5), encoding)
    decoded = decode(clauses, keep={8})
    assert (decoded.auxiliary, decoded.doubts + decoded.collisions, decoded.has_encoding) == (set(), [], True)
    formula, collisions, _ = decode_plainly(clauses)
    assert (formula.variables(), collisions) == ({abs(literal) for clause in clauses for literal in clause}, [])


@pytest.mark.parametrize("size", [4, 5, 8, 12])
def test_pairwise_queens_come_back_whole(size):
    cells = list(product(range(size), repeat=2))
    diagonals = [
        [size * row + column + 1 for row, column in cells if row + slope * column == offset]
        for slope in (1, -1)
        for offset in range(-size, 2 * size)
    ]
    diagonals = [diagonal for diagonal in diagonals if len(diagonal) > 1]
    conflicts = [clause for line in lines(size) + diagonals for clause in pairwise(line)]
    assert_recovered(lines(size) + conflicts, lines(size), diagonals)
    if size >= 8:
        assert_recovered(lines(size)[:size] + conflicts, lines(size)[:size], lines(size)[size:] + diagonals)
        assert_recovered(conflicts, [], lines(size) + diagonals)


def test_a_group_supplies_and_absorbs_conflicts():
    formula = decode([*card("atmost", [1, 2, 3, 4], "totalizer"), [1, 2, 3], [-1, -4]]).formula
    assert (sets(formula.exactly_one), sets(formula.at_most_one)) == ([[1, 2, 3]], [[1, 2, 3, 4]])


def test_plain_clauses():
    formula = decode([[1, 2], [3], [4, 5, 6], [7, -7], [8, 8], [], [4, 5, 6]]).formula
    assert sets(formula.exactly_one) == [[3], [8]]
    assert formula.at_most_one == [[-1, -2]]
    assert sets(formula.at_least_one) == [[], [4, 5, 6]]


@pytest.mark.parametrize("encoding", CARD[1:])
@pytest.mark.parametrize("top_id", [None, 9])
def test_colliding_auxiliaries_are_reported(encoding, top_id):
    clauses = [clause for line in lines(3) for clause in card("equals", line, encoding, top_id=top_id)]
    decoded = decode(clauses)
    (doubt,) = decoded.collisions
    assert decode_plainly(clauses)[1] == [doubt]
    assert "collide" in doubt
    assert "IDPool" in doubt
    assert decoded.has_encoding


def test_colliding_at_most_one_counters_are_reported():
    (doubt,) = decode([c for line in lines(4) for c in card("atmost", line, "seqcounter", top_id=16)]).collisions
    assert "collide" in doubt


def test_an_auxiliary_variable_in_a_side_clause_is_reported():
    decoded = decode([*card("equals", [1, 2, 3, 4], "seqcounter"), [6, 20, 21]])
    assert not decoded.auxiliary
    assert "projection=" in decoded.doubts[0]


def test_an_unknown_circuit_is_reported():
    with ITotalizer(list(range(1, 11)), ubound=3) as totalizer:
        decoded = decode([*totalizer.cnf.clauses, [-totalizer.rhs[3]]])
    assert not decoded.auxiliary
    assert "projection=" in decoded.doubts[0]


def test_plain_xsat_is_ruled_out_cheaply():
    assert not may_hold_encoding([])
    assert not may_hold_encoding([[1, 2, 3], [-3, 4, 5]])
    assert not may_hold_encoding([[1, 2, 3], [3, 4]])


def test_without_the_pb_extra():
    program = """
import sys
sys.modules["pindakaas"] = sys.modules["pypblib"] = None
from pysat_xsat._inputs.encodings import decode
assert "pysat.pb" not in sys.modules
from pysat.card import CardEnc
print(sorted(decode(CardEnc.atmost([1, 2, 3, 4], encoding=5).clauses[::-1]).formula.variables()))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[1, 2, 3, 4]"


@pytest.mark.skipif(not REAL.is_dir(), reason="needs the shared benchmark files")
def test_real_files_keep_their_variables():
    for path in sorted(REAL.glob("*.cnf")):
        rows = [line for line in path.read_text().split("%")[0].splitlines() if line[:1] not in "cp"]
        clauses = [[]]
        for literal in map(int, " ".join(rows).split()):
            if literal:
                clauses[-1].append(literal)
            else:
                clauses.append([])
        decoded = decode(clauses[:-1])
        assert (decoded.auxiliary, decoded.doubts + decoded.collisions) == (set(), []), path.name
        if path.name.startswith("fphp"):
            assert [len(hole) for hole in decoded.formula.at_most_one] == [10] * 20
