"""Sums that share most terms, written with running totals. A table then carries one total, and not one for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb, log2
from typing import NamedTuple

from .._formula import Bound, Formula, Sum
from .._formula.nesting import Link, Terms, links_of, windows_of
from .._formula.sums import convert_sums
from .._runtime.control import Control

EASY_WIDTH = 14  # bits of a table that takes less time than new totals would


class _Linear(NamedTuple):
    terms: Terms
    low: int
    high: int

    @property
    def has_few_values(self) -> bool:
        return self.high - self.low <= len(self.terms)


def share_prefixes(formula: Formula, fresh: Iterator[int], control: Control) -> tuple[Formula, set[int]]:
    """The same constraints, and the variables that determine the new ones."""
    if len(formula.bounds) < 3:
        return formula, set()
    merged = convert_sums(control.paced(formula.bounds))
    sums = list(map(_linear, control.paced(merged.bounds)))
    if not (links := _links(sums, control)):
        return formula, set()
    parts = sorted({part for part, _ in links.values()})
    totals = {part: [next(fresh) for _ in range(sums[part].low, sums[part].high)] for part in parts}
    rewritten: list[Sum] = []
    for at in control.paced(sorted(links.keys() | totals.keys())):
        terms, low, high = defaultdict(int, sums[at].terms), sums[at].low, sums[at].high
        if at in totals:
            terms.update((variable, -excess) for excess, variable in enumerate(totals[at], 1))
            high = low
        if at in links:
            part, sign = links[at]
            for variable, weight in sums[part].terms:
                terms[variable] -= sign * weight
            terms.update((variable, sign * excess) for excess, variable in enumerate(totals[part], 1))
            low, high = low - sign * sums[part].low, high - sign * sums[part].low
        rewritten.append(Sum(list(terms), list(terms.values()), low, high))
    merged.bounds = [bound for at, bound in enumerate(merged.bounds) if at not in links and at not in totals]
    merged.at_most_one += [group for group in totals.values() if len(group) > 1]
    others = Formula(*formula.lists())
    others.bounds = []
    control.tally("prefixes", len(links))
    return others + merged + convert_sums(rewritten), {variable for at in totals for variable, _ in sums[at].terms}


def _linear(bound: Bound) -> _Linear:
    signed = defaultdict[int, int](int)
    for literal, weight in zip(bound.literals, bound.coefficients):
        signed[abs(literal)] += weight if literal > 0 else -weight
    shift = sum(weight for literal, weight in zip(bound.literals, bound.coefficients) if literal < 0)
    return _Linear(frozenset(signed.items()), bound.low - shift, bound.high - shift)


def _links(sums: Sequence[_Linear], control: Control) -> dict[int, Link]:
    links = links_of([own.terms for own in sums], [own.low < own.high and own.has_few_values for own in sums], control)
    linked = links.keys() | {part for part, _ in links.values()}
    long = (at for at, own in enumerate(sums) if len(own.terms) > EASY_WIDTH and own.has_few_values)
    for run in windows_of({at: sums[at].terms for at in long if at not in linked}, control):
        if _totals_pay(sums[next(iter(run))], len(run)):
            links |= run
    return links


def _totals_pay(window: _Linear, steps: int) -> bool:
    """A table along the row holds a window's partial sums. With totals it holds the terms, or goes across the windows.

    The partial sums are fewer than the terms' values only where few terms may be true, or few false.
    """
    size, weights = len(window.terms), [weight for _, weight in window.terms]
    least, most = (sum(extreme(0, weight) for weight in weights) for extreme in (min, max))
    rare = size * min(window.high - least, most - window.low) // max(1, most - least)
    along = log2(comb(size, max(0, min(rare, size // 2))))
    across = (1 + steps // size) * log2(2 + window.high - window.low)
    return along > EASY_WIDTH and (2 * rare >= size or across < along)
