"""A cluster whose wires form no tree, as an ordered diagram. The kernel builds it: see diagrams/composition.cpp."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, cast

from .._engine import native_kernel
from .._engine.interface import Listener
from .._formula.literals import Scopes
from .effort import Effort, GivenUp
from .nodes import Input, Node
from .table import MOST_BYTES

# Work in the kernel for each row of the effort: enough to show most free choices, for most chains, and at the most.
BRIEF, QUICK, PATIENT = 0.5, 16, 1000


class Layer(NamedTuple):
    """`targets[value][state]` is the state after the input. The first layer starts from state 1."""

    source: Input
    targets: tuple[list[int], list[int]]


class NoCircuit(GivenUp):
    """Some hidden variable is a free choice, whatever the effort."""


class _Composer(Protocol):
    def compose(
        self, inputs: int, variables: list[int], clauses: Scopes, work: float, memory: int, listener: Listener, /
    ) -> list[tuple[int, list[int], list[int]]] | None: ...


def composed(clauses: Scopes, hidden: set[int], border: set[int], patience: float, effort: Effort) -> list[Layer]:
    """A layer for each variable of the border that matters."""
    if not border or not (kernel := native_kernel()):
        raise GivenUp
    inputs = sorted(border)
    variables, paced, work = inputs + sorted(hidden), effort.control.paced(clauses), patience * effort.left
    layers = cast(_Composer, kernel).compose(len(inputs), variables, paced, work, MOST_BYTES, effort.control.check)
    if layers is None:
        raise NoCircuit
    effort.spend(sum(len(if_true) for _, _, if_true in layers))
    return [Layer(Input((inputs[at - 1],), True), ([0, *if_true], [0, *if_false])) for at, if_false, if_true in layers]


def as_tree(layers: Sequence[Layer]) -> Node:
    """Each node joins one more input to the node before."""
    node = Node(layers[0].source)
    node.members = [
        ([value for value in (0, 1) if layers[0].targets[value][1] == state], []) for state in _states(layers[0])
    ]
    for layer in layers[1:]:
        leaf = Node(layer.source)
        leaf.members = [([], []), ([0], []), ([1], [])]
        node = Node((node, leaf))
        node.members = [([], []) for _ in _states(layer)]
        for value, targets in enumerate(layer.targets):
            for state, target in enumerate(targets[1:], 1):
                node.members[target][0].append(state)
                node.members[target][1].append(value + 1)
    return node


def _states(layer: Layer) -> range:
    return range(1 + max(map(max, layer.targets)))
