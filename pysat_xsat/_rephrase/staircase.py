"""The root of a tree without its table, where two unary numbers must not be too large together.

Each state of one node then accepts the first so many states of the other. A row of the root holds a whole block of
those, as in a Fenwick tree, so the rows grow with the states and not with their pairs.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import accumulate

from .effort import Effort
from .nodes import DEAD, Input, Node


def staircase(first: Node, second: Node, clauses: Collection[Collection[int]], effort: Effort) -> Node | None:
    """None unless the clauses hold only their wires, and the states of the first in which they fail are nested."""
    effort.spend(clauses=len(clauses) + first.live + second.live)
    if not all(abs(literal) in first.wires or abs(literal) in second.wires for own in clauses for literal in own):
        return None
    rectangles = zip(_failures(first, clauses, effort), _failures(second, clauses, effort))
    order: list[int] = []  # of the first node's states, those with the most partners first
    accepted = dict.fromkeys(range(1, second.live + 1), first.live)  # by each state of the second: so many of them
    unordered, unlimited = (1 << first.live) - 1, (1 << second.live) - 1
    for lines, places in sorted(rectangles, key=lambda own: own[0].bit_count(), reverse=True):
        if lines & ~unordered:
            return None
        order += _states(unordered ^ lines)
        accepted.update(dict.fromkeys(_states(places & unlimited), len(order)))
        unordered, unlimited = lines, unlimited & ~places
    order += _states(unordered)
    return _root(first, second, order, accepted) if any(accepted.values()) else None


def _failures(node: Node, clauses: Iterable[Collection[int]], effort: Effort) -> Iterator[int]:
    """For each clause, a bit for each live state in which no wire of this node meets it."""
    for clause in clauses:
        effort.control.check()
        failing = (1 << node.live) - 1
        for literal in clause:
            if (true := node.wires.get(abs(literal))) is not None:
                failing &= ~true if literal > 0 else true
        yield failing


def _states(bits: int) -> Iterator[int]:
    while bits:
        yield (state := bits.bit_length())
        bits ^= 1 << state - 1


def _root(first: Node, second: Node, order: list[int], accepted: dict[int, int]) -> Node:
    assert sorted(order) == list(range(1, first.live + 1))
    nothing = Node(Input((), may_be_none=True))
    nothing.members = [([], []), ([0], [])]
    blocks = Node((first, nothing))  # its states overlap: each of the first node's alone, and then the blocks
    blocks.members = [([], []), *(([state], [1]) for state in range(1, first.live + 1))]
    root = Node((blocks, second))
    root.members = [([], []), ([], [])]
    rejected = {place: first.live - number for place, number in accepted.items()}
    for state, ranked, numbers in (1, order, accepted), (DEAD, order[::-1], rejected):
        before, (lefts, rights) = blocks.live, root.members[state]
        blocks.members += [(ranked[end & end - 1 : end], [1] * (end & -end)) for end in range(1, len(ranked) + 1)]
        for place, end in numbers.items():
            while end:
                lefts.append(before + end)
                rights.append(place)
                end &= end - 1
    ending = Counter(accepted.values())
    partners = accumulate(ending[number] for number in range(first.live, 0, -1))
    root.partners = +Counter(dict(zip(reversed(order), partners))), +Counter(accepted)
    return root
