"""A guess at the weights of an ordered diagram, whether its sum has one limit or two.

Up to its widest layer, few states merge unequal sums, so equations give those weights. From there on a state stands for
a range of sums, whose ends are the same by either value of an input. So its weight is what mostly lines those ends up.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..composition import Layer, as_tree
from ..effort import Effort
from ..nodes import DEAD
from .equations import Equations
from .tree import Tree, Weights

Ranges = dict[int, tuple[int, int]]  # a state -> its least and its greatest sum


def weights_by_shift(layers: Sequence[Layer], effort: Effort) -> Iterator[Weights]:
    widths = [len(layer.targets[0]) for layer in layers]
    if not (weights := _early_weights(layers[: widths.index(max(widths)) + 2], effort)):
        return
    ranges: Ranges = {1: (0, 0)}
    for at, layer in enumerate(layers):
        effort.spend(4 * len(ranges))
        first, second = (_moved(ranges, targets) for targets in layer.targets)
        if at == len(weights):
            shifts = Counter(
                b - a for state in first.keys() & second.keys() for a, b in zip(first[state], second[state])
            )
            if not shifts:
                return
            weights.append(max(shifts, key=lambda shift: (shifts[shift], abs(shift))))
        ranges = second
        for state, (least, most) in first.items():
            _widen(ranges, state, least + weights[at], most + weights[at])
    yield {layer.source: [weight, 0] for layer, weight in zip(layers, weights)}


def _early_weights(layers: Sequence[Layer], effort: Effort) -> list[int]:
    """What value 0 adds, for each input but the last. Empty unless the equations leave only the scale open."""
    tree, early = Tree(as_tree(layers), effort), layers[:-1]
    basis = Equations(tree, [node for node in tree.nodes if node is not tree.root]).basis()
    vectors = [[own[layer.source][0] - own[layer.source][1] for layer in early] for own in basis]
    vectors = list(filter(any, vectors))
    return vectors[0] if len(vectors) == 1 else []


def _moved(ranges: Ranges, targets: list[int]) -> Ranges:
    moved: Ranges = {}
    for state, ends in ranges.items():
        if targets[state] != DEAD:
            _widen(moved, targets[state], *ends)
    return moved


def _widen(ranges: Ranges, state: int, least: int, most: int) -> None:
    lower, upper = ranges.get(state, (least, most))
    ranges[state] = min(lower, least), max(upper, most)
