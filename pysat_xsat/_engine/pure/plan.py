"""An order turned into steps on tables. A table maps the states of the items in its scope to a count."""

import math
from collections import Counter
from itertools import chain
from typing import NamedTuple

from ..._simplify import Kind
from .indexed import STEP, Indexed
from .twins import twin_classes


class Step(NamedTuple):
    """Multiplies two tables, each named by the step that made it. None is the table with only the empty state."""

    left: int | None
    right: int | None  # with None, the choice among `options`, or of none of them
    options: list[int]
    closing: list[int]  # items whose options are now all decided: they must be met, and leave the key
    scope: list[int]
    span: float  # it handles about 2^(growth * span) entries
    added: dict[int, tuple[int, int]]  # for each sum that changes: the least and most that the result's steps add
    floors: dict[int, int]  # the least that this step adds to each sum; keys hold what is added above that
    twins: list[list[int]]


class _Open(NamedTuple):
    """An unused table."""

    decided: Counter[int]  # how many options of each item
    added: dict[int, tuple[int, int]]


class Plan:
    def __init__(self, problem: Indexed, order: list[int], strategy: str) -> None:
        self.problem, self.name = problem, strategy
        self.steps: list[Step] = []
        self.totals: dict[int, tuple[int, int]] = {}  # what all steps add to each sum
        self.spent = 0.0
        self._open: dict[int, _Open] = {}
        self._holders: list[set[int]] = [set() for _ in problem.options_of]
        self._decided: set[int] = set()
        if problem.is_refuted:
            self._add(None, None, [])
            return
        passed: set[int] = set()
        for item in order:
            problem.listener()
            passed.add(item)
            options = [option for option in problem.options_of[item] if option not in self._decided]
            options = options if item < problem.exact else []
            waiting = passed.intersection([item, *chain.from_iterable(map(problem.items_of.__getitem__, options))])
            near = set[int]().union(*map(self._holders.__getitem__, waiting))
            table = self._gather(near if strategy == "tree" else set(self._open))
            if options:
                self._add(table, None, options, is_certain=len(options) == len(problem.options_of[item]))
        self._gather(set(self._open))
        if any(table.decided for table in self._open.values()) or len(self._decided) < sum(problem.live()):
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
        for table in sorted(tables, key=lambda table: len(self._open[table].decided)):
            joined = table if joined is None else self._add(table, joined, [])
        return joined

    def _add(self, left: int | None, right: int | None, options: list[int], is_certain: bool = False) -> int:
        problem = self.problem
        self._decided.update(options)
        decided = Counter(chain.from_iterable(map(problem.items_of.__getitem__, options)))
        added = {}
        for item in (item for item in decided if problem.rules[item].kind == Kind.SUM):
            amounts = [problem.options_of[item].get(option, 0) for option in options] + [0] * (not is_certain)
            added[item] = min(amounts), max(amounts)
            self.totals[item] = _plus(self.totals.get(item), added[item])
        floors, changing, widths = {item: least for item, (least, _) in added.items()}, set(added), []
        for table in (table for table in (left, right) if table is not None):
            earlier = self._open.pop(table)
            widths.append(self._width(earlier))
            changing |= added.keys() & earlier.added.keys()
            added |= {item: _plus(added.get(item), span) for item, span in earlier.added.items()}
            for item, count in earlier.decided.items():
                decided[item] += count
                self._holders[item].remove(table)
        closing = [item for item, count in decided.items() if count == len(problem.options_of[item])]
        changes, span = {item: added[item] for item in changing}, self._width(_Open(decided, added))
        span = span if right is None else (span + sum(widths) - len(closing)) / 2
        for item in closing:
            del decided[item]
            added.pop(item, None)
        for item in decided:
            self._holders[item].add(len(self.steps))
        twins = twin_classes(problem, decided, self._decided) if self.name == "sorted" else []
        twins = [[item for item in all_ if added.get(item) == added.get(all_[0])] for all_ in twins]
        for own in twins:  # k sorted fields of v values each have C(v + k - 1, k) states
            values = 2 ** self._width(_Open(Counter(own[:1]), {item: added[item] for item in own[:1] if item in added}))
            span += sum(math.log2((values + k - 1) / k / values) for k in range(1, len(own) + 1))
        self._open[len(self.steps)] = _Open(decided, added)
        self.steps.append(Step(left, right, options, closing, list(decided), span, changes, floors, twins))
        self.spent += STEP * (20 + 3 * len(decided))
        return len(self.steps) - 1

    def _width(self, table: _Open) -> float:
        rules = self.problem.rules
        rooms = (
            min(most - least, rules[item].high - least, most - rules[item].low)
            for item, (least, most) in table.added.items()
        )
        return len(table.decided) + sum(math.log2(1 + room) - 1 for room in rooms if room > 1)


def _plus(first: tuple[int, int] | None, second: tuple[int, int]) -> tuple[int, int]:
    return (first[0] + second[0], first[1] + second[1]) if first else second
