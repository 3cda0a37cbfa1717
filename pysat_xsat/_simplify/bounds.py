"""A bound on a sum as exactly-one clauses. The bound's variables determine every new one."""

from collections.abc import Iterator
from itertools import product

from .._formula import Bound, Clause
from .._runtime.control import Control

Sum = int | None  # None stands for every sum from which the bound holds whatever follows


def bound_as_clauses(bound: Bound, fresh: Iterator[int], control: Control) -> list[Clause]:
    """A path grows with the number of partial sums, and adders with their digits. Few large terms suit a path."""
    most_sums = max(bound.coefficients, default=1).bit_length() ** 2
    is_narrow = all(len(layer) <= most_sums for layer in _layers(bound, control))
    return (as_path if is_narrow else as_adders)(bound, fresh, control)


def as_adders(bound: Bound, fresh: Iterator[int], control: Control) -> list[Clause]:
    """Adds one term after another to a binary number. That starts so high that it overflows just past the bound."""
    total = sum(bound.coefficients)
    literals, low, high = bound.literals, max(bound.low, 0), min(bound.high, total)
    if low > high:
        return [[]]
    if high > total - low:  # the false literals have the smaller sum
        literals, low, high = [-literal for literal in literals], total - high, total - low
    places = high.bit_length()
    start, true = (1 << places) - 1 - high, next(fresh)
    clauses: list[Clause] = [[true]]
    digits = {place: true for place in range(places) if start >> place & 1}  # a missing digit is 0
    for literal, coefficient in zip(literals, bound.coefficients):
        if coefficient > high:
            clauses.append([-literal])
            continue
        carry: list[int] = []
        for place in control.paced(range(places)):
            inputs = carry + [literal] * (coefficient >> place & 1) + ([digits[place]] if place in digits else [])
            carry = []
            if len(inputs) > 1:
                digits[place] = next(fresh)
                carry = [next(fresh)] if place + 1 < places else []
                clauses += _adder(inputs, [digits[place], *carry], fresh)
            elif inputs:
                digits[place] = inputs[0]
    order = sorted(digits, reverse=True)  # from the highest digit down, at most two sums are open at a time
    comparison = Bound([digits[place] for place in order], [1 << place for place in order], start + low, start + high)
    return clauses + as_path(comparison, fresh, control) if low else clauses


def _adder(inputs: list[int], outputs: list[int], fresh: Iterator[int]) -> list[Clause]:
    """The outputs are the digits of the number of true inputs. Each row of the truth table that fits is a variable."""
    rows = {next(fresh): row for row in product((0, 1), repeat=len(inputs)) if not sum(row) >> len(outputs)}
    return [
        list(rows),
        *([-literal, *(name for name, row in rows.items() if row[at])] for at, literal in enumerate(inputs)),
        *(
            [-literal, *(name for name, row in rows.items() if sum(row) >> at & 1)]
            for at, literal in enumerate(outputs)
        ),
    ]


def as_path(bound: Bound, fresh: Iterator[int], control: Control) -> list[Clause]:
    """A path through the layers of partial sums, with one variable for each step that it can take."""
    if max(bound.low, 0) > min(bound.high, sum(bound.coefficients)):
        return [[]]
    clauses: list[Clause] = []
    arrivals: dict[Sum, list[int]] = {}
    for literal, layer in zip(bound.literals, _layers(bound, control)):
        following: dict[Sum, list[int]] = {}
        taken = []
        for total, steps in layer.items():
            steps_out = [next(fresh) for _ in steps]
            for step, (is_taken, after) in zip(steps_out, steps):
                following.setdefault(after, []).append(step)
                taken += [step] * is_taken
            if arrivals:
                unvisited = next(fresh)
                clauses += [[*arrivals[total], unvisited], [*steps_out, unvisited]]
            else:
                clauses.append(steps_out)
        clauses.append([-literal, *taken])
        arrivals = following
    return clauses


def _layers(bound: Bound, control: Control) -> Iterator[dict[Sum, list[tuple[bool, Sum]]]]:
    """For each term, the steps from each sum before it, as (the literal's value, the next sum).

    Sums from which the bound cannot hold are left out.
    """
    rest = sum(bound.coefficients)
    totals: list[Sum] = [0]
    for coefficient in control.paced(bound.coefficients):
        rest -= coefficient
        layer: dict[Sum, list[tuple[bool, Sum]]] = {total: [] for total in totals}
        for total, is_taken in product(totals, (False, True)):
            after = None if total is None else total + coefficient * is_taken
            if after is None or bound.low <= after <= bound.high - rest:
                layer[total].append((is_taken, None))
            elif bound.low - rest <= after <= bound.high:
                layer[total].append((is_taken, after))
        yield layer
        totals = list(dict.fromkeys(after for steps in layer.values() for _, after in steps))
