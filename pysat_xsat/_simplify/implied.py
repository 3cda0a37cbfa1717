"""What a formula implies, found by an oracle: its backbone, its equivalent literals, and shorter clauses.

None of it changes the models, so weights, projections and every query pass through.
"""

from collections import defaultdict
from random import Random

from .oracle import Oracle
from .workspace import Workspace


class Implied:
    """Models rule out guesses: bit i of a literal's `truths` is its value in model i."""

    def __init__(self, work: Workspace, oracle: Oracle) -> None:
        self._work, self._oracle = work, oracle
        self._random = Random(0)
        self._variables = sorted(work.variables)
        self._truths = dict.fromkeys(oracle.names, 0)
        self._all = 0
        self.units: list[int] = []
        self.equal: list[tuple[int, int]] = []
        self.shortened: dict[int, list[int]] = {}

    def find_backbone(self) -> None:
        """This takes in the failed literals, which are the part of the backbone that propagation shows."""
        for variable in self._variables:
            for literal in (variable, -variable):
                if self._oracle.effort > 0 and self._follows([literal]):
                    self.units.append(literal)
                    break

    def find_equivalences(self) -> None:
        known = set(map(abs, self.units))
        classes = [[x if self._truths[x] & 1 else -x for x in self._variables if x not in known]]
        while classes and self._oracle.effort > 0:
            alike = defaultdict(list)
            for literal in classes.pop():
                alike[self._truths[literal]].append(literal)
            for *others, last in alike.values():
                if others and self._follows([last, -others[-1]]) and self._follows([-last, others[-1]]):
                    self.equal.append((last, others[-1]))
                elif others and self._truths[last] != self._truths[others[-1]]:
                    others.append(last)
                classes += [others] * (len(others) > 1)

    def vivify(self) -> None:
        """Drops each literal of a plain clause that the formula does without."""
        true = set(self.units)
        for index, clause in self._work.control.paced(self._work.plain.items()):
            if self._oracle.effort <= 0:
                return
            if len(clause) > 2 and true.isdisjoint(clause):
                kept = sorted(clause)
                for literal in kept[:]:
                    if len(kept) > 2 and self._follows(rest := [other for other in kept if other != literal]):
                        kept = self.shortened[index] = rest

    def _follows(self, clause: list[int]) -> bool:
        met = 0
        for literal in clause:
            met |= self._truths[literal]
        if met != self._all:
            return False
        names, oracle = self._oracle.names, self._oracle
        is_refuted = oracle.refutes([-names[literal] for literal in clause])
        if is_refuted:
            oracle.add(map(names.__getitem__, clause))
        elif is_refuted is not None:
            self._note(oracle.model())
        return bool(is_refuted)

    def _note(self, model: list[int]) -> None:
        truths, bit = self._truths, self._all + 1
        for variable, value in zip(self._variables, model):  # the oracle numbers them in this order
            truths[variable if value > 0 else -variable] |= bit
        self._all |= bit
        self._oracle.effort -= 100 * len(self._variables)
        self._oracle.prefer([-value if self._random.random() < 0.5 else value for value in model])
