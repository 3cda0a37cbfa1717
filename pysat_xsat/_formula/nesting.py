"""Finds the sums that extend one another, as the prefixes of a row do."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from .._runtime.control import Control

Terms = frozenset[tuple[int, int]]  # (what is summed, its weight)

SEARCH_PER_TERM = 16  # candidates that may be looked at


class Link(NamedTuple):
    part: int  # the place of a shorter sum
    sign: int  # that it has in the longer one


def links_of(sums: Sequence[Terms], has_few_values: Sequence[bool], control: Control) -> dict[int, Link]:
    """A sum -> the longest other with few values that is at least half of it."""
    links: dict[int, Link] = {}
    filed = defaultdict[int, list[int]](list)  # shorter sums with few values, each under one of its variables
    allowance = SEARCH_PER_TERM * sum(map(len, sums))
    for at in sorted(range(len(sums)), key=lambda at: len(sums[at])):
        control.check()
        terms = sums[at]
        candidates = [part for variable, _ in terms for part in filed[variable]]
        if (allowance := allowance - len(candidates)) < 0:
            break
        if candidates := [part for part in candidates if len(terms) / 2 <= len(sums[part]) < len(terms)]:
            negated = frozenset((variable, -weight) for variable, weight in terms)
            for part in sorted(candidates, key=lambda part: -len(sums[part])):
                if sign := 1 if sums[part] <= terms else -1 if sums[part] <= negated else 0:
                    links[at] = Link(part, sign)
                    break
        if has_few_values[at]:
            filed[min((variable for variable, _ in terms), key=lambda variable: len(filed[variable]))].append(at)
    # One sum within another gains nothing by a total between them.
    extended = {part for part, _ in links.values()}
    return {at: link for at, link in links.items() if at in extended or link.part in links}
