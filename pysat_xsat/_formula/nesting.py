"""Finds the sums that extend one another, as the prefixes of a row do, and those that slide along it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .._runtime.control import Control

Terms = frozenset[tuple[int, int]]  # (what is summed, its weight)

SEARCH_PER_TERM = 16  # candidates that may be looked at


class Link(NamedTuple):
    part: int  # the place of a sum that has most of its terms
    sign: int  # that those have in it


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


def windows_of(sums: Mapping[int, Terms], control: Control) -> Iterator[dict[int, Link]]:
    """Runs of sums in which each has one term in exchange for one of its link's, as a sliding window does."""
    holders = defaultdict[int, list[int]](list)
    for at, terms in control.paced(sums.items()):
        marks = [hash(term) ** 2 for term in terms]  # plain hashes of tuples have too many equal sums
        whole = sum(marks)
        for mark in marks:
            holders[whole - mark].append(at)
    neighbours = defaultdict[int, list[int]](list)
    for first, second in (pair for pair in control.paced(holders.values()) if len(pair) == 2):
        if len(sums[first] ^ sums[second]) == 2:
            neighbours[first].append(second)
            neighbours[second].append(first)
    seen = set[int]()
    for start in sorted(neighbours, key=lambda at: len(neighbours[at])):  # a run starts at one of its ends
        if start in seen:
            continue
        run, last = dict[int, Link](), start
        while onward := [at for at in neighbours[last] if at not in seen]:
            seen.update([last, onward[0]])
            run[onward[0]], last = Link(last, 1), onward[0]
        if run:
            yield run
