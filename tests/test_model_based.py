"""The quick mode of tester.py, and a check that it can fail."""

import pytest
import tester

from pysat_xsat._engine import counting, strategies


@pytest.mark.parametrize("first", [0, 1000])
def test_random_sequences_of_calls(first):
    seen = tester.run(range(first, first + 1000))
    assert {"splits", *(f"won_by_{kind.name}" for kind in strategies.STRATEGIES)} <= seen.keys()


def test_a_fault_is_found_and_shrunk(monkeypatch):
    count = counting.count
    monkeypatch.setattr(counting, "count", lambda *given: count(*given) + 1)
    settings, steps = next(case for case in map(tester.draw, range(100)) if tester.fails(*case))
    smallest = tester.shrunk(settings, steps)
    assert len(smallest) < len(steps)
    assert tester.fails(settings, smallest)
    with pytest.raises(AssertionError, match="seed"):
        tester.run(range(100))
