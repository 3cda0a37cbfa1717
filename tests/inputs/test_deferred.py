"""Decoding that waits for the first query gives what decoding at once does, and stops when it is told to."""

import copy
import io
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, IDPool

from pysat_xsat import CountInterrupted, CountTimeout, InputError, ReadingWarning, XSATCounter
from pysat_xsat._inputs import readings
from pysat_xsat._inputs.encodings import _structure

TWO_OF_SIX = CardEnc.equals(list(range(1, 7)), 2)
SHUFFLED = TWO_OF_SIX.clauses[::-1]
DIMACS = CNF(from_clauses=SHUFFLED).to_dimacs()
MAKERS = {
    "object": lambda: XSATCounter(TWO_OF_SIX),
    "clauses": lambda: XSATCounter(SHUFFLED),
    "list": lambda: XSATCounter([TWO_OF_SIX, CardEnc.atmost([1, 2, 3], 1), [1, 4]]),
    "pool": lambda: XSATCounter(SHUFFLED, reading="cnf", vpool=IDPool(start_from=7)),
    "doubted": lambda: XSATCounter([[1, 2, 3], [-1, 4]]),
    "file": lambda: XSATCounter.from_file(io.StringIO("c t wmc\nc p show 1 2 0\n" + DIMACS), reading="encoded"),
}


@pytest.fixture
def deferring(monkeypatch):
    monkeypatch.setattr(readings, "MAX_CLAUSES_DECODED_AT_ONCE", 0)


def extended(counter):
    counter.add_clause([1, 1000])
    return counter.count()


def outcome(make, first):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        counter = make()
        answers = first(counter), counter.count(), counter.count(), counter.variables, counter.reading
    return answers, {str(warning.message) for warning in caught}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
@pytest.mark.parametrize(
    "first",
    [
        XSATCounter.count,
        XSATCounter.explain,
        XSATCounter.cross_check,
        extended,
        lambda counter: counter.variables,
        lambda counter: counter.reading,
        lambda counter: sorted(counter.enum_models()),
        lambda counter: extended(copy.copy(counter)),
        lambda counter: extended(copy.deepcopy(counter)),
        lambda counter: extended(pickle.loads(pickle.dumps(counter))),
    ],
)
def test_whatever_is_asked_first_the_answers_and_warnings_are_the_same(make, first, request):
    at_once = outcome(make, first)
    request.getfixturevalue("deferring")
    assert outcome(make, first) == at_once


def test_a_large_input_is_decoded_under_the_first_query_and_again_after_a_stop(monkeypatch):
    searches, find = [], _structure.find_encodings

    def interrupt_the_first(matcher):
        if not searches:
            counter.interrupt()
        searches.append(matcher)
        return find(matcher)

    monkeypatch.setattr(_structure, "find_encodings", interrupt_the_first)
    counter = XSATCounter(SHUFFLED + [[100]] * readings.MAX_CLAUSES_DECODED_AT_ONCE)
    pickle.dumps(counter)
    with pytest.raises(CountTimeout):
        counter.count(timeout=0)
    assert not searches
    with pytest.raises(CountInterrupted):
        counter.count()
    assert counter.count() == counter.count() == 15
    assert len(searches) == 2


def test_errors_still_come_from_the_constructor(deferring):
    with pytest.raises(InputError, match="holds 0"):
        XSATCounter([*SHUFFLED, [0]])
    with pytest.raises(InputError, match="nothing to count"):
        XSATCounter([[-1, 2], [-2, 3]], reading="encoded", vpool=IDPool())
    with pytest.raises(InputError, match="auxiliary variable"):
        XSATCounter(TWO_OF_SIX).add_clause([7])


def test_a_late_warning_comes_once_from_the_first_query(deferring):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        counter = MAKERS["doubted"]()
        assert "doubt: each clause" in counter.explain()
        with pytest.warns(ReadingWarning, match="reading='cnf'") as caught:
            assert counter.count() == counter.count() == 3
    assert [warning.filename for warning in caught] == [__file__]


def test_threads_may_ask_first_together(deferring):
    counter = XSATCounter(SHUFFLED)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: counter.count(), range(8))) == [15] * 8
