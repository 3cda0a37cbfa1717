"""Whatever a release counted rightly keeps its count. The releases' answers are stored; releases.py rewrites them."""

import pytest
import releases
from released.answers import answer, count_in, fault
from released.drawing import Case


@pytest.fixture(scope="module")
def cases():
    return releases.generate(releases.STORED_CASES)


@pytest.fixture(scope="module")
def released(cases):
    heading, answers = releases.stored()
    assert heading == releases.heading(cases), "the inputs have changed: run `python tests/releases.py --store`"
    assert len(answers) == len(cases)
    return answers


@pytest.mark.parametrize("kind", dict.fromkeys(releases.KINDS))
def test_released_counts_stand(kind, cases, released):
    own, old = zip(*(pair for seed, pair in enumerate(zip(cases, released)) if releases.kind_of(seed) is kind))
    binding = [case for case, answers in zip(own, old) if case.right and case.right in map(count_in, answers)]
    assert len(binding) > len(own) / 3, "too few inputs have a count above 0 that a release confirms"
    found = releases.faults(own, old, [answer(case) for case in own])
    assert not found, "\n".join(found[:5])


@pytest.mark.parametrize(
    ("right", "old", "allowed", "forbidden"),
    [
        (2, ["2", "0"], ["2", "2?"], ["0", "0?", "refused"]),
        (2, ["refused", "2"], ["2"], ["3", "refused"]),
        (2, ["3", "3"], ["2", "3?", "refused"], ["3", "crashed:KeyError"]),
        (None, ["0", "5"], ["5", "5?"], ["0", "refused"]),
    ],
)
def test_the_rule(right, old, allowed, forbidden):
    assert [today for today in allowed + forbidden if fault(Case("", right), old, today)] == forbidden
