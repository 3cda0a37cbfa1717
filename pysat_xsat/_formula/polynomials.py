"""Generating functions: polynomials with positive integer coefficients, and exponents of any sign and size."""

import decimal
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from math import gcd, inf

from .._runtime.control import Control

Polynomial = dict[int, int]  # exponent -> coefficient; none is 0
Terms = Iterator[tuple[int, int]]  # the same, in rising order

LONGEST_RECURRENCE = 128  # terms; a longer one costs more than multiplying two results
PAIRS_PER_SLOT = 24  # packing one coefficient costs about as much as multiplying so many pairs


def product_of_powers(powers: Iterable[tuple[Polynomial, int]], control: Control, highest: float = inf) -> Terms:
    """The terms up to the exponent `highest`. Those of one power, or a few, are made one by one and not kept."""
    shift, bases = 0, []
    for base, times in control.paced(powers):
        if not base:
            return
        least = min(base)
        shift += least * times
        bases.append(({exponent - least: own for exponent, own in base.items()}, times))
    if highest < shift:
        return
    limit = highest if highest == inf else highest - shift
    factors = list(_factors(bases, limit, control))
    terms = factors[0] if len(factors) == 1 else _product(list(map(dict, factors)), limit, control)
    for exponent, coefficient in terms:
        yield exponent + shift, coefficient


def _factors(bases: list[tuple[Polynomial, int]], highest: float, control: Control) -> Iterator[Terms]:
    """High powers share a recurrence while it stays short. Each base has a constant term."""
    recurrence: _Recurrence | None = None
    for base, times in control.paced(sorted(bases, key=lambda power: -power[1])):
        if times == 1:
            yield iter([term for term in sorted(base.items()) if term[0] <= highest])
            continue
        if recurrence and len(recurrence.bases) + len(base) > LONGEST_RECURRENCE:
            yield recurrence.terms(highest, control)
            recurrence = None
        recurrence = recurrence or _Recurrence()
        recurrence.join(base, times, control)
    if recurrence:
        yield recurrence.terms(highest, control)


class _Recurrence:
    """J. C. P. Miller's recurrence for a power, extended to a product Q of powers.

    The product D of the bases makes N = x D Q' / Q a polynomial. So x D Q' = N Q gives each term from earlier ones.
    """

    def __init__(self) -> None:
        self.bases: Polynomial = {0: 1}  # D
        self._slopes = Counter[int]()  # N
        self._constant = 1  # of Q

    def join(self, base: Polynomial, times: int, control: Control) -> None:
        slope = {exponent: times * exponent * own for exponent, own in base.items()}
        self._slopes = Counter(_multiply_terms(base, self._slopes, inf, control))
        self._slopes.update(_multiply_terms(self.bases, slope, inf, control))
        self.bases = _multiply_terms(self.bases, base, inf, control)
        self._constant *= base[0] ** times

    def terms(self, highest: float, control: Control) -> Terms:
        steps = [(step, self._slopes[step], own) for step, own in sorted(self.bases.items()) if step]
        sums, pending = {0: 0}, [0]
        while pending:
            control.check()
            at = heappop(pending)
            gathered = sums.pop(at)
            coefficient, rest = divmod(gathered, at * self.bases[0]) if at else (self._constant, 0)
            assert not rest
            if not coefficient:
                continue
            yield at, coefficient
            for step, slope, own in steps:
                if (later := at + step) > highest:
                    break
                if later not in sums:
                    heappush(pending, later)
                sums[later] = sums.get(later, 0) + (slope - at * own) * coefficient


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
    return _multiply_terms(short, long, highest, control)


def _multiply_terms(short: Polynomial, long: Polynomial, highest: float, control: Control) -> Polynomial:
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
