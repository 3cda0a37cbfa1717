"""Generating functions: polynomials with positive integer coefficients, and exponents of any sign and size."""

import decimal
import sys
from collections.abc import Callable, Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import takewhile
from math import gcd, inf

from .._runtime.control import Control

Polynomial = dict[int, int]  # exponent -> coefficient; none is 0
Terms = Iterator[tuple[int, int]]  # the same, in rising order

PAIRS_PER_SLOT = 24  # packing one coefficient costs about as much as multiplying so many pairs


def product_of_powers(powers: Iterable[tuple[Polynomial, int]], control: Control, highest: float = inf) -> Terms:
    """The terms up to the exponent `highest`. Those of a single power are made one by one, and not kept."""
    shift, bases = 0, []
    for base, times in control.paced(powers):
        if not base:
            return
        least = min(base)
        shift += least * times
        bases.append(({exponent - least: own for exponent, own in base.items()}, times))
    if highest < shift:
        return
    room = highest if highest == inf else highest - shift
    factors = [_power(base, times, room, control.check) for base, times in bases]
    terms = factors[0] if len(factors) == 1 else _product(list(map(dict, factors)), room, control)
    for exponent, coefficient in terms:
        yield exponent + shift, coefficient


def _power(base: Polynomial, times: int, highest: float, check: Callable[[], None]) -> Terms:
    """J. C. P. Miller's recurrence. Q = P^m has P Q' = m P' Q, which gives each term of Q from the earlier ones."""
    (_, constant), *others = terms = sorted(base.items())
    if times == 1:
        yield from takewhile(lambda term: term[0] <= highest, terms)
        return
    sums, pending = {0: 0}, [0]
    while pending:
        check()
        at = heappop(pending)
        gathered = sums.pop(at)
        coefficient, rest = divmod(gathered, at * constant) if at else (constant**times, 0)
        assert not rest
        if coefficient:
            yield at, coefficient
            for step, own in others:
                if at + step > highest:
                    break
                if at + step not in sums:
                    heappush(pending, at + step)
                sums[at + step] = sums.get(at + step, 0) + (times * step - at) * own * coefficient


def _product(factors: list[Polynomial], highest: float, control: Control) -> Terms:
    """The two shortest go first, which keeps the tree balanced."""
    queue = [(len(factor), at, factor) for at, factor in enumerate(factors or [{0: 1}])]
    del factors
    heapify(queue)
    while len(queue) > 1:
        (_, _, short), (_, at, long) = heappop(queue), heappop(queue)
        both = _multiply(short, long, highest, control)
        heappush(queue, (len(both), at, both))
    return iter(sorted(queue[0][2].items()))


def _multiply(short: Polynomial, long: Polynomial, highest: float, control: Control) -> Polynomial:
    step = gcd(*short, *long) or 1
    slots = (max(short) + max(long)) // step + 1
    if len(short) * len(long) > PAIRS_PER_SLOT * slots and "_decimal" in sys.modules:
        return _multiply_packed(short, long, step, highest, control)
    both: Polynomial = {}
    for first, times in short.items():
        for second, more in control.paced(long.items()):
            if (at := first + second) <= highest:
                both[at] = both.get(at, 0) + times * more
    return both


def _multiply_packed(left: Polynomial, right: Polynomial, step: int, highest: float, control: Control) -> Polynomial:
    """Kronecker substitution: each is written as one number, with a slot of digits for each coefficient.

    The numbers are decimal because the C library behind `decimal` multiplies in nearly linear time, and `int` does
    not. They are whole, and any rounding would raise.
    """
    exact = decimal.Context(decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Rounded, decimal.InvalidOperation])
    width = exact.create_decimal(sum(left.values()) * max(right.values())).adjusted() + 1

    def packed(polynomial: Polynomial) -> decimal.Decimal:
        slots = []
        for exponent in range(max(polynomial), -1, -step):
            control.check()
            slots.append(str(exact.create_decimal(polynomial.get(exponent, 0))).zfill(width))
        return exact.create_decimal("".join(slots))

    digits, both = str(exact.multiply(packed(left), packed(right))), {}
    for slot, end in enumerate(range(len(digits), 0, -width)):
        control.check()
        if slot * step > highest:
            break
        if coefficient := int(exact.create_decimal(digits[max(0, end - width) : end])):
            both[slot * step] = coefficient
    return both
