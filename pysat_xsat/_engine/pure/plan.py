"""An order turned into steps on tables. A table maps the covered items among its scope to a count."""

import math
from collections import Counter
from itertools import chain
from typing import NamedTuple

from .indexed import STEP, Indexed


class Step(NamedTuple):
    """Multiplies two tables, each named by the step that made it. None is the table with only the empty state."""

    left: int | None
    right: int | None  # with None, the choice among `options`, or of none of them
    options: list[int]
    closing: list[int]  # items whose options are now all decided: they must be covered, and leave the key
    scope: list[int]
    span: float  # it handles about 2^(growth * span) entries


class Plan:
    def __init__(self, problem: Indexed, order: list[int], tree: bool) -> None:
        self.is_tree = tree
        self.steps: list[Step] = []
        self.spent = 0.0
        self.problem = problem
        self._open: dict[int, Counter[int]] = {}  # unused tables: how many options of each item they have decided
        self._holders: list[set[int]] = [set() for _ in problem.options_of]
        decided: set[int] = set()
        if [] in problem.options_of:  # such an item would never enter a scope; closing it at once leaves no state
            self.steps = [Step(None, None, [], [problem.options_of.index([])], [], 0)]
            return
        for item in order:
            problem.listener()
            table = self._gather(self._holders[item] if tree else set(self._open))
            options = [option for option in problem.options_of[item] if option not in decided]
            if options and item < problem.exact:
                decided.update(options)
                self._add(table, None, options)
        self._gather(set(self._open))
        if any(self._open.values()) or len(decided) < sum(problem.live()):
            self.steps = []

    def work(self, growth: float, start: int = 0) -> float:
        if not self.steps:
            return math.inf
        sizes = ((2 + len(step.options)) * 2 ** min(900, growth * step.span) for step in self.steps[start:])
        return STEP * sum(20 + size for size in sizes)

    def cut(self) -> tuple[list[int], list[int]]:
        """Two sets of options, each the rest of one item, on either side of the widest table."""
        peak = max(self.steps, key=lambda step: len(step.scope))
        inside, pending = set(), [peak]
        while pending:
            step = pending.pop()
            inside.update(step.options)
            pending += [self.steps[table] for table in (step.left, step.right) if table is not None]
        lifetimes = Counter(chain.from_iterable(step.scope for step in self.steps))
        item = max((item for item in peak.scope if item < self.problem.exact), key=lifetimes.__getitem__, default=None)
        options = set() if item is None else set(self.problem.options_of[item])
        return sorted(options & inside), sorted(options - inside)

    def _gather(self, tables: set[int]) -> int | None:
        joined = None
        for table in sorted(tables, key=lambda table: len(self._open[table])):
            joined = table if joined is None else self._add(table, joined, [])
        return joined

    def _add(self, left: int | None, right: int | None, options: list[int]) -> int:
        shares = Counter(chain.from_iterable(map(self.problem.items_of.__getitem__, options)))
        widths = []
        for table in {left, right} - {None}:
            assert table is not None
            widths.append(len(self._open[table]))
            for item, decided in self._open.pop(table).items():
                shares[item] += decided
                self._holders[item].remove(table)
        closing = [item for item, decided in shares.items() if decided == len(self.problem.options_of[item])]
        span = len(shares) if right is None else (len(shares) + sum(widths) - len(closing)) / 2
        for item in closing:
            del shares[item]
        for item in shares:
            self._holders[item].add(len(self.steps))
        self._open[len(self.steps)] = shares
        self.steps.append(Step(left, right, options, closing, list(shares), span))
        self.spent += STEP * (20 + 3 * len(shares))
        return len(self.steps) - 1
