"""Sums that extend one another, written with running totals. A table then carries one total, and not one for each."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .._formula import Formula, Sum
from .._formula.sums import convert_sums
from .._runtime.control import Control

Terms = frozenset[tuple[int, int]]  # (variable, its weight)

SEARCH_PER_TERM = 16  # candidates that may be looked at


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
    links = _links(sums, control)
    extended = {part for part, _ in links.values()}
    # One sum within another gains nothing by a total between them.
    links = {at: link for at, link in links.items() if at in extended or link[0] in links}
    if not links:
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


def _links(sums: list[_Linear], control: Control) -> dict[int, tuple[int, int]]:
    """A sum -> the longest other that is at least half of it, with the sign that it has there."""
    links: dict[int, tuple[int, int]] = {}
    filed = defaultdict[int, list[int]](list)  # shorter sums with few values, each under one of its variables
    allowance = SEARCH_PER_TERM * sum(len(own.terms) for own in sums)
    for at in sorted(range(len(sums)), key=lambda at: len(sums[at].terms)):
        control.check()
        terms, low, high = sums[at]
        candidates = [part for variable, _ in terms for part in filed[variable]]
        if (allowance := allowance - len(candidates)) < 0:
            break
        if candidates := [part for part in candidates if len(terms) / 2 <= len(sums[part].terms) < len(terms)]:
            negated = frozenset((variable, -weight) for variable, weight in terms)
            for part in sorted(candidates, key=lambda part: -len(sums[part].terms)):
                if sign := 1 if sums[part].terms <= terms else -1 if sums[part].terms <= negated else 0:
                    links[at] = part, sign
                    break
        if 0 < high - low <= len(terms):
            filed[min((variable for variable, _ in terms), key=lambda variable: len(filed[variable]))].append(at)
    return links
