"""PySAT spells a linear constraint out as a weight for each literal. Here it gets its Integers back."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import gcd

from ..._formula import Sum
from ..._formula.nesting import links_of
from ..._formula.rows import Row
from ..._runtime.control import Control
from .system import System

PROPAGATION_ROUNDS = 4  # it need not reach a fixed point, which can take a round for each value


def overlap(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def narrowed(domains: Sequence[range], rows: Sequence[Row]) -> list[range] | None:
    """The domains after bounds propagation, or None if one is empty."""
    found = list(domains)
    for _ in range(PROPAGATION_ROUNDS):
        before = found[:]
        for row in rows if all(found) else ():
            for at, values in list(row.allowed(found)):
                found[at] = overlap(found[at], values)
                if not found[at]:
                    return None
        if found == before:
            break
    return found if all(found) else None


def independent(rows: Sequence[Row], control: Control) -> list[Row]:
    """Without the equalities that shorter ones add up to, found by Gaussian elimination in whole numbers."""
    kept, pivots = [], dict[tuple[int, int], dict[tuple[int, int], int]]()
    for row in sorted(rows, key=lambda own: len(own.integers)):
        if row.low != row.high:
            kept.append(row)
            continue
        kinds = enumerate((row.integers, row.booleans, {0: row.low}))
        left = {(kind, key): factor for kind, terms in kinds for key, factor in terms.items() if factor}
        while left and (pivot := pivots.get(first := min(left))):
            control.check()
            both = {key: left.get(key, 0) * pivot[first] - pivot.get(key, 0) * left[first] for key in left | pivot}
            unit = gcd(*both.values())
            left = {key: factor // unit for key, factor in both.items() if factor}
        if left:
            pivots[min(left)] = left
            kept.append(row)
    return kept


def rows_of(system: System) -> list[Row]:
    """Limits on the same terms become one row."""
    domains = [integer.values for integer in system.integers]
    merged: dict[tuple[tuple[tuple[int, int], ...], ...], Row] = {}
    for written in system.sums:
        row = _row(written, system, domains)
        key = tuple(row.integers.items()), tuple(row.booleans.items())
        earlier = merged.get(key, row)
        merged[key] = row._replace(low=max(row.low, earlier.low), high=min(row.high, earlier.high))
    return [merged[key] for key in sorted(merged)]


def _row(written: Sum, system: System, domains: Sequence[range]) -> Row:
    """With sorted terms that have no common factor, of which the first is positive."""
    assert written.low is None
    assert written.high is not None
    high, weights = written.high, defaultdict[int, int](int)
    for literal, weight in zip(written.literals, written.weights):
        weights[abs(literal)] += weight if literal > 0 else -weight
        high -= weight * (literal < 0)
    integers, booleans = {}, {x: weight for x, weight in weights.items() if weight and x not in system.meanings}
    for at in sorted({system.meanings[x].owner for x in weights if x in system.meanings}):
        own, options = system.integers[at], system.options[at]
        steps = accumulate((weights.get(x, 0) for x in own.at_least), initial=0) if own.at_least else [0] * len(options)
        adds = [weights.get(option, 0) + step for option, step in zip(options, steps)]
        slopes = {later - earlier for earlier, later in pairwise(adds)} or {0}
        if len(slopes) > 1:
            booleans.update((option, amount) for option, amount in zip(options, adds) if amount)
            continue
        (slope,) = slopes
        high -= adds[0] - slope * own.low
        if slope:
            integers[at] = slope
    booleans = dict(sorted(booleans.items()))
    factors = [*integers.values(), *booleans.values()]
    unit = gcd(*factors) or 1
    signed = -unit if factors and factors[0] < 0 else unit
    row = Row({at: f // signed for at, f in integers.items()}, {x: w // signed for x, w in booleans.items()}, 0, 0)
    least, most = row.reach(domains)
    if signed < 0:
        return row._replace(low=max(least, -(high // unit)), high=most)
    return row._replace(low=least, high=min(most, high // unit))


def with_running_totals(
    rows: Sequence[Row], domains: Sequence[range], control: Control
) -> tuple[list[Row], list[tuple[Row, range]]]:
    """Where rows extend one another, a new Integer takes the place of the shorter one's terms in the longer.

    The new ones follow the `domains`. With each come the row that it sums, and its values.
    """
    terms = [frozenset([*row.integers.items(), *((-x, own) for x, own in row.booleans.items())]) for row in rows]
    totals = [_sums_allowed(row, domains) for row in rows]
    options = [sum(len(domains[at]) for at in row.integers) + len(row.booleans) for row in rows]
    links = links_of(terms, [1 < own.stop - own.start <= most for own, most in zip(totals, options)], control)
    places = {part: at for at, part in enumerate(sorted({part for part, _ in links.values()}), len(domains))}
    rewritten = []
    for at, row in enumerate(control.paced(rows)):
        if at in links:
            part, sign = links[at]
            integers = {own: factor for own, factor in row.integers.items() if own not in rows[part].integers}
            booleans = {x: weight for x, weight in row.booleans.items() if x not in rows[part].booleans}
            row = row._replace(integers={**integers, places[part]: sign}, booleans=booleans)
        rewritten.append(Row({**row.integers, places[at]: -1}, row.booleans, 0, 0) if at in places else row)
    return rewritten, [(rows[part], totals[part]) for part in places]


def _sums_allowed(row: Row, domains: Sequence[range]) -> range:
    least, most = row.reach(domains)
    return overlap(range(row.low, row.high + 1), range(least, most + 1))
