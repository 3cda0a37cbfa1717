"""The totals that the sums may have, and the filter that picks them out of a polynomial.

The mean of a polynomial over all tuples of n-th roots of unity is the sum of its coefficients whose exponents are all
multiples of n. The filter has the monomial z^-t for each allowed tuple t of totals, and so moves those to exponent 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .meter import Pausing
from .program import Program


class Windows(NamedTuple):
    lows: list[int]
    highs: list[int]
    degree: int | None  # if the totals of every solution add up to this
    order: int  # of the roots: no tuple of totals that occurs is congruent to another that is allowed

    def is_empty(self) -> bool:
        return any(low > high for low, high in zip(self.lows, self.highs))


def directions(variables: int) -> list[list[int]]:
    """Up and down, for each variable and then for all together."""
    axes = [[int(own == variable) for own in range(variables)] for variable in range(variables)] + [[1] * variables]
    return [[sign * own for own in axis] for axis in axes for sign in (1, -1)]


def windows_of(limits: Sequence[tuple[int, int]], reach: Sequence[int]) -> Windows:
    """`reach` is the polynomial's, in the `directions`."""
    *mosts, most_in_all = reach[::2]
    *leasts, least_in_all = (-own for own in reach[1::2])
    lows = [max(low, least) for (low, _), least in zip(limits, leasts)]
    highs = [min(high, most) for (_, high), most in zip(limits, mosts)]
    degree = most_in_all if most_in_all == least_in_all else None
    if degree is not None:
        spare, slack = degree - sum(lows), sum(highs) - degree
        lows, highs = (
            [max(low, high - slack) for low, high in zip(lows, highs)],
            [min(high, low + spare) for low, high in zip(lows, highs)],
        )
    above = max(most - low for most, low in zip(mosts, lows))
    below = max(high - least for high, least in zip(highs, leasts))
    # Two tuples of one degree differ upwards somewhere and downwards elsewhere, so to rule out either is enough.
    return Windows(lows, highs, degree, 1 + (max(above, below) if degree is None else min(above, below)))


def filter_of(windows: Windows, program: Program) -> Pausing[int]:
    lowest = program.monomial(-high for high in windows.highs)
    widths = [high - low + 1 for low, high in zip(windows.lows, windows.highs)]
    if windows.degree is None:
        return program.product([lowest, *(_geometric(*own, program) for own in enumerate(widths))])
    return program.product([lowest, (yield from _homogeneous(widths, sum(windows.highs) - windows.degree, program))])


def _geometric(variable: int, width: int, program: Program) -> int:
    """1 + z + ... + z^(width - 1), by doubling."""
    if width == 1:
        return program.one
    half = _geometric(variable, width // 2, program)
    last = [(program.one, program.power(variable, width - 1))] if width % 2 else []
    return program.gate([(half, program.one), (half, program.power(variable, width // 2)), *last])


def _homogeneous(widths: list[int], degree: int, program: Program) -> Pausing[int]:
    """The terms of this degree in the product of those sums. Each is (1 - z^width) / (1 - z), which is a recurrence."""
    by_degree = [program.one]
    for variable, width in enumerate(widths):
        before, by_degree = by_degree, [program.one]
        for own in range(1, min(degree + 1, len(before) + width - 1)):
            terms = [(by_degree[-1], program.power(variable, 1))]
            if own < len(before):
                terms.append((before[own], program.one))
            if own >= width:
                overshoot = program.gate([(program.constant(-1), program.power(variable, width))])
                terms.append((before[own - width], overshoot))
            by_degree.append(program.gate(terms))
            yield
    return by_degree[degree]
