"""Copies of lists of literals, and what occurs in them. The kernel is quicker: see kernel/formula/binding.cpp."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain
from operator import countOf, iadd
from typing import Protocol, cast

from .._runtime.loading import compiled_module
from .limits import MAX_VARIABLE

Scopes = Iterable[Collection[int]]


class _Passes(Protocol):
    def distinct_literals(self, scopes: Scopes, /) -> list[int]: ...

    def shared_copy(self, clauses: Scopes, highest: int, /) -> tuple[list[Sequence[int]], list[int]] | None: ...

    def renamed(self, clauses: Scopes, literals: Mapping[int, int], /) -> list[Sequence[int]]: ...


def literals_of(scopes: Scopes) -> set[int]:
    kernel = cast(_Passes | None, compiled_module())
    return set(kernel.distinct_literals(scopes) if kernel else chain.from_iterable(scopes))


def variables_of(scopes: Scopes) -> set[int]:
    return set(map(abs, literals_of(scopes)))


def renamed(clauses: Iterable[Sequence[int]], literals: Mapping[int, int]) -> list[Sequence[int]]:
    """Literals with no new name stay."""
    if kernel := cast(_Passes | None, compiled_module()):
        return kernel.renamed(clauses, literals)
    return [tuple(map(literals.get, clause, clause)) for clause in clauses]


def checked_copy(clauses: Sequence[Sequence[int]]) -> tuple[list[Sequence[int]], set[int]] | None:
    """With its variables. None unless all literals are valid, and Python's own integers.

    The kernel makes equal literals one object. Scattered ones would slow every later pass threefold.
    """
    if kernel := cast(_Passes | None, compiled_module()):
        found = kernel.shared_copy(clauses, MAX_VARIABLE)
        return found and (found[0], set(map(abs, found[1])))
    copy: list[Sequence[int]] = list(map(tuple, clauses))
    literals: list[int] = reduce(iadd, copy, [])
    if countOf(map(type, literals), int) != len(literals):
        return None
    variables = set(map(abs, set(literals)))
    return None if 0 in variables or max(variables, default=0) > MAX_VARIABLE else (copy, variables)
