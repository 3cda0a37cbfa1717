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

    def merge_states_of(self, side: int) -> None:
        """Those of one child that lead to the same states here, whatever the other child's is."""
        assert not isinstance(self.source, Input)
        child = self.source[side]
        fates: list[set[tuple[int, int]]] = [set() for _ in child.members]
        for state, rows in enumerate(self.members):
            for own, other in zip(rows[side], rows[1 - side]):
                fates[own].add((other, state))
        members, child.members, child.wires = child.members, [child.members[DEAD]], {}
        merged, renamed = dict[frozenset[tuple[int, int]], int](), dict[int, int]()  # the first of each kind stays
        for old in range(1, len(members)):
            if (new := merged.setdefault(frozenset(fates[old]), len(merged) + 1)) > child.live:
                child.members.append(([], []))
                renamed[old] = new
            for into, states in zip(child.members[new], members[old]):
                into += states
        for rows in self.members:
            kept = [(renamed[own], other) for own, other in zip(rows[side], rows[1 - side]) if own in renamed]
            rows[side][:], rows[1 - side][:] = [own for own, _ in kept], [other for _, other in kept]
