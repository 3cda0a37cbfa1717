"""Splitting a formula into parts that share no variable."""

from collections.abc import Iterator
from typing import NamedTuple

from .workspace import Workspace


class Component(NamedTuple):
    """The keys of some clauses in a workspace."""

    clauses: list[int]
    plain: list[int]


def components(work: Workspace) -> list[Component]:
    """The connected components of the constraint graph."""
    unseen = set(work.clauses), set(work.plain)
    reached: set[int] = set()
    found = []
    for kind, table in enumerate((list(work.clauses), list(work.plain))):
        for start in table:
            if start in unseen[kind]:
                members: tuple[list[int], list[int]] = [], []
                for member_kind, index in work.control.paced(_flood(work, kind, start, unseen, reached)):
                    members[member_kind].append(index)
                found.append(Component(sorted(members[0]), sorted(members[1])))
    return found


def _flood(
    work: Workspace, kind: int, start: int, unseen: tuple[set[int], set[int]], reached: set[int]
) -> Iterator[tuple[int, int]]:
    """Each clause that `start` leads to, as (kind, key): kind 0 is exactly-one and kind 1 is plain."""
    lists = [(0, work.occurs), (1, work.occurs_plain)] if work.plain else [(0, work.occurs)]
    unseen[kind].remove(start)
    stack = [(kind, start)]
    while stack:
        kind, index = stack.pop()
        yield kind, index
        if not unseen[0] and not unseen[1]:
            continue
        fresh = set(map(abs, work.plain[index] if kind else work.clauses[index])) - reached
        reached |= fresh
        literals = [*fresh, *[-variable for variable in fresh]]
        for kind, occurs in lists:
            neighbours = unseen[kind] & set().union(*filter(None, map(occurs.get, literals)))
            unseen[kind].difference_update(neighbours)
            stack += [(kind, neighbour) for neighbour in neighbours]
