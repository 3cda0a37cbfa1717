"""Guesses at the weights of the sum that a diagram stands for. `Tree.proved_limits` judges them."""

from collections.abc import Iterator
from functools import reduce
from itertools import cycle, islice
from math import gcd
from operator import mul, sub

from ..._formula.digits import MOST_OPTIONS
from ..effort import Effort, GivenUp
from ..nodes import DEAD, Input, Node
from .equations import MOST_UNKNOWNS, Equations
from .simplex import Simplex
from .tree import SUM_BITS, Extremes, Tree, Value, Weights, live_values, sum_bits


def guesses(tree: Tree, is_brief: bool = False) -> Iterator[Weights]:
    """The first take groups for integers whose values are numbered in order, unless they are just a few short ones.

    A brief search leaves out the linear programme, which finds only one limit and is slow to fail.
    """
    groups = {leaf for leaf in tree.leaves.values() if leaf.live > 2}
    if integers := {leaf for leaf in groups if leaf.live > MOST_OPTIONS or 2 * len(groups) > len(tree.leaves)}:
        yield from _from_equations(tree, integers, is_brief)
    yield from _from_equations(tree, set(), is_brief)


def _from_equations(tree: Tree, integers: set[Node], is_brief: bool) -> Iterator[Weights]:
    """States near the root often merge unequal sums, so later guesses trust fewer of them, and the last none."""
    depth = {tree.root: 0}
    for node in reversed(tree.nodes):
        depth.update({} if isinstance(node.source, Input) else dict.fromkeys(node.source, depth[node] + 1))
    tried, ways = [], [_levelling] if is_brief else [_levelling, _separating]
    for distrusted in (0, 1, 2, 4, 8, 16, len(depth)):
        basis = Equations(tree, [node for node in tree.nodes if depth[node] >= distrusted], integers).basis()
        if len(basis) > MOST_UNKNOWNS and distrusted > 1:
            return
        if basis not in tried and 0 < len(basis) <= MOST_UNKNOWNS:
            tried.append(basis)
            combined = (combine(tree, basis) for combine in ways)
            yield from basis if len(basis) == 1 else filter(None, combined)


def plainest(weights: Weights, tree: Tree) -> Weights:
    """The lightest live value of each input weighs 0, as do the dead ones, and there is no common factor."""
    shifted = {}
    for own, leaf in tree.leaves.items():
        live = set(live_values(leaf))
        least = min(weights[own][value] for value in live)
        shifted[own] = [weight - least if value in live else 0 for value, weight in enumerate(weights[own])]
    if not (unit := gcd(*(weight for own in shifted.values() for weight in own))):
        raise GivenUp
    return {own: [weight // unit for weight in column] for own, column in shifted.items()}


def _levelling(tree: Tree, basis: list[Weights]) -> Weights | None:
    """A combination under which accepted assignments all have the same sum, as those of an equation do.

    It is at right angles to their differences. The heaviest and the lightest under a wrong candidate give a new one.
    """
    places = {value: at for at, value in enumerate((own, value) for own in tree.leaves for value in range(own.size))}
    vectors, level = [[weights[own][value] for own, value in places] for weights in basis], list[list[int]]()

    def as_weights(vector: list[int]) -> Weights:
        flat = iter(vector)
        return {own: list(islice(flat, own.size)) for own in tree.leaves}

    while vectors:
        candidate, before = as_weights(vectors[0]), len(vectors)
        extremes = [Extremes(tree, candidate, is_heavy) for is_heavy in (False, True)]
        if extremes[0].best_accepted() == extremes[1].best_accepted():
            level.append(vectors.pop(0))
            continue
        witnesses = (own for extreme in extremes for own in extreme.witnesses(tree.root, 1, before))
        first, *others = ([places[value] for value in witness] for witness in witnesses)
        for other in others:
            tree.effort.spend(len(vectors) * len(first))
            products = [sum(map(own.__getitem__, other)) - sum(map(own.__getitem__, first)) for own in vectors]
            vectors = _without_product(vectors, products, tree.effort)
        assert len(vectors) < before
    if not level:
        return None
    # Few assignments meet several equations. Each gets a digit of its own, too wide for a carry.
    return as_weights(reduce(lambda high, low: [a * (1 + sum(map(abs, low))) + b for a, b in zip(high, low)], level))


def _separating(tree: Tree, basis: list[Weights]) -> Weights | None:
    """The lightest combination that puts all accepted sums a whole step below all others, by cutting planes."""
    programme = Simplex(len(basis), tree.effort)
    columns = {own: list(zip(*(vector[own] for vector in basis))) for own in tree.leaves}
    dying = [node for node in tree.nodes if not isinstance(node.source, Input) and node.members[DEAD][0]]
    many = 1 + len(basis) // len(dying)  # a round is dear, so it should give a cut for each unknown

    def totals(assignment: list[Value]) -> list[int]:
        return list(map(sum, zip(*(columns[own][value] for own, value in assignment))))

    while True:
        point, step = programme.point()
        weights = {own: [sum(map(mul, point, column)) for column in columns[own]] for own in tree.leaves}
        rough = _leading_bits(weights)
        accepted = list(map(totals, Extremes(tree, rough, is_heavy=True).witnesses(tree.root, 1, many)))
        gaps = (
            list(map(sub, totals(rejected), own))
            for lightest in _lightest_rejected(tree, rough, dying, many)
            for rejected, own in zip(lightest, cycle(accepted))
        )
        cuts = [gap for gap in gaps if sum(map(mul, point, gap)) < step]
        if not cuts:
            return weights
        if not programme.require(cuts):
            return None


def _leading_bits(weights: Weights) -> Weights:
    """They are enough to find cuts, and the kernel can add them."""
    excess = max(0, sum_bits(weights) + 1 - SUM_BITS)
    return {own: [weight >> excess for weight in column] for own, column in weights.items()}


def _lightest_rejected(tree: Tree, weights: Weights, dying: list[Node], many: int) -> Iterator[list[list[Value]]]:
    """For each of the nodes, so many light assignments that die there, the lightest first."""
    least = Extremes(tree, weights, is_heavy=False)
    lightest = {own: min(live_values(leaf), key=weights[own].__getitem__) for own, leaf in tree.leaves.items()}
    for node in dying:
        tree.effort.spend(many * len(lightest))
        yield [list((lightest | dict(own)).items()) for own in least.witnesses(node, DEAD, many)]


def _without_product(vectors: list[list[int]], products: list[int], effort: Effort) -> list[list[int]]:
    """Given each one's product with some vector, a basis of their combinations that are at right angles to it."""
    if not any(products):
        return vectors
    effort.spend(len(vectors) * len(vectors[0]))
    at = products.index(next(filter(None, products)))
    combined = (
        [products[at] * own - product * other for own, other in zip(vector, vectors[at])]
        for place, (vector, product) in enumerate(zip(vectors, products))
        if place != at
    )
    return [[own // unit for own in vector] for vector in combined if (unit := gcd(*vector))]
