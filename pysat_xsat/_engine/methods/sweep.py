"""One table, from the states of a frontier to their counts, moves across the problem. For narrow problems."""

from collections import Counter
from itertools import chain

from ..._simplify import Kind
from .. import tuning
from ..job import Job
from ..problem import Problem
from .tables import TableMethod


class Sweeping(TableMethod):
    """A method whose order is a sweep's."""

    _round = _beams = 0
    _greedy_work = 1.0

    def _improve_order(self, effort: float) -> None:
        """Beams find the broad shape and annealing the detail. Fresh starts take turns with polishing the best."""
        loaded, items, order = self.job.loaded, self.job.problem.length, self.order
        if self._round % 3 < 2 or not order:
            affordable = effort / self._greedy_work if self._beams % 4 > 1 else 2
            fitting = self.job.context.memory // 8 // (24 * items + 400)  # the bytes of one prefix
            beam = int(max(1, min(fitting, affordable if self._beams else 1)))
            order, spent = loaded.sweep_order(beam, self._beams)
            self.consider((order, spent))
            self._greedy_work, self._beams = max(1.0, spent / beam), self._beams + 1
            effort -= spent / 2
        if self._round and order:
            effort = max(effort, tuning.ORDERING * items)
            order, spent = loaded.annealed_order(order, effort, self._round // 3)
            self.consider((order, max(spent, effort)))  # with nothing to move it spends none, and rounds would not grow
        self._round += 1


class Sweep(Sweeping):
    name = "sweep"

    def start_up(self) -> float:
        """Its first turn only tries a straight front. A greedy order rates the items near each one's neighbours."""
        if self._round or not self.spent:
            return super().start_up()
        problem, size = self.job.problem, self.job.size
        length, degree = size / problem.length, size / len(problem.weights)
        near = min(problem.length, (length * (degree - 1)) ** 2)
        return min(problem.length * (1 + near) * (40 + 10 * length), 45 * super().start_up())

    def find_orders(self, effort: float) -> None:
        if self.spent:
            self._improve_order(effort)
            return
        self.consider(self.job.loaded.level_order())
        if nested := _nested_order(self.job.problem):
            self.consider((nested, float(self.job.size)))

    def is_planning_due(self, is_last_chance: bool = False) -> bool:
        if self._round:
            return super().is_planning_due(is_last_chance)
        return self.start_up() < tuning.PLANNING * self.left()

    def estimate(self) -> float:
        return super().estimate() if self._round else min(self.left(), tuning.UNTRIED * self.start_up())


def _nested_order(problem: Problem) -> list[int]:
    """If many sums extend one another, it starts where they all do. The other planners would open one at a time."""
    sums = [own.literals for own in problem.aggregates if own.kind == Kind.SUM]
    uses = Counter(max(literal, ~literal) for literal in chain.from_iterable(sums))
    if len(set(uses.values())) < 3 or max(uses.values()) ** 2 < 4 * len(sums):
        return []
    return sorted(range(problem.exact), key=lambda item: -max(map(uses.__getitem__, problem.items[item])))


class Subsets(Sweep):
    """A sweep over the sets of frontier states that the shown variables allow. For narrow, projected problems."""

    name = "subsets"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return cls.name in job.context.kernel.METHODS and 0 < len(job.problem.hidden) < job.problem.exact

    def estimate(self) -> float:
        """The schedule knows only the states, of which there are far fewer than sets."""
        return self.run.remaining() if self.run else super().estimate()

    def forecast(self) -> float | None:
        return None  # its sets cannot be handed on, so a plan would be one unit that nothing can stop or slice
