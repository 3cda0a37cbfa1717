"""A formula in the user's own encodings gets the count over the user's variables, or a warning.

`PYTHONPATH=tests python tests/inputs/test_doubts.py ROUNDS` tries more formulas.
"""

import sys
import warnings
from functools import partial
from itertools import combinations, product
from math import factorial
from random import Random

import pytest
from own_encodings import ENCODERS, bimander, binary, pairwise
from pysat.card import CardEnc
from pysat.formula import IDPool

from pysat_xsat import XSATCounter


def assert_right_or_warned(clauses, expected, reading):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        count = XSATCounter(clauses, reading=reading).count()
    assert count == expected or any("=" in str(warning.message) for warning in caught), (clauses, count, expected)


def lines(size):
    rows = [list(range(start, start + size)) for start in range(1, size * size, size)]
    return rows + [list(column) for column in zip(*rows)]


@pytest.mark.parametrize("encode", ENCODERS)
@pytest.mark.parametrize("size", [3, 4])
def test_a_permutation_grid_with_one_more_at_most_one(size, encode):
    for cells in list(combinations(range(1, size * size + 1), 2))[:: size * size // 2]:
        for last in encode, pairwise, binary, partial(bimander, least_bits=1), partial(bimander, least_bits=2):
            pool = IDPool(start_from=size * size + 1)
            clauses = [clause for line in lines(size) for clause in [line, *encode(line, pool)]]
            is_new = not any(set(cells) <= set(line) for line in lines(size))
            expected = factorial(size) - is_new * factorial(size - 2)
            assert_right_or_warned(clauses + last(list(cells), pool), expected, "auto")


def test_pairwise_objects_on_variables_of_their_own_are_not_doubted():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert XSATCounter([CardEnc.equals([1, 2, 3], 1), CardEnc.atmost([1, 2, 9], 1, encoding=0)]).count() == 4


def check_random_formula(seed):
    random = Random(seed)
    size = random.randint(3, 9)
    variables, pool = range(1, size + 1), IDPool(start_from=size + 1)
    share = random.choice([0, 0, 0.3, 1])
    encoders = random.sample(ENCODERS, random.randint(1, 2)) + [pairwise] * random.randint(0, 1)

    def literals(number):
        return [-v if random.random() < share else v for v in random.sample(variables, number)]

    groups = [literals(size)] + [literals(random.randint(2, size)) for _ in range(random.randint(0, 3))]
    plain = [group for group in groups if random.random() < 0.6]
    plain += [literals(random.randint(1, 3)) for _ in range(random.randint(0, 2))]
    clauses = plain + [clause for group in groups for clause in random.choice(encoders)(group, pool)]
    if random.random() < 0.3:
        random.shuffle(clauses)
    expected = sum(
        all(len(true.intersection(group)) < 2 for group in groups) and all(map(true.intersection, plain))
        for true in map(set, product(*((v, -v) for v in variables)))
    )
    assert_right_or_warned(clauses, expected, random.choice(["auto", "encoded"]))


def test_random_formulas():
    for seed in range(300):
        check_random_formula(seed)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        check_random_formula(seed)
