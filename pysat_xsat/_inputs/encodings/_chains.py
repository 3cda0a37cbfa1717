"""Finds ladders and the `PBEnc` encodings that are chains or trees of small exactly-one constraints."""

from itertools import combinations, islice

from ._index import ClauseIndex
from ._matching import Guess, Matcher
from ._templates import card, pb

_LADDER = card("ladder")
_LINKED = pb("equals", "seqcounter", "bdd", "sortnetwrk", "totalizer", "mixedradix")
_TRIPLE = [2, 2, 3]  # the clause lengths of a variable in exactly-one of three: two with one sign, one with the other
_ENDS = [([2, 2, 2], [2, 3]), ([2, 3], [2, 2, 2]), ([1, 2, 2], [3])]
_MOST_ENDS = 6


def find_chains(matcher: Matcher) -> None:
    """An inner link joins two triples. An end joins a triple to a pair, and an input can look just like one."""
    index = matcher.index
    occurrences = index.occurrences
    links, ends = set(), set()
    for variable in index.seeds:
        if 4 <= len(occurrences[variable]) + len(occurrences[-variable]) <= 6 and variable not in matcher.auxiliary:
            lengths = (index.lengths(variable), index.lengths(-variable))
            if lengths == (_TRIPLE, _TRIPLE) and _in_triple(index, variable) and _in_triple(index, -variable):
                links.add(variable)
            elif lengths in _ENDS and (_in_triple(index, variable) or _in_triple(index, -variable)):
                ends.add(variable)
    for inner in index.components(links):
        _accept_with_ends(matcher, inner, ends)
    for end in sorted(ends, reverse=True):
        if end not in matcher.auxiliary:
            _accept_with_ends(matcher, {end}, ends)


def _in_triple(index: ClauseIndex, literal: int) -> bool:
    return any(
        len(clause) == 3 and all(index.has(-a, -b) for a, b in combinations(clause, 2))
        for clause in index.holding(literal)
    )


def _accept_with_ends(matcher: Matcher, inner: set[int], ends: set[int]) -> None:
    index = matcher.index
    near = sorted((index.neighbours(inner) & ends) - matcher.auxiliary, reverse=True)[:_MOST_ENDS]
    guesses = []
    for count in 2, 1, 0:
        for chosen in islice(combinations(near, count), _MOST_ENDS):
            guesses += _readings(index, inner.union(chosen))
    matcher.accept(guesses)


def _readings(index: ClauseIndex, auxiliary: set[int]) -> list[Guess]:
    """A ladder on n literals is `PBEnc`'s sequential counter on n + 1, with a slack variable as the last."""
    inputs = index.neighbours(auxiliary)
    if len(auxiliary) == 1 and max(inputs) > max(auxiliary):
        return []  # too plain a pattern to take a variable on, unless it is numbered as an encoder would
    guesses = [Guess(auxiliary, _LINKED)]
    for slack in inputs:
        if len(index.occurrences[slack]) == len(index.occurrences[-slack]) == 1:
            partners = index.partners(slack)
            if partners and partners[0] < 0 and index.partners(-slack) == [-partners[0]]:
                ladder = Guess(auxiliary | {slack}, _LADDER)
                inside = index.touching(auxiliary)
                others_used = all(not index.touching([variable]) <= inside for variable in inputs - {slack})
                guesses.insert(0 if others_used else len(guesses), ladder)
    return guesses
