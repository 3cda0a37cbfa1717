"""The values of wires in all pairs of the states of two nodes. The kernel has it too: diagrams/truth_table.hpp."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_

Clause = frozenset[int]
Members = list[tuple[list[int], list[int]]]
Wires = dict[int, int]  # a variable -> a bit for each live state of a node, set where it is true
Need = tuple[int, Iterable[Clause], Iterable[int]]  # a literal, its clauses, and the literals that imply it

MOST_BYTES = 1 << 28


class Table:
    """A line is a state of the first node, and a place in it one of the second. Too large a one raises MemoryError.

    Bit r of a column says whether a literal is true in row r.
    """

    def __init__(
        self, lines: int, by_line: Wires, width: int, by_place: Wires, most_bytes: int, listener: Callable[[], None]
    ) -> None:
        self._rows, self._width, self._most_bytes, self._listener = lines * width, width, most_bytes, listener
        self._all = self._alive = (1 << self._rows) - 1
        self._columns: dict[int, int] = {}
        stretch = {ord(digit): digit * width for digit in "01"}
        for wire, bits in by_line.items():
            self._put(wire, int(f"{bits:b}".translate(stretch), 2))
        for wire, bits in by_place.items():
            self._put(wire, int(f"{bits:0{width}b}" * lines, 2))

    def exclude(self, clause: Clause) -> None:
        """The rows that break it die."""
        self._alive ^= self._forcing(0, [clause])

    def define(self, literal: int, clauses: Iterable[Clause]) -> None:
        """It is true just where one of the clauses needs it."""
        self._put(literal, self._forcing(literal, clauses))

    def define_forced(self, needs: Iterable[Need], candidates: Iterable[int]) -> list[int]:
        """Those of the variables that are needed one way or the other in each live row. Only earlier causes count."""
        forced: dict[int, int] = {}
        for literal, clauses, causes in needs:
            self._make_room(len(forced))
            forced[literal] = reduce(or_, (forced.get(cause, 0) for cause in causes), self._forcing(literal, clauses))
        defined = [variable for variable in candidates if forced[variable] | forced[-variable] == self._alive]
        for variable in defined:
            self._put(variable, forced[variable])
        return defined

    def states(self, wires: Sequence[int], most: int) -> tuple[Members, list[int]]:
        """The lines and places, from 1, of the rows of each state; and each wire's bits in the live states."""
        stride, width = len(wires) + 2, self._width
        text = bytearray(b" ") * (self._rows * stride)
        for at, column in enumerate([*map(self._columns.__getitem__, wires), self._alive]):
            text[at::stride] = format(column & self._alive, f"0{self._rows}b")[::-1].encode()
        members = defaultdict[bytes, tuple[list[int], list[int]]](lambda: ([], []), {b"0" * (stride - 1): ([], [])})
        places = list(range(1, width + 1))
        for line, start in enumerate(range(0, len(text), width * stride), 1):
            keys = bytes(text[start : start + width * stride]).split()
            for place, (lines, own) in zip(places, map(members.__getitem__, keys)):
                lines.append(line)
                own.append(place)
            if len(members) > most + 1:
                raise MemoryError
        live = b"".join(members).decode()[stride - 1 :]
        return list(members.values()), [int(live[at :: stride - 1][::-1] or "0", 2) for at in range(len(wires))]

    def _put(self, literal: int, column: int) -> None:
        self._make_room(1)
        self._columns[literal], self._columns[-literal] = column, self._all ^ column

    def _make_room(self, columns: int) -> None:
        self._listener()
        if (len(self._columns) + columns) * self._rows > 4 * self._most_bytes:  # `states` takes the rest
            raise MemoryError

    def _forcing(self, literal: int, clauses: Iterable[Clause]) -> int:
        found = 0
        for clause in clauses:
            rows = self._alive
            for other in clause:
                if other != literal:
                    rows &= self._columns[-other]
            found |= rows
        return found
