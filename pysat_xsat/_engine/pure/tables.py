"""Carrying out a schedule on dictionaries."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence

from ..._formula.weights import Weight
from ..interface import Fragment
from ..tuning import GROWTH
from .indexed import STEP
from .run import Run
from .schedule import Schedule
from .transition import Transition, places_for

ENTRY_BYTES = 220
Table = dict[int, Weight]  # the states of the items -> count


class Tables(Run):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule.problem)
        self.name = schedule.name
        self._schedule = schedule
        self.position = 0
        self._growth = GROWTH
        self._step_left = 0.0  # the work that the step under way still needs, at its pace so far
        self._places = places_for(schedule)

    def growth(self) -> float:
        return self._growth

    row_growth = growth

    def bulky_width(self) -> float:
        return math.inf

    def foresees_bulk(self) -> bool:
        return False

    def has_turned(self) -> bool:
        return False

    def turns_early(self) -> bool:
        return False

    def suspended_bytes(self) -> None:
        """Its tables stay where they are."""

    def suspend(self, until: int, fragments: int) -> list[bytes]:
        raise NotImplementedError

    def resume(self, begin: int, end: int, tables: Sequence[Sequence[Fragment]]) -> None:
        raise NotImplementedError

    def remaining(self) -> float:
        return max(self._step_left, self._schedule.work(self._growth, self.position))

    def progress(self) -> float:
        return self.position / len(self._schedule.steps)

    def _steps(self) -> Generator[None, None, Weight]:
        table: Table = {0: 1}
        largest = 64
        for position, step in enumerate(self._schedule.steps):
            self.position = position
            transition = Transition(self._schedule, self._places, step)
            choices = [(transition.key_of(option), self._weights[option]) for option in step.options]
            table = yield from self._multiply(
                transition, table, [(transition.key_of(None), 1), *choices] * bool(choices)
            )
            if len(table) > largest:
                largest, self._growth = len(table), min(1.2, math.log2(len(table)) / max(1, step.span))
        self.leaves = 1
        return table.get(0, 0)

    def _multiply(
        self, transition: Transition, left: Table, right: Iterable[tuple[int, Weight]]
    ) -> Generator[None, None, Table]:
        closing, exact, is_plain = transition.closing, transition.exact, transition.is_plain
        partners = defaultdict(list)  # by the closing exact items that they leave to the other table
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
                if (len(left) + len(product)) * ENTRY_BYTES > self._problem.settings.memory:
                    raise MemoryError
                yield
        self.spent, self._step_left = self.spent + STEP * (20 + unreported), 0.0
        yield
        return product
