"""What the Python strategies share: pausing, and recording with terms."""

from collections.abc import Generator
from random import Random

from ..._formula.terms import draw_leaves, expand, leaf_derivatives
from ..._formula.weights import Leaf, Weight, value_of
from ..._runtime.control import Control
from ..interface import Listener
from .indexed import Indexed

TERM_BYTES = 400  # for each recorded step, with the walk back through it


class Run:
    """A subclass does its work in `_steps`, which yields often and returns the count."""

    name: str

    def __init__(self, problem: Indexed) -> None:
        self.spent = 0.0
        self.nodes = self.leaves = self.cache_hits = 0
        self._problem = problem
        self._weights: list[Weight] = [
            Leaf(option, weight) if problem.settings.record and option not in problem.silent else weight
            for option, weight in enumerate(problem.weights)
        ]
        self._work: Generator[None, None, Weight] | None = None
        self._result: Weight = 0

    def advance(self, allowance: float) -> bool:
        limit = self.spent + allowance
        self._work = self._work or self._steps()
        try:
            while self.spent < limit:
                next(self._work)
                self._problem.listener()
                if self._problem.settings.record and self.nodes * TERM_BYTES > self._problem.settings.memory:
                    raise MemoryError
        except StopIteration as finished:
            self._result = finished.value
            return True
        return False

    def result(self) -> int:
        return value_of(self._result)

    def circuit(self) -> "Circuit":
        return Circuit(self._result, len(self._weights))

    def _steps(self) -> Generator[None, None, Weight]:
        raise NotImplementedError


class Circuit:
    def __init__(self, root: Weight, options: int) -> None:
        self._root, self._options = root, options

    def total(self) -> int:
        return value_of(self._root)

    def derivatives(self, listener: Listener) -> list[int]:
        found = leaf_derivatives([(self._root, 1)], Relay(listener))
        return [found.get(option, 0) for option in range(self._options)]

    def sample(self, count: int, seed: list[int], listener: Listener) -> list[list[int]]:
        samples: list[list[int]] = [[] for _ in range(count)]
        for option, takers in draw_leaves([(self._root, range(count))], Random(repr(seed)), Relay(listener)):
            for taker in takers:
                samples[taker].append(option)
        return samples

    def enumerate(self, count: int, turns: list[int]) -> tuple[list[list[int]], list[int]]:
        found = [expand([self._root], turns)]
        while turns and len(found) < count:
            found.append(expand([self._root], turns))
        return found, turns


class Relay(Control):
    """Passes each check on to a listener."""

    def __init__(self, listener: Listener) -> None:
        super().__init__()
        self._relayed = listener

    def check(self, share: float = 0.0) -> None:
        self._relayed()
