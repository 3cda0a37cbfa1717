"""A small Boolean function as clauses with no helper.

A *truth table* is an integer with a bit for each assignment. Input i is true in those whose place has bit i set.
"""

from collections.abc import Generator, Iterator, Sequence

from .constraints import Clause


def inputs_of(number: int) -> list[int]:
    """The truth tables of so many inputs themselves."""
    everywhere = (1 << (1 << number)) - 1
    return [everywhere // ((1 << (1 << at)) + 1) << (1 << at) for at in range(number)]


def prime_implicates(truth: int, inputs: Sequence[tuple[int, int]]) -> Iterator[Clause]:
    """Enough to define the function, and none that the others imply. Each input has its literals for false and true.

    A bound on a count has no prime implicate to spare, so it comes out in the binomial encoding.
    """
    false = ~truth & (1 << (1 << len(inputs))) - 1
    return _excluding(false, false, inputs, ())


def _excluding(must: int, may: int, inputs: Sequence[tuple[int, int]], start: Clause) -> Generator[Clause, None, int]:
    """Minato and Morreale's method. It returns the rows that its clauses exclude: all of `must`, and some of `may`."""
    if not must:
        return 0
    if may == (1 << (1 << len(inputs))) - 1:
        yield start
        return may
    *others, (is_false, is_true) = inputs
    half = 1 << len(others)
    must_if_false, may_if_false = must & (1 << half) - 1, may & (1 << half) - 1
    must_if_true, may_if_true = must >> half, may >> half
    if_false = yield from _excluding(must_if_false & ~may_if_true, may_if_false, others, (*start, -is_false))
    if_true = yield from _excluding(must_if_true & ~may_if_false, may_if_true, others, (*start, -is_true))
    left = must_if_false & ~if_false | must_if_true & ~if_true
    either = yield from _excluding(left, may_if_false & may_if_true, others, start)
    return if_false | either | (if_true | either) << half
