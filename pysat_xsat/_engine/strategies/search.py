"""Depth first with propagation, components and a cache, following the conflicts. It accepts every problem."""

from .. import tuning
from ..interface import Run
from .strategy import Strategy
from .walking import fits_bitsets


class Search(Strategy):
    name = "search"

    def start_up(self) -> float:
        return super().start_up() * (10 if fits_bitsets(self.job) else 1)

    def advance(self, allowance: float) -> Run | None:
        return self._continue(self.run or self.job.loaded.walk(self.name, []), allowance)

    def estimate(self) -> float:
        """A random descent says nothing where components and the cache do the work."""
        return self.spent * tuning.BLIND[fits_bitsets(self.job)]
