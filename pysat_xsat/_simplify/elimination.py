"""Removing variables of plain clauses by resolution. That keeps the count if the others define the variable."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from .oracle import Oracle
from .workspace import Workspace

Clauses = set[frozenset[int]]
Proof = Callable[[int, Clauses], bool]
MOST_PAIRS = 400  # of clauses to resolve, for one variable
LONGEST = 12  # resolvent, unless a parent is as long


class Elimination:
    """Works on a copy of the plain clauses. A variable goes only if that makes them no more."""

    def __init__(self, work: Workspace, oracle: Oracle) -> None:
        self._work, self._oracle = work, oracle
        self._occurs: defaultdict[int, Clauses] = defaultdict(set)
        self.gone: list[int] = []
        for clause in work.control.paced(sorted(map(frozenset, work.plain.values()), key=len)):
            self._add(clause)

    def clauses(self) -> Clauses:
        return Clauses().union(*self._occurs.values())

    def run(self, candidates: Iterable[int], is_defined: Proof | None) -> None:
        """Hidden variables need no proof."""
        occurs, waiting = self._occurs, list(candidates)
        while waiting:
            before = len(self.gone)
            waiting.sort(key=lambda variable: len(occurs[variable]) * len(occurs[-variable]))
            waiting = [
                variable for variable in waiting if self._oracle.effort > 0 and not self._settles(variable, is_defined)
            ]
            if len(self.gone) == before:
                return

    def _settles(self, variable: int, is_defined: Proof | None) -> bool:
        """False if it is worth another try later."""
        self._work.control.check()
        positive, negative = self._occurs[variable], self._occurs[-variable]
        if not bool(is_defined) <= len(positive) * len(negative) <= MOST_PAIRS:
            return False
        self._oracle.effort -= 1e3 * len(positive) * len(negative)
        resolvents = Clauses()
        longest = max([LONGEST, *map(len, positive), *map(len, negative)])
        for first in positive:
            rest = first - {variable}
            opposite = {-literal for literal in rest}
            resolvents.update(rest | (second - {-variable}) for second in negative if opposite.isdisjoint(second))
        if not all(0 < len(clause) <= longest for clause in resolvents) or len(resolvents) > len(positive) + len(
            negative
        ):
            return False
        if not is_defined or is_defined(variable, positive | negative):
            for clause in [*positive, *negative]:
                self._remove(clause)
            for clause in sorted(resolvents, key=len):
                self._add(clause)
            self.gone.append(variable)
        return True

    def _add(self, clause: frozenset[int]) -> None:
        lists = sorted(map(self._occurs.__getitem__, clause), key=len)
        if any(other <= clause for own in lists[:-1] or lists for other in own):
            return
        self._oracle.effort -= 50 * sum(map(len, lists[:-1]))
        for other in list(filter(clause.issubset, lists[0])):
            self._remove(other)
        for own in lists:
            own.add(clause)

    def _remove(self, clause: frozenset[int]) -> None:
        for literal in clause:
            self._occurs[literal].remove(clause)
