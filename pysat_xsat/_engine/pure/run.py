"""What the Python methods have in common: pausing, and recording with terms."""

from collections.abc import Generator, Sequence

from ..._formula.terms import nodes_for
from ..._formula.weights import Weight, as_number
from .gates import Circuit
from .indexed import Indexed

TERM_BYTES = 400  # for each recorded step, with the walk back through it


class Run:
    """A subclass does its work in `_steps`, which yields often and returns the count."""

    name: str

    def __init__(self, problem: Indexed) -> None:
        self.spent = 0.0
        self.nodes = self.leaves = self.cache_hits = 0
        self._problem = problem
        self._weights: Sequence[Weight] = problem.given.leaves() if problem.settings.record else problem.weights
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
        return as_number(self._result)

    def circuit(self) -> Circuit:
        circuit, listener = Circuit(len(self._weights), self._problem.settings.memory), self._problem.listener
        circuit.close(nodes_for([self._result], circuit, listener)[0], listener)
        return circuit

    def _steps(self) -> Generator[None, None, Weight]:
        raise NotImplementedError
