"""What the stages of planning report. Each is a generator that pauses often."""

from collections.abc import Generator
from typing import TypeVar

from ..interface import Listener
from ..pure.indexed import STEP

Found = TypeVar("Found")
Pausing = Generator[None, None, Found]

ENTRY_BYTES = 150


class Meter:
    def __init__(self, memory: int, listener: Listener) -> None:
        self._memory, self._listener = memory, listener
        self.spent = 0.0
        self.left = 0.0  # the work that the stage under way still needs, at its pace
        self.entries = 0  # held in lists and dictionaries

    def charge(self, steps: float, entries: int = 0, repeats: float = 0) -> None:
        """For so many steps of the interpreter, which the stage expects to take so many times again."""
        self.spent, self.left, self.entries = self.spent + STEP * steps, STEP * steps * repeats, self.entries + entries
        if ENTRY_BYTES * self.entries > self._memory:
            raise MemoryError
        self._listener()
