"""What is known of a formula's components from query to query, and while constraints are added."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from .._formula import Formula
from .._formula.literals import variables_of
from .._formula.partition import Partition, Shape
from .._runtime.control import Control

if TYPE_CHECKING:
    from .preparation import Prepared


class Marks(NamedTuple):
    """What a question says of one component, in the variables of its shape. All are sorted."""

    hidden: tuple[int, ...] = ()
    assumptions: tuple[int, ...] = ()
    amounts: tuple[tuple[int, int], ...] = ()  # (literal, its weight or cost)


UNMARKED = Marks()


class Record:
    """The counts of one shape. Queries fill it in, from any thread."""

    __slots__ = ("latest", "prepared", "unmarked")

    def __init__(self) -> None:
        self.prepared: Prepared | None = None
        self.unmarked: int | None = None
        self.latest: tuple[Marks, int] | None = None  # only one, so that memory does not grow with the queries

    def count(self, marks: Marks) -> int | None:
        if marks == UNMARKED:
            return self.unmarked
        latest = self.latest
        return latest[1] if latest and latest[0] == marks else None

    def keep(self, marks: Marks, count: int) -> None:
        if marks == UNMARKED:
            self.unmarked = count
        else:
            self.latest = marks, count


class Census:
    """Each component is either of a shape in `uncounted`, or tallied in `counts`."""

    def __init__(self) -> None:
        self.sizes = Formula().sizes()  # of the part of the formula that it has seen
        self.partition = Partition()
        self.records: dict[Shape, Record] = {}
        self.uncounted: dict[Shape, None] = {}
        self.counts = Counter[int]()  # a count with no marks -> how many components have it
        self.outside: set[int] = set()  # holds each variable of the formula that the counter does not count

    def add(self, more: Formula, control: Control) -> None:
        variables = variables_of(control.paced(more.scopes()))
        self.outside.update(variables.difference(self.partition.home))
        for shape, change in control.paced(self.partition.add(more, variables, control).items()):
            if shape not in self.records:
                self.records[shape], self.uncounted[shape] = Record(), None
            if shape not in self.uncounted:
                self._tally(shape, change)
            if not shape.instances:
                del self.records[shape]
                self.uncounted.pop(shape, None)
        self.sizes = tuple(map(sum, zip(self.sizes, more.sizes())))

    def settle(self, control: Control) -> None:
        """Tallies the shapes that queries have counted since."""
        waiting, self.uncounted = self.uncounted, {}
        for shape in control.paced(waiting):
            if self.records[shape].unmarked is None:
                self.uncounted[shape] = None
            else:
                self._tally(shape, shape.instances)

    def _tally(self, shape: Shape, change: int) -> None:
        count = self.records[shape].unmarked
        assert count is not None
        self.counts[count] += change
        if not self.counts[count]:
            del self.counts[count]
