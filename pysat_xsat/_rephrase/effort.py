"""The work that one attempt to recover a sum may take."""

from .._runtime.control import Control

CLAUSE_EFFORT = 16  # of one look at a clause


class GivenUp(Exception):
    """The clauses are not what was hoped for, or the effort is spent."""


class Effort:
    """What one attempt may still spend. The unit is a row of a table."""

    def __init__(self, left: int, control: Control) -> None:
        self.left, self.control = left, control

    def spend(self, rows: int = 0, clauses: int = 0) -> None:
        self.control.check()
        self.left -= rows + CLAUSE_EFFORT * clauses
        if self.left < 0:
            raise GivenUp
