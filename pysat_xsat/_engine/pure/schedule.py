"""An order turned into the steps of a sweep. Its table maps the states of the items in its scope to a count."""

import math
from collections import Counter
from itertools import chain
from typing import NamedTuple

from ..._simplify import Kind
from ..interface import Cut
from .indexed import STEP, Indexed
from .twins import twin_classes


class Step(NamedTuple):
    """Chooses one of the options, or none of them. With no options it leaves no state."""

    options: list[int]
    closing: list[int]  # items whose options are now all decided: they must be met, and leave the key
    scope: list[int]
    span: float  # it handles about 2^(growth * span) entries
    added: dict[int, tuple[int, int]]  # for each sum that changes: the least and most that the steps so far add
    floors: dict[int, int]  # the least that this step adds to each sum; keys hold what is added above that
    twins: list[list[int]]


class Schedule:
    def __init__(self, problem: Indexed, order: list[int], method: str) -> None:
        self.problem, self.name = problem, method
        self.steps: list[Step] = []
        self.totals: dict[int, tuple[int, int]] = {}  # what the steps so far add to each sum
        self.spent = 0.0
        self._open = Counter[int]()  # how many options of each item in the key are decided
        self._decided: set[int] = set()
        if problem.is_refuted:
            self._add([], is_certain=False)
            return
        for item in order:
            problem.listener()
            options = [option for option in problem.options_of[item] if option not in self._decided]
            if options and item < problem.exact:
                self._add(options, is_certain=len(options) == len(problem.options_of[item]))
        if self._open or len(self._decided) < sum(problem.live()):
            self.steps = []

    def length(self) -> int:
        return len(self.steps)

    def width_after(self, step: int) -> float:
        return self.steps[step].span

    def width(self, end: int) -> float:
        return max((step.span for step in self.steps[:end]), default=0.0)

    def stage_end(self, begin: int, kept_bits: int) -> int:
        return begin  # no table is handed on

    def work(self, growth: float, start: int = 0) -> float:
        if not self.steps:
            return math.inf
        sizes = ((2 + len(step.options)) * 2 ** min(900, growth * step.span) for step in self.steps[start:])
        return STEP * sum(20 + size for size in sizes)

    def cuts(self) -> list[Cut]:
        """At most one: the options of an item before the widest table, and those after it."""
        peak = max(range(len(self.steps)), key=lambda at: len(self.steps[at].scope))
        before = set(chain.from_iterable(step.options for step in self.steps[: peak + 1]))
        lifetimes = Counter(chain.from_iterable(step.scope for step in self.steps))
        exact = (item for item in self.steps[peak].scope if item < self.problem.exact)
        item = max(exact, key=lifetimes.__getitem__, default=None)
        options = set() if item is None else set(self.problem.options_of[item])
        return [(sorted(options & before), sorted(options - before))] if options & before else []

    def _add(self, options: list[int], is_certain: bool) -> None:
        problem, floors = self.problem, {}
        self._decided.update(options)
        touched = Counter(chain.from_iterable(map(problem.items_of.__getitem__, options)))
        for item in (item for item in touched if problem.rules[item].kind == Kind.SUM):
            amounts = [problem.options_of[item].get(option, 0) for option in options] + [0] * (not is_certain)
            (least, most), floors[item] = self.totals.get(item, (0, 0)), min(amounts)
            self.totals[item] = least + min(amounts), most + max(amounts)
        self._open.update(touched)
        span = sum(map(self._width, self._open))
        closing = [item for item in touched if self._open[item] == len(problem.options_of[item])]
        for item in closing:
            del self._open[item]
        twins = twin_classes(problem, self._open, self._decided) if self.name == "sorted" else []
        twins = [[item for item in own if self.totals.get(item) == self.totals.get(own[0])] for own in twins]
        for own in twins:  # k sorted fields of v values each have C(v + k - 1, k) states
            values = 2 ** self._width(own[0])
            span += sum(math.log2((values + k - 1) / k / values) for k in range(1, len(own) + 1))
        added = {item: self.totals[item] for item in floors}
        self.steps.append(Step(options, closing, list(self._open), span, added, floors, twins))
        self.spent += STEP * (20 + 3 * len(self._open))

    def _width(self, item: int) -> float:
        if item not in self.totals:
            return 1.0
        (least, most), (_, low, high) = self.totals[item], self.problem.rules[item]
        return math.log2(1 + max(1, min(most - least, high - least, most - low)))
