"""The result of a cross-check."""

from collections.abc import Sequence

from .._inputs.messages import printable, ranges


class CrossCheck:
    """The counter's answer beside the number of models that a PySAT solver listed.

    Both sides take the same reading and the same variables, so agreement does not show that those are the ones that
    were meant. Printing the report says what they were.

    :ivar count: the counter's unweighted count.
    :ivar enumerated: the number of models that the solver found.
    :ivar reading: "xsat", "encoded" or "cnf".
    :ivar variables: those that told models apart, in order.
    :ivar doubts: the text of each `ReadingWarning` that applies to the count.

    >>> from pysat_xsat import XSATCounter
    >>> print(XSATCounter([[1, 2, 3], [3, 4, 5]]).cross_check())
    cross-check agrees: counted 5, enumerated 5
    reading: xsat
    variables checked: 5 (1-5)
    """

    def __init__(
        self,
        count: int,
        enumerated: int,
        reading: str = "",
        variables: Sequence[int] = (),
        doubts: Sequence[str] = (),
    ) -> None:
        self.count = count
        self.enumerated = enumerated
        self.reading = reading
        self.variables = list(variables)
        self.doubts = list(doubts)

    def __repr__(self) -> str:
        doubts = f", doubts={self.doubts!r}" if self.doubts else ""
        return f"CrossCheck(count={self.count}, enumerated={self.enumerated}{doubts})"

    def __str__(self) -> str:
        verdict = "agrees" if self.agrees else "DISAGREES"
        lines = [f"cross-check {verdict}: counted {self.count}, enumerated {self.enumerated}"]
        lines += [f"reading: {self.reading}", f"variables checked: {ranges(self.variables)}"] if self.reading else []
        return "\n".join(map(printable, [*lines, *(f"doubt: {doubt}" for doubt in self.doubts)]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CrossCheck) and (self.count, self.enumerated) == (other.count, other.enumerated)

    def __hash__(self) -> int:
        return hash((self.count, self.enumerated))

    @property
    def agrees(self) -> bool:
        """Whether the two numbers are equal.

        >>> CrossCheck(5, 4).agrees
        False
        """
        return self.count == self.enumerated

    def __bool__(self) -> bool:
        """So that `assert counter.cross_check()` checks something."""
        return self.agrees
