"""The clauses that no node of a diagram has evaluated yet. The kernel has it too: diagrams/ownership.hpp.

A node *owns* a hidden variable once it has a best value for it in each state: the one that clauses force, or the one
that can do no harm, because all clauses that want the other are met. So that value loses no model of the inputs.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import IntEnum
from itertools import chain, filterfalse
from operator import neg
from typing import cast

from .._engine import native_kernel
from .._formula.literals import Scopes
from .effort import Effort
from .table import MOST_BYTES, Members, Table, Wires

Ready = dict[int, list[int]]  # an unowned literal -> the clauses that lack only it


class Reach(IntEnum):
    """Which variables a node may own. The nearer ones go first, or it would take those of a neighbour."""

    GATES = 0  # not those that only clauses of two force, nor those that follow only from unforced ones
    FORCED = 1  # not the latter
    ALL = 2
    FIRST = 3  # only those that its own wires force at once


class OpenClauses:
    """A *wire* is a variable of a node that an open clause holds. Tautologies are left out."""

    def __init__(self, clauses: Scopes, hidden: set[int], most_bytes: int, spend: Callable[..., None]) -> None:
        self._open = {at: own for at, own in enumerate(map(frozenset, clauses)) if own.isdisjoint(map(neg, own))}
        self._unowned = {*hidden, *map(neg, hidden)}  # both literals of each
        self._most_bytes, self._spend = most_bytes, spend
        self._occurs = defaultdict[int, set[int]](set)
        for index, clause in self._open.items():
            spend()
            for literal in clause:
                self._occurs[literal].add(index)

    def __len__(self) -> int:
        return len(self._open)

    def clauses(self) -> list[Collection[int]]:
        return list(self._open.values())

    def unowned(self) -> list[int]:
        return [literal for literal in self._unowned if literal > 0]

    def held(self, variables: Iterable[int]) -> list[int]:
        return [variable for variable in variables if self._occurs.get(variable) or self._occurs.get(-variable)]

    def number_holding(self, variables: Collection[int]) -> int:
        return len(self._holding(variables))

    def drop_pure(self) -> None:
        """A hidden variable that has only one sign meets its clauses for nothing."""
        pending = self.unowned()
        while pending:
            variable = pending.pop()
            if variable in self._unowned and not (self._occurs[variable] and self._occurs[-variable]):
                self._spend()
                self._unowned -= {variable, -variable}
                for index in self._holding([variable]):
                    pending += map(abs, self._open[index])
                    self._drop(index)

    def partners(self, wires: Collection[int]) -> tuple[dict[int, int], bool]:
        """How many nearly ready clauses they share with each other wire. Failing any, loosely: their last variables."""
        found, last = Counter[int](), set[int]()
        for is_loose, variables in ((False, wires), (True, last)):
            indices = self._holding(variables)
            self._spend(clauses=len(indices))
            unowned, clauses = self._unowned, map(self._open.__getitem__, indices)
            literals = list(chain.from_iterable(clause for clause in clauses if len(clause & unowned) < 2))
            last.update(map(abs, unowned.intersection(literals)))
            found.update(filterfalse(set(wires).__contains__, map(abs, filterfalse(unowned.__contains__, literals))))
            if found:
                return found, is_loose
        return found, True

    def decide(
        self, lines: int, by_line: Wires, width: int, by_place: Wires, reach: Reach, most_states: int
    ) -> tuple[Members, Wires]:
        """Owns variables in the table of two nodes, closes the clauses that it then decides, and merges its rows."""
        table = Table(lines, by_line, width, by_place, self._most_bytes, self._spend)
        wires = self.held(self._evaluate(table, [*by_line, *by_place], reach))
        members, bits = table.states(wires, most_states)
        return members, dict(zip(wires, bits))

    def _evaluate(self, table: Table, variables: list[int], reach: Reach) -> list[int]:
        """Returns them with those that it owns."""
        known, unowned, ready = {*variables, *map(neg, variables)}, self._unowned, defaultdict[int, list[int]](list)
        chosen: set[int] = set()  # both literals of the variables that were not forced
        indices, pending, given = self._holding(variables), dict[int, None](), len(variables)
        while True:
            self._spend(clauses=len(indices))
            for index in indices:
                clause = self._open[index]
                if not (missing := clause - known):
                    table.exclude(clause)
                    self._drop(index)
                elif len(missing) == 1 and missing <= unowned:
                    (literal,) = missing
                    ready[literal].append(index)
                    pending[abs(literal)] = None
            if reach == Reach.FIRST and len(variables) > given:
                return variables
            owned: list[int] = []
            while pending and not owned and reach != Reach.FIRST:
                variable, _ = pending.popitem()
                if self._own_harmless(variable, table, ready, set() if reach == Reach.ALL else chosen):
                    owned = [variable]
            if not (owned := owned or self._own_forced(table, ready, reach)):
                return variables
            variables += owned
            known.update(owned, map(neg, owned))
            unowned.difference_update(owned, map(neg, owned))
            indices = self._holding(owned)

    def _own_harmless(self, variable: int, table: Table, ready: Ready, chosen: set[int]) -> bool:
        """Its value must follow from more than the `chosen` variables, which it then joins."""
        for literal in (variable, -variable):
            if len(ready[literal]) < len(self._occurs[literal]):
                continue
            if not ready[literal] or any(chosen.isdisjoint(self._open[at]) for at in ready[literal]):
                table.define(literal, map(self._open.__getitem__, ready[literal]))
                for index in ready[literal]:
                    self._drop(index)  # it is met by the choice
                chosen.update((variable, -variable))
                return True
        return False

    def _own_forced(self, table: Table, ready: Ready, reach: Reach) -> list[int]:
        """The digits of a unary number are forced through each other, so clauses of two are followed."""
        wanted = {literal for literal, indices in ready.items() if indices and literal in self._unowned}
        gates = {literal for literal in wanted if any(len(self._open[at]) > 2 for at in ready[literal])}
        near = set(map(abs, gates if reach == Reach.GATES else wanted))
        is_opposed = not wanted.isdisjoint(map(neg, wanted))
        if near and is_opposed and (owned := self._define_forced(table, ready, wanted, near)):
            return owned
        # No clause reaches a digit between two sums that the node can have. It is squeezed from above and below.
        pushed = wanted if reach in (Reach.FORCED, Reach.FIRST) else gates
        if not min(pushed, default=0) < 0 < max(pushed, default=0):
            return []
        implied = self._implied(wanted)
        squeezed = {literal for literal in implied if literal > 0 and -literal in implied}
        return self._define_forced(table, ready, implied, squeezed) if squeezed else []

    def _define_forced(self, table: Table, ready: Ready, wanted: set[int], candidates: set[int]) -> list[int]:
        literals = {*wanted, *map(neg, wanted)}
        causes: dict[int, list[int]] = {literal: [] for literal in literals}
        self._spend(len(indices := self._holding(wanted)))
        for first, second in (pair for at in indices if len(pair := self._open[at]) == 2 and pair <= literals):
            causes[first].append(-second)
            causes[second].append(-first)
        needs = ((own, map(self._open.__getitem__, ready[own]), causes[own]) for own in _causes_first(causes))
        return table.define_forced(needs, candidates)

    def _implied(self, literals: set[int]) -> set[int]:
        """They, and the unowned literals that follow from them by clauses of two."""
        implied, latest = set(literals), literals
        while latest:
            indices = [at for literal in latest for at in self._occurs[-literal]]
            self._spend(len(indices))
            pairs = (clause for clause in map(self._open.__getitem__, indices) if len(clause) == 2)
            effects = (effect for a, b in pairs for cause, effect in ((-a, b), (-b, a)) if cause in latest)
            latest = self._unowned.intersection(effects) - implied
            implied |= latest
        return implied

    def _drop(self, index: int) -> None:
        for literal in self._open.pop(index):
            self._occurs[literal].remove(index)

    def _holding(self, variables: Collection[int]) -> set[int]:
        return set(chain.from_iterable(map(self._occurs.__getitem__, chain(variables, map(neg, variables)))))


def _causes_first(causes: dict[int, list[int]]) -> Iterator[int]:
    """Each literal after its causes, but for cycles."""
    seen, stack = set[int](), [(literal, False) for literal in causes]
    while stack:
        literal, is_done = stack.pop()
        if is_done:
            yield literal
        elif literal not in seen:
            seen.add(literal)
            stack += [(literal, True), *((cause, False) for cause in causes[literal])]


def open_clauses(clauses: Scopes, hidden: set[int], effort: Effort) -> OpenClauses:
    kind = cast(type[OpenClauses], getattr(native_kernel(), "OpenClauses", OpenClauses))
    return kind(effort.control.paced(clauses), hidden, MOST_BYTES, effort.spend)
