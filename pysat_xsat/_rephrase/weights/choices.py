"""In how many ways one term from each list adds up to between two limits."""

from collections import Counter
from collections.abc import Sequence
from math import gcd, prod

from ..effort import Effort

BITS_PER_ROW = 2048  # shifting and adding so many costs about as much as a row of a table


def choices_within(terms: Sequence[Sequence[int]], low: int, high: int, effort: Effort) -> int:
    least, choices = sum(map(min, terms)), prod(map(len, terms))
    assert least <= low <= high
    slot = choices.bit_length() + 1
    bits = slot * (high - least + 1)
    rows = bits * sum(map(len, terms)) // BITS_PER_ROW
    if high - least >= choices or 4 * _totals_in_doubt(terms) < rows:
        return choices_by_totals(terms, low, high, effort)
    # Totals must coincide, so a number with a slot for each is the shorter list (Kronecker substitution).
    effort.spend(rows)
    ways, mask = 1, (1 << bits) - 1
    for own in terms:
        effort.control.check()
        lightest = min(own)
        ways = sum(ways << slot * (term - lightest) for term in own if term - lightest <= high - least) & mask
    return (ways >> slot * (low - least)) % ((1 << slot) - 1)  # the sum of the slots, as in casting out nines


def choices_by_totals(terms: Sequence[Sequence[int]], low: int, high: int, effort: Effort) -> int:
    """The widest lists go first, so that digits leave few totals in doubt."""
    ways, within = {0: 1}, 0
    least, most = sum(map(min, terms)), sum(map(max, terms))
    for own in _widest_first(terms):
        effort.spend(len(ways) * len(own) // 2)
        least, most, before, ways, within = least - min(own), most - max(own), ways, {}, within * len(own)
        for term, times in Counter(own).items():
            for total, number in before.items():
                if low - least <= (total := total + term) <= high - most:
                    within += number * times
                elif low - most <= total <= high - least:
                    ways[total] = ways.get(total, 0) + number * times
    return within + sum(number for total, number in ways.items() if low <= total <= high)


def _widest_first(terms: Sequence[Sequence[int]]) -> list[Sequence[int]]:
    return sorted(terms, key=lambda own: min(own) - max(own))


def _totals_in_doubt(terms: Sequence[Sequence[int]]) -> int:
    """At most, over all terms. They lie near one of the limits, and are as far apart as the terms so far allow."""
    span, step, totals = sum(max(own) - min(own) for own in terms), 0, 0
    for own in _widest_first(terms):
        totals += len(own) * (1 + 2 * span // step if step else 1)
        span, step = span - (max(own) - min(own)), gcd(step, *(term - own[0] for term in own))
    return totals
