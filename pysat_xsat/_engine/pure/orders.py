"""Greedy orders of the items. Each seed breaks ties in another way."""

from heapq import heapify, heappop, heappush
from random import Random

from ..interface import Order
from .indexed import STEP, Indexed

WIDEST = 1000
WIDE_FRACTION = 0.3


def sweep_order(problem: Indexed, beam: int, seed: int) -> Order:
    """Always the item that widens the frontier least. The best of `beam` tries."""
    random = Random(seed)
    neighbours = _graph(problem)
    order, cost, spent = [], None, STEP * sum(map(len, neighbours))
    for _ in range(beam):
        unreached = [len(others) + 1 for others in neighbours]  # among each item and its neighbours
        start = random.randrange(len(neighbours)) if seed else unreached.index(min(unreached))
        queue = [(len(neighbours) + 1, item != start, item) for item in range(len(neighbours))]
        heapify(queue)
        reached: set[int] = set()
        taken: dict[int, None] = {}
        states = 0
        while queue and len(reached) - len(taken) < WIDEST:
            if (item := heappop(queue)[2]) in taken:
                continue
            problem.listener()
            taken[item] = None
            for fresh in (neighbours[item] | {item}) - reached:
                reached.add(fresh)
                spent += 4 * STEP * len(neighbours[fresh])
                for other in (fresh, *neighbours[fresh]):
                    unreached[other] -= 1
                    heappush(queue, (unreached[other], other not in reached, other))
            states += 1 << (len(reached) - len(taken))
        if len(taken) == len(neighbours) and (cost is None or states < cost):
            order, cost = list(taken), states
    return order, spent


def tree_order(problem: Indexed, effort: float, seed: int) -> Order:
    """Always eliminate an item of least degree."""
    random = Random(seed)
    neighbours = _graph(problem)
    queue = [(len(others), random.random(), item) for item, others in enumerate(neighbours)]
    heapify(queue)
    order: dict[int, None] = {}
    spent = STEP * sum(map(len, neighbours))
    while queue:
        degree, _, item = heappop(queue)
        if item in order or degree != len(neighbours[item]):
            continue
        spent += STEP * degree * (5 + degree / 4)
        if spent > 10 * effort:
            return [], spent
        order[item] = None
        for other in neighbours[item]:
            problem.listener()
            neighbours[other] |= neighbours[item]
            neighbours[other] -= {item, other}
            heappush(queue, (len(neighbours[other]), random.random(), other))
    return list(order), spent


def _graph(problem: Indexed) -> list[set[int]]:
    """An aggregate on many of the variables is left out: it is open as long in any order, and hides the shape."""
    most = max(16, WIDE_FRACTION * (len(problem.weights) - problem.exact + problem.groups))
    wide = {item for item in range(problem.exact, len(problem.rules)) if len(problem.options_of[item]) >= most}
    return [set() if item in wide else problem.neighbours(item) - wide for item in range(len(problem.rules))]
