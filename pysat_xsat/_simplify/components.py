"""Splitting a formula into parts that share no variable."""

from collections.abc import Collection, Iterator, Mapping
from itertools import chain, repeat
from operator import neg
from typing import NamedTuple

from .workspace import Workspace


class Component(NamedTuple):
    """The keys of some constraints in a workspace."""

    clauses: list[int]
    plain: list[int]
    aggregates: list[int]


def components(work: Workspace) -> list[Component]:
    """The connected components of the constraint graph."""
    groups = _connected_groups(work)
    if not work.plain and not work.aggregates:
        return [Component(sorted(clauses), [], []) for clauses in groups]
    home: dict[int, set[int]] = {}  # literal -> both literals of each variable that it is known to be connected to
    for clauses in groups:
        literals = set(work.control.paced(chain.from_iterable(map(work.clauses.__getitem__, clauses))))
        literals.update(list(map(neg, literals)))
        home.update(dict.fromkeys(literals, literals))
    tables: list[Mapping[int, Collection[int]]] = [
        work.clauses,
        work.plain,
        {index: aggregate.literals for index, aggregate in work.aggregates.items()},
    ]
    for scope in work.control.paced(chain.from_iterable(table.values() for table in tables[1:])):
        known = home.get(next(iter(scope)))
        if known is None or not known.issuperset(scope):
            _connect(scope, home)
            if len(home[next(iter(scope))]) == 2 * len(work.variables):
                return [Component(*map(list, tables))]
    found: dict[int, Component] = {}
    for kind, table in enumerate(tables):
        for index, scope in work.control.paced(table.items()):
            name = id(home[next(iter(scope))])
            (found.get(name) or found.setdefault(name, Component([], [], [])))[kind].append(index)
    return list(found.values())


def _connected_groups(work: Workspace) -> Iterator[list[int]]:
    """Exactly-one clauses have occurrence lists, so a search can take a whole level at a time."""
    unreached, crossed, paced = set(work.clauses), set[int](), work.control.paced
    for start in filter(unreached.__contains__, work.clauses):
        unreached.remove(start)
        found, level = [start], {start}
        while level and unreached:
            fresh = set(paced(chain.from_iterable(map(work.clauses.__getitem__, level)))) - crossed
            crossed.update(both := [*fresh, *map(neg, fresh)])
            level = unreached.intersection(paced(chain.from_iterable(filter(None, map(work.occurs.get, both)))))
            unreached -= level
            found += level
        yield found


def _connect(scope: Collection[int], home: dict[int, set[int]]) -> None:
    """The smaller sets join the largest, so that no literal moves often."""
    largest = max(map(home.get, scope, repeat(set[int]())), key=len)
    for literal in scope:
        if literal not in largest:
            joining = home.get(literal) or (literal, -literal)
            largest.update(joining)
            for member in joining:
                home[member] = largest
