"""Sums that extend one another, written with running totals. A table then carries one total, and not one for each."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .._formula import Formula, Sum
from .._formula.nesting import Terms, links_of
from .._formula.sums import convert_sums
from .._runtime.control import Control


class _Linear(NamedTuple):
    terms: Terms
    low: int
    high: int


def share_prefixes(formula: Formula, fresh: Iterator[int], control: Control) -> tuple[Formula, set[int]]:
    """The same constraints, and the variables that determine the new ones."""
    if len(formula.bounds) < 3:
        return formula, set()
    merged = convert_sums(control.paced(formula.bounds))
    sums = []
    for literals, weights, low, high in control.paced(merged.bounds):
        signed = defaultdict[int, int](int)
        for literal, weight in zip(literals, weights):
            signed[abs(literal)] += weight if literal > 0 else -weight
        shift = sum(weight for literal, weight in zip(literals, weights) if literal < 0)
        sums.append(_Linear(frozenset(signed.items()), low - shift, high - shift))
    has_few_values = [0 < high - low <= len(terms) for terms, low, high in sums]
    if not (links := links_of([own.terms for own in sums], has_few_values, control)):
        return formula, set()
    parts = sorted({part for part, _ in links.values()})
    totals = {part: [next(fresh) for _ in range(sums[part].low, sums[part].high)] for part in parts}
    rewritten: list[Sum] = []
    for at in control.paced(sorted(links.keys() | totals.keys())):
        terms, low, high = dict(sums[at].terms), sums[at].low, sums[at].high
        if at in totals:
            terms.update((variable, -excess) for excess, variable in enumerate(totals[at], 1))
            high = low
        if at in links:
            part, sign = links[at]
            for variable, _ in sums[part].terms:
                del terms[variable]
            terms.update((variable, sign * excess) for excess, variable in enumerate(totals[part], 1))
            low, high = low - sign * sums[part].low, high - sign * sums[part].low
        rewritten.append(Sum(list(terms), list(terms.values()), low, high))
    merged.bounds = [bound for at, bound in enumerate(merged.bounds) if at not in links and at not in totals]
    merged.at_most_one += [group for group in totals.values() if len(group) > 1]
    others = Formula(*formula.lists())
    others.bounds = []
    control.tally("prefixes", len(links))
    return others + merged + convert_sums(rewritten), {variable for at in totals for variable, _ in sums[at].terms}
