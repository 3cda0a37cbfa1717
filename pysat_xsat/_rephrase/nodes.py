"""The nodes of a diagram in the shape of a tree.

A node stands for some inputs, and sorts their assignments into states that the remaining clauses cannot tell apart.
"""

from collections import Counter
from typing import NamedTuple

from .table import Members, Wires

DEAD = 0  # the state of the assignments that break a clause


class Input(NamedTuple):
    """Variables that are known to take one of a few joint values. Each has one of the literals true, or none."""

    literals: tuple[int, ...]
    may_be_none: bool  # that is the last value
    is_ladder: bool = False  # each literal implies the later ones, and the value is the first that is true

    @property
    def size(self) -> int:
        return len(self.literals) + self.may_be_none


class Node:
    """`members[state]` lists its rows: as states of the two children, or for a leaf as values of the input."""

    def __init__(self, source: "Input | tuple[Node, Node]") -> None:
        self.source = source
        self.members: Members = []
        self.wires: Wires = {}  # the variables that open clauses hold, in its live states
        self.partners: tuple[Counter[int], Counter[int]] | None = None  # of its children's states, if rows hold blocks

    @property
    def live(self) -> int:
        return len(self.members) - 1
