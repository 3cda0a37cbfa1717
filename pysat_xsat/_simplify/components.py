"""Splitting a formula into parts that share no variable."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from .workspace import Workspace


class Component(NamedTuple):
    """The keys of some constraints in a workspace."""

    clauses: list[int]
    plain: list[int]
    sides: list[int]


def components(work: Workspace) -> list[Component]:
    """The connected components of the constraint graph, each flooded a whole front at a time."""
    scopes: list[Mapping[int, Collection[int]]] = [
        work.clauses,
        work.plain,
        {index: side.literals for index, side in work.sides.items()},
    ]
    unseen = [set(table) for table in scopes]
    kinds = [kind for kind in enumerate((work.occurs, work.occurs_plain, work.occurs_side)) if scopes[kind[0]]]
    reached: set[int] = set()
    found = []
    for table, waiting in zip(scopes, unseen):
        for start in filter(waiting.__contains__, table):
            members = Component([], [], [])
            front = set(table[start])
            while front and any(unseen):
                work.control.check()
                front = front.union([-literal for literal in front]) - reached
                reached |= front
                following: set[int] = set()
                for kind, occurs in kinds:
                    met = unseen[kind] & set().union(*filter(None, map(occurs.get, front)))
                    unseen[kind] -= met
                    members[kind].extend(met)
                    following.update(*map(scopes[kind].__getitem__, met))
                front = following
            found.append(Component(*map(sorted, members)))
    return found
