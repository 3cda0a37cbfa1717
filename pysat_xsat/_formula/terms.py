"""From terms to what is read from them: the gates of a circuit, or their monomials one by one."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from .weights import Leaf, Product, Sum, Weight

BATCH = 3 * 4096


class Gates(Protocol):
    """Nodes 0 and 1 are those numbers, the leaves follow, and then the gates, each `sum + left * right`."""

    def size(self) -> int: ...
    def append(self, gates: list[int], /) -> None: ...  # three nodes for each


def nodes_for(roots: Iterable[Weight], circuit: Gates, check: Callable[[], None]) -> list[int]:
    """Appends the terms to the circuit, and returns their nodes."""
    nodes: dict[Weight, int] = {0: 0, 1: 1}
    pending = list(roots := list(roots))
    gates: list[int] = []
    size = circuit.size()
    while pending:
        term = pending.pop()
        if term in nodes:
            continue
        if isinstance(term, Leaf):
            nodes[term] = term.name + 2
            continue
        if not isinstance(term, Sum | Product):
            nodes[term] = 0  # the leaves tell all models apart, so a number above 1 is the weight of what no model has
            continue
        left, right = nodes.get(term.left), nodes.get(term.right)
        if left is None or right is None:
            pending += (term, term.left, term.right)
            continue
        gates += (left, right, 1) if isinstance(term, Sum) else (0, left, right)
        nodes[term], size = size, size + 1
        if len(gates) == BATCH:
            circuit.append(gates)
            gates = []
            check()
    circuit.append(gates)
    return list(map(nodes.__getitem__, roots))


def node_for_product(nodes: list[int], circuit: Gates) -> int:
    """Appends a balanced product, which keeps most of its factors short."""
    while len(nodes) > 1 and all(nodes):
        gates = [node for pair in zip(nodes[::2], nodes[1::2]) for node in (0, *pair)]
        nodes = [*range(circuit.size(), circuit.size() + len(gates) // 3), *nodes[2 * (len(gates) // 3) :]]
        circuit.append(gates)
    return min(nodes)


def expand(roots: Sequence[Weight], turns: list[int]) -> list[int]:
    """The leaves of one monomial of the roots' product. `turns` starts empty, and is empty again after the last."""
    leaves = []
    depth = 0
    pending = list(roots)
    while pending:
        term = pending.pop()
        if isinstance(term, Leaf):
            leaves.append(term.name)
        elif isinstance(term, Product):
            pending += (term.left, term.right)
        elif isinstance(term, Sum):
            if depth == len(turns):
                turns.append(0)
            pending.append(term.right if turns[depth] else term.left)
            depth += 1
    while turns and turns[-1]:
        turns.pop()
    if turns:
        turns[-1] = 1
    return leaves
