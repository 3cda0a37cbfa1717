"""The search for encodings by their structure, in any order of the clauses."""

from ._bitwise import find_bitwise
from ._chains import find_chains
from ._counters import find_sequential_counters
from ._matching import Matcher
from ._networks import find_networks
from ._trees import find_adders, find_products, find_trees


def find_encodings(matcher: Matcher) -> list[set[int]]:
    """Fills `matcher`, and returns the circuits that look like an encoding but are none."""
    find_sequential_counters(matcher, of_several_rows=True)  # no other encoding holds such a grid
    tiny_trees = find_trees(matcher)
    circuits = find_networks(matcher)
    find_chains(matcher)
    find_bitwise(matcher)
    find_sequential_counters(matcher)  # only now, as a path in a tree is a counter
    for guess in tiny_trees:
        matcher.accept([guess])
    find_products(matcher)
    find_adders(matcher)
    return [circuit for circuit in circuits if matcher.auxiliary.isdisjoint(circuit)]
