"""A guess at the weights of an ordered diagram, if it is one limit on a sum.

Its states merge unequal sums, so they give few equations. But in its middle layer nearly every sum has a state of its
own, and the heavier a state is, the fewer ways it has to be accepted. So an input's weight is the number of ranks by
which it mostly moves that state, or the last state that the later inputs accept.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from random import Random

from ..composition import Layer
from ..effort import Effort
from ..nodes import DEAD
from .tree import Weights

FLIPS = 24  # of each input


def weights_by_rank(layers: Sequence[Layer], effort: Effort) -> Iterator[Weights]:
    upper, lower = layers[: len(layers) // 2], layers[len(layers) // 2 :]
    ways = [0, 1]
    for layer in reversed(lower):
        ways = [ways[first] + ways[second] for first, second in zip(*layer.targets)]
    ranked = sorted(range(len(ways)), key=ways.__getitem__, reverse=True)  # the dead state comes last
    rank_of = {state: rank for rank, state in enumerate(ranked)}
    effort.spend(FLIPS * len(layers) ** 2 // 4)

    def reached(values: list[int]) -> int:
        return rank_of[_follow(upper, 1, values)]

    def refused(values: list[int]) -> int:
        return len(ranked) - bisect_left(ranked, True, key=lambda state: _follow(lower, state, values) == DEAD)

    weights = _usual_moves(reached, len(upper), len(ranked)) + _usual_moves(refused, len(lower), len(ranked))
    if all(weights):
        yield {layer.source: [weight, 0] for layer, weight in zip(layers, weights)}


def _follow(layers: Sequence[Layer], state: int, values: list[int]) -> int:
    for layer, value in zip(layers, values):
        state = layer.targets[value][state]
    return state


def _usual_moves(rank: Callable[[list[int]], int], inputs: int, ranks: int) -> list[int]:
    """What value 0 of each input mostly adds. The walk keeps to the middle ranks, where no sum is left out."""
    random = Random(0)
    values = [random.randrange(2) for _ in range(inputs)]
    now, moves = rank(values), [Counter[int]() for _ in values]
    for at in random.sample([*range(inputs)] * FLIPS, FLIPS * inputs):
        values[at] ^= 1
        then, now = now, rank(values)
        if min(then, now) > 1 and max(then, now) < ranks - 1:  # the ends stand for all sums beyond them
            moves[at][then - now if values[at] else now - then] += 1
        if abs(2 * now - ranks) > max(abs(2 * then - ranks), ranks // 3):
            values[at], now = values[at] ^ 1, then
    return [max(own, key=lambda move: (own[move], abs(move)), default=0) for own in moves]
