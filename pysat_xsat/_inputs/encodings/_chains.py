"""Finds ladders and the `PBEnc` encodings that are chains or trees of small exactly-one constraints."""

from itertools import combinations, groupby, islice

from ._index import ClauseIndex
from ._matching import Guess, Matcher
from ._templates import card, pb

_LADDER = card("ladder")
# By how many more inputs than auxiliary variables they have, which saves generating the others.
_LINKED = {1: pb("equals", "seqcounter", "bdd", "mixedradix"), 2: pb("equals", "sortnetwrk", "totalizer")}
_TRIPLE = [2, 2, 3]  # the clause lengths of a variable in exactly-one of three: two with one sign, one with the other
_ENDS = [([2, 2, 2], [2, 3]), ([2, 3], [2, 2, 2]), ([1, 2, 2], [3])]
_MOST_ENDS = 6
_PATIENCE = 5000  # links that the search for joints may read


def find_chains(matcher: Matcher) -> None:
    """An inner link joins two triples. An end joins a triple to a pair, and an input can look just like one."""
    index = matcher.index
    occurrences = index.occurrences
    links, ends = set(), set()
    for variable in matcher.seeds():
        if 4 <= len(occurrences[variable]) + len(occurrences[-variable]) <= 6:
            lengths = (index.lengths(variable), index.lengths(-variable))
            if lengths == (_TRIPLE, _TRIPLE) and _in_triple(index, variable) and _in_triple(index, -variable):
                links.add(variable)
            elif lengths in _ENDS and (_in_triple(index, variable) or _in_triple(index, -variable)):
                ends.add(variable)
    _accept_consecutive(matcher, links | ends)
    links -= matcher.auxiliary
    ends -= matcher.auxiliary
    components = index.components(links)
    component_of = {link: component for component in components for link in component}
    for end in sorted(ends, reverse=True):
        # The root of a tree may be a pair of two ends.
        for other in index.partners(end):
            if end > other and other in ends and index.has(-end, -other) and end not in matcher.auxiliary:
                below = [component_of[link] for link in index.neighbours({end, other}) & links]
                matcher.accept([Guess({end, other}.union(*below), _LINKED[2])])
    patience = _PATIENCE
    for inner in components:
        if matcher.auxiliary.isdisjoint(inner) and not _accept_with_ends(matcher, inner, ends):
            patience -= len(inner) ** 2
            if patience > 0:
                _accept_halves(matcher, inner, ends)
    for end in sorted(ends, reverse=True):
        if end not in matcher.auxiliary:
            _accept_with_ends(matcher, {end}, ends)


def _accept_consecutive(matcher: Matcher, candidates: set[int]) -> None:
    """An encoder numbers its variables in a row, which tells them from inputs that look like links."""
    index = matcher.index
    for _, pairs in groupby(enumerate(sorted(candidates)), key=lambda pair: pair[1] - pair[0]):
        run = [variable for _, variable in pairs]
        for start in range(min(len(run), _MOST_ENDS)):  # the run may begin with the user's last variables
            for component in index.components(set(run[start:]) - matcher.auxiliary):
                lowest = min(component)
                if max(component) - lowest < len(component) and max(index.neighbours(component), default=0) < lowest:
                    matcher.accept(guess._replace(in_order_only=True) for guess in _readings(index, component))


def _in_triple(index: ClauseIndex, literal: int) -> bool:
    return any(
        len(clause) == 3 and all(index.has(-a, -b) for a, b in combinations(clause, 2))
        for clause in index.holding(literal)
    )


def _accept_halves(matcher: Matcher, inner: set[int], ends: set[int]) -> None:
    """An input of two chains, with a different sign in each, looks like a link that joins them."""
    count = len(matcher.blocks)
    for joint in sorted(inner):
        if all(_accept_with_ends(matcher, part, ends) for part in matcher.index.components(inner - {joint})):
            return
        matcher.undo(count)


def _accept_with_ends(matcher: Matcher, inner: set[int], ends: set[int]) -> bool:
    index = matcher.index
    near = sorted((index.neighbours(inner) & ends) - matcher.auxiliary, reverse=True)[:_MOST_ENDS]
    guesses = []
    for count in 2, 1, 0:
        for chosen in islice(combinations(near, count), _MOST_ENDS):
            guesses += _readings(index, inner.union(chosen))
    return matcher.accept(guesses)


def _readings(index: ClauseIndex, auxiliary: set[int]) -> list[Guess]:
    """A ladder on n literals is `PBEnc`'s sequential counter on n + 1, with a slack variable as the last."""
    inputs = index.neighbours(auxiliary)
    if len(auxiliary) == 1 and max(inputs, default=0) > max(auxiliary):
        return []  # too plain a pattern to take a variable on, unless it is numbered as an encoder would
    surplus = len(inputs) - len(auxiliary)
    guesses = [Guess(auxiliary, _LINKED[surplus])] if surplus in _LINKED else []
    for slack in inputs if surplus == 1 else ():
        if len(index.occurrences[slack]) == len(index.occurrences[-slack]) == 1:
            partners = index.partners(slack)
            if partners and partners[0] < 0 and index.partners(-slack) == [-partners[0]]:
                ladder = Guess(auxiliary | {slack}, _LADDER)
                inside = index.touching(auxiliary)
                others_used = all(not index.touching([variable]) <= inside for variable in inputs - {slack})
                numbered_so = (
                    slack + 1 == min(auxiliary) == max(auxiliary) + 1 - len(auxiliary) and slack - 1 not in inputs
                )
                guesses.insert(0 if others_used or numbered_so else len(guesses), ladder)
    return guesses
