"""Whole passes over lists of literals. The kernel makes them if it is there: see kernel/formula/incidence.hpp."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence, Set
from itertools import compress
from operator import neg, not_
from typing import Protocol, TypeVar, cast

from .._runtime.control import Control
from .._runtime.loading import compiled_module
from .literals import Scopes

C = TypeVar("C", bound=Collection[int])
Listener = Callable[[], None]

GATE_CLAUSES = 4  # at most, for a gate with two inputs


class _Passes(Protocol):
    def component_numbers(
        self, scopes: Scopes, listener: Callable[[], None], only: Set[int] | None, /
    ) -> list[int]: ...

    def reducible(self, clauses: Scopes, listener: Listener, /) -> tuple[bool, list[int]]: ...


def component_numbers(scopes: Scopes, control: Control, only: Set[int] | None = None) -> list[int]:
    """The connected component of each scope, numbered from 0 in order of appearance. An empty scope is one itself.

    With `only`, no other variables connect.
    """
    if kernel := cast(_Passes | None, compiled_module()):
        return kernel.component_numbers(control.paced(scopes), control.check, only)
    parents: dict[int, int] = {}

    def root_of(variable: int) -> int:
        while (parent := parents.setdefault(variable, variable)) != variable:
            parents[variable] = variable = parents[parent]
        return variable

    members = []  # a variable of each scope; for an empty one, a number that is none
    for place, scope in enumerate(control.paced(scopes)):
        roots = {root_of(own) for own in map(abs, scope) if only is None or own in only}
        members.append(least := min(roots, default=~place))
        parents.update(dict.fromkeys(roots, least))
    numbers: dict[int, int] = {}
    return [numbers.setdefault(root_of(member), len(numbers)) for member in control.paced(members)]


def clusters_of(clauses: Sequence[C], variables: Set[int], control: Control) -> tuple[list[list[C]], list[C]]:
    """The clauses that these variables connect, and those that hold none."""
    literals = {*variables, *map(neg, variables)}
    is_outside = list(map(literals.isdisjoint, control.paced(clauses)))
    held, found = list(compress(clauses, map(not_, is_outside))), defaultdict[int, list[C]](list)
    for number, clause in zip(component_numbers(held, control, variables), control.paced(held)):
        found[number].append(clause)
    return list(found.values()), list(compress(clauses, is_outside))


def is_dense(cluster: Sequence[Collection[int]], wires: Set[int]) -> bool:
    """Its clauses are as short as those of gates with two inputs, but too many. So are those that add unary numbers."""
    return len(cluster) > GATE_CLAUSES * len(wires) and max(map(len, cluster)) <= 3


def reducible(clauses: Collection[Collection[int]], control: Control) -> tuple[bool, Sequence[int]]:
    """Whether Reduce's rules 8 to 11 may fit some variable, and the places of the clauses that 5 to 7 may fit.

    Each clause must have three variables or more, once each. Python would take as long to rule any out as to try
    the rules, so without the kernel none is.
    """
    if kernel := cast(_Passes | None, compiled_module()):
        return kernel.reducible(control.paced(clauses), control.check)
    return True, range(len(clauses))
