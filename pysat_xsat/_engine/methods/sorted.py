"""A sweep that sorts the states of interchangeable parts, to keep one of a kind.

They are single items, such as the columns of a matrix, or else whole blocks, such as the nurses of a roster.
"""

from .. import tuning
from ..interface import Order
from ..job import Job
from .sweep import Sweep, Sweeping


class Sorted(Sweeping):
    name = "sorted"
    needs_symmetry = True
    distrust = 2.0  # its widths take sorting to merge all that it could, so it can look nearly done for long
    takes_hints = False  # another problem need not have the symmetry
    _followed: list[int] | None = None  # the sweep's order, once that is what its own is made from

    @classmethod
    def accepts(cls, job: Job) -> bool:
        """A record could not tell which of the sorted items a state belongs to. The order takes quadratic time."""
        problem = job.problem
        candidates = problem.length - problem.exact + problem.groups
        return super().accepts(job) and not job.record and candidates * job.size < 1e8

    def start_up(self) -> float:
        """Blocks are dearer to find than single items, so they get a turn of their own."""
        return super().start_up() * (100 if self.spent and not self.order else 10)

    def find_orders(self, effort: float) -> None:
        """An order of blocks is made from a sweep's. That method may get few turns, so this one looks too."""
        loaded = self.job.loaded
        if not self.spent:
            self.consider(loaded.twin_order())
            return
        if not self.block_effort:
            self.block_effort = tuning.ATTEMPT_WORK * (self.job.size + 100)
            has_blocks, spent = loaded.find_blocks(self.block_effort)
            self.consider(([], spent))
            if not has_blocks:
                self.is_out = True
                return
        if order := self._sweep_has_found():
            self._followed = order
            self.consider((order, 0.0))
        else:
            self._improve_order(effort)
        self.is_out = not self.order

    def consider(self, found: Order) -> None:
        order, spent = found
        order, more = self.job.loaded.block_order(order) if self.block_effort and order else (order, 0.0)
        super().consider((order, spent + more))

    def is_planning_due(self, is_last_chance: bool = False) -> bool:
        is_cheap = self._sweep_has_found() or self.planning < tuning.TRIALS * min(self.left(), self.spent)
        return bool(self.block_effort and is_cheap and super().is_planning_due(is_last_chance))

    def estimate(self) -> float:
        return super().estimate() if self.order else tuning.UNTRIED * self.start_up()

    def _sweep_has_found(self) -> list[int]:
        """An order that it has not followed yet."""
        hint = self.job.hints.get(Sweep.name)
        return hint.order if hint and hint.order is not self._followed else []
