""" "sweep" and "tree": carrying out a plan on dictionaries."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable

from ..._formula.weights import Weight
from ..tuning import GROWTH
from .indexed import STEP
from .plan import Plan, Step
from .run import Run

ENTRY_BYTES = 220
Table = dict[int, Weight]  # covered items as bits -> count


class Tables(Run):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.problem)
        self.name = "tree" if plan.is_tree else "sweep"
        self._plan = plan
        self._next = 0
        self._growth = GROWTH
        self._held = 0  # entries in the tables that are still needed
        self._bit = _bits_for_items(plan)

    def growth(self) -> float:
        return self._growth

    def remaining(self) -> float:
        return self._plan.work(self._growth, self._next)

    def share(self) -> float:
        return self._next / len(self._plan.steps)

    def _mask(self, items: Iterable[int]) -> int:
        return sum(map(self._bit.__getitem__, items))

    def _steps(self) -> Generator[None, None, Weight]:
        tables: dict[int | None, Table] = {}
        largest = 64
        for index, step in enumerate(self._plan.steps):
            self._next = index
            left = tables.pop(step.left, {0: 1})
            right = tables.pop(step.right, {})
            choices = [(self._mask(self._problem.items_of[option]), self._weights[option]) for option in step.options]
            product = yield from self._multiply(step, left, [(0, 1), *choices] if choices else right.items())
            tables[self._next] = product
            self._held += len(product) - len(left) - len(right)
            if len(product) > largest:
                largest, self._growth = len(product), math.log2(len(product)) / len(step.scope)
        self.leaves = 1
        return tables[self._next].get(0, 0)

    def _multiply(self, step: Step, left: Table, right: Iterable[tuple[int, Weight]]) -> Generator[None, None, Table]:
        closing = self._mask(step.closing)
        exact = self._mask(item for item in step.closing + step.scope if item < self._problem.exact)
        partners = defaultdict(list)  # by the closing exact items that they leave to the other side
        for key, weight in right:
            partners[closing & exact & ~key].append((key, weight))
        product: Table = {}
        unreported = 0
        for key, value in left.items():
            fitting = partners.get(key & closing & exact, ())
            taken = key & exact
            for other, weight in fitting:
                if not other & taken and (union := key | other) & closing == closing:
                    union ^= closing
                    product[union] = product.get(union, 0) + value * weight
                    self.nodes += 1
            unreported += 2 + len(fitting)
            if unreported > 2000:
                self.spent, unreported = self.spent + STEP * unreported, 0
                if (self._held + len(product)) * ENTRY_BYTES > self._problem.settings.memory:
                    raise MemoryError
                yield
        self.spent += STEP * (20 + unreported)
        yield
        return product


def _bits_for_items(plan: Plan) -> dict[int, int]:
    """From the last step back, a closing item takes a bit that the rest of its step does not use."""
    bit: dict[int, int] = {}
    for step in reversed(plan.steps):
        used = sum(map(bit.__getitem__, step.scope))
        for item in step.closing:
            bit[item] = ~used & (used + 1)
            used |= bit[item]
    return bit
