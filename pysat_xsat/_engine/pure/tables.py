"""Carrying out a plan on dictionaries."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable

from ..._formula.weights import Weight
from ..tuning import GROWTH
from .indexed import STEP
from .plan import Plan
from .run import Run
from .transition import Transition, places_for

ENTRY_BYTES = 220
Table = dict[int, Weight]  # the states of the items -> count


class Tables(Run):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.problem)
        self.name = plan.name
        self._plan = plan
        self._next = 0
        self._growth = GROWTH
        self._step_left = 0.0  # the work that the step under way still needs, at its pace so far
        self._held = 0  # entries in the tables that are still needed
        self._places = places_for(plan)

    def growth(self) -> float:
        return self._growth

    def remaining(self) -> float:
        return max(self._step_left, self._plan.work(self._growth, self._next))

    def share(self) -> float:
        return self._next / len(self._plan.steps)

    def _steps(self) -> Generator[None, None, Weight]:
        tables: dict[int | None, Table] = {}
        largest = 64
        for index, step in enumerate(self._plan.steps):
            self._next = index
            left = tables.pop(step.left, {0: 1})
            right = tables.pop(step.right, {})
            transition = Transition(self._plan, self._places, step)
            choices = [(transition.key_of(option), self._weights[option]) for option in step.options]
            rows = [(transition.key_of(None), 1), *choices] if choices else right.items()
            product = yield from self._multiply(transition, left, rows)
            tables[self._next] = product
            self._held += len(product) - len(left) - len(right)
            if len(product) > largest:
                largest, self._growth = len(product), min(1.2, math.log2(len(product)) / max(1, step.span))
        self.leaves = 1
        return tables[self._next].get(0, 0)

    def _multiply(
        self, transition: Transition, left: Table, right: Iterable[tuple[int, Weight]]
    ) -> Generator[None, None, Table]:
        closing, exact, is_plain = transition.closing, transition.exact, transition.is_plain
        partners = defaultdict(list)  # by the closing exact items that they leave to the other side
        for key, weight in right:
            partners[closing & exact & ~key].append((key, weight))
        product: Table = {}
        unreported, before = 0, self.spent
        for done, (key, value) in enumerate(left.items(), 1):
            fitting = partners.get(key & closing & exact, ())
            taken = key & exact
            for other, weight in fitting:
                if other & taken:
                    continue
                if is_plain:
                    union = (key | other) ^ closing if (key | other) & closing == closing else None
                else:
                    union, unreported = transition.combined(key, other), unreported + 8
                if union is not None:
                    product[union] = product.get(union, 0) + value * weight
                    self.nodes += 1
            unreported += 2 + len(fitting)
            if unreported > 2000:
                self.spent, unreported = self.spent + STEP * unreported, 0
                self._step_left = (self.spent - before) * (len(left) - done) / done
                if (self._held + len(product)) * ENTRY_BYTES > self._problem.settings.memory:
                    raise MemoryError
                yield
        self.spent, self._step_left = self.spent + STEP * (20 + unreported), 0.0
        yield
        return product
