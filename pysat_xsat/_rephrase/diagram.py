"""Clauses with hidden variables as a decision diagram over the others, in the shape of a tree.

A node stands for some inputs, and sorts their assignments into states that the remaining clauses cannot tell apart.
It *owns* a hidden variable once it has a best value for it in each state: the one that clauses force, or the one that
can do no harm, because all clauses that want the other are met. So giving it that value loses no model of the inputs.
The tree follows the clauses, since that is what keeps the states few. Tables are evaluated with one bit for each row.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from .._formula import Clause
from .._runtime.control import Control

DEAD = 0  # the state of the assignments that break a clause
LONGEST_TABLE = 1 << 23  # rows
MOST_BITS = 1 << 30  # in the columns of one table
MOST_UNMERGED = 512  # states of a table in which no two rows agree; an encoded sum has coincidences by then
STATES_PER_VALUE = 8  # of an input, beside one for each clause: a sum in digits has few clauses
FIRST_CREDIT = 6  # a node of a sum earns one, since it has done with its inputs; one that has not costs one
WIRES_PER_ROW = 64  # so many cost as much as the row itself
NODE_EFFORT = 200  # in rows
CLAUSE_EFFORT = 16  # of one look at a clause


class GivenUp(Exception):
    """The clauses are not what was hoped for, or the effort is spent."""


class Effort:
    """What one attempt may still spend. The unit is a row of a table."""

    def __init__(self, left: int, control: Control) -> None:
        self.left, self.control = left, control

    def spend(self, amount: int) -> None:
        self.control.check()
        self.left -= amount
        if self.left < 0:
            raise GivenUp


class Input(NamedTuple):
    """Variables that are known to take one of a few joint values. Each has one of the literals true, or none."""

    literals: tuple[int, ...]
    may_be_none: bool  # that is the last value
    is_ladder: bool = False  # each literal implies the later ones, and the value is the first that is true

    @property
    def size(self) -> int:
        return len(self.literals) + self.may_be_none


class Node:
    """`members[state]` lists its rows: as states of the two children, or for a leaf as values of the input."""

    def __init__(self, source: "Input | tuple[Node, Node]") -> None:
        self.source = source
        self.members: list[tuple[list[int], list[int]]] = []
        self.wires: dict[int, str] = {}  # a variable that open clauses hold -> its digit in each live state

    @property
    def live(self) -> int:
        return len(self.members) - 1


class Table:
    """Bit r of a column says whether a literal is true in row r."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self.all = self.alive = (1 << rows) - 1
        self.columns: dict[int, int] = {}

    def put(self, variable: int, column: int) -> None:
        if len(self.columns) * self.rows > MOST_BITS:
            raise GivenUp
        self.columns[variable], self.columns[-variable] = column, self.all ^ column

    def digits(self, column: int) -> str:
        return format(column, f"0{self.rows}b")[::-1]

    def all_false(self, clause: Clause, but: int = 0) -> int:
        rows = self.alive
        for literal in clause:
            if literal != but:
                rows &= self.columns[-literal]
        return rows

    def states(self, wires: list[int], most: int) -> tuple[list[int], dict[int, str]]:
        """The state of each row, and the digits of the wires in each live state."""
        text, rows = "".join(self.digits(self.columns[wire]) for wire in wires), self.rows
        number: dict[str, int] = {}
        states = [DEAD] * rows
        for row, digit in enumerate(self.digits(self.alive)):
            if digit == "1":
                states[row] = state = number.setdefault(text[row::rows], len(number) + 1)
                if state > most:
                    raise GivenUp
        text = "".join(number)
        return states, {wire: text[at :: len(wires)] for at, wire in enumerate(wires)}


class Compiler:
    """No clause may hold a variable twice. Each variable is hidden, or belongs to one input."""

    def __init__(self, clauses: Sequence[Clause], hidden: set[int], effort: Effort) -> None:
        self.open = dict(enumerate(clauses))  # the clauses that no node has evaluated yet
        self.unowned = set(hidden)
        self._effort = effort
        self._most_states = len(clauses) + MOST_UNMERGED
        self._occurs = defaultdict[int, set[int]](set)
        for index, clause in effort.control.paced(self.open.items()):
            for literal in clause:
                self._occurs[literal].add(index)
        self._home: dict[int, Node] = {}  # of each wire
        self._input_of: dict[int, Node] = {}  # the leaf of each variable that is not hidden
        self._credit = FIRST_CREDIT
        self._nodes: dict[Node, int] = {}  # those with no parent yet, and how many open clauses each is in

    def drop_pure(self) -> None:
        """A hidden variable that has only one sign meets its clauses for nothing."""
        pending = list(self.unowned)
        while pending:
            variable = pending.pop()
            if variable in self.unowned and not (self._occurs[variable] and self._occurs[-variable]):
                self._effort.control.check()
                self.unowned.remove(variable)
                for index in self._holding([variable]):
                    pending += map(abs, self.open[index])
                    self._drop(index)

    def leaf(self, source: Input) -> Node:
        table, node = Table(source.size), Node(source)
        for value, literal in enumerate(source.literals):
            column = (2 << value) - 1 if source.is_ladder else 1 << value
            table.put(abs(literal), column if literal > 0 else table.all ^ column)
        self._evaluate(table, deep=False)
        self._close(node, table, source.size)
        return node

    def adopt(self, leaf: Node) -> None:
        """A leaf that another compiler made. Its states may be finer than these clauses need."""
        node = Node(leaf.source)
        wires = [wire for wire in leaf.wires if self._is_wire(wire)]
        number: dict[str, int] = {}
        node.members = [leaf.members[DEAD]]
        text = "".join(leaf.wires[wire] for wire in wires)
        for at, (values, _) in enumerate(leaf.members[1:]):
            if (state := number.setdefault(text[at :: leaf.live], len(number) + 1)) > node.live:
                node.members.append(([], []))
            node.members[state][0].extend(values)
        text = "".join(number)
        node.wires = {wire: text[at :: len(wires)] for at, wire in enumerate(wires)}
        self._enter(node)

    def root(self) -> Node:
        """Joins the nodes, the smallest table first, until one is left. It has at most one live state."""
        queue: list[tuple[bool, float, int, Node, Node]] = []
        offers = 0

        def offer(node: Node) -> None:
            nonlocal offers
            neighbours, is_loose = self._neighbours(node)
            for other, shared in neighbours.items():
                # A few shared clauses among many are a short cut between nodes that are not siblings.
                distance = min(self._nodes[node], self._nodes[other]) / shared
                heappush(queue, (is_loose, node.live * other.live * distance**2, offers := offers + 1, node, other))

        for node in self._nodes:
            offer(node)
        settled: set[Node] = set()
        while len(self._nodes) > 1:
            while queue and not (queue[0][3] in self._nodes and queue[0][4] in self._nodes):
                heappop(queue)
            # Owning all that it can at once would take variables from a neighbour that is still being built.
            wanted = queue[0][3:] if queue and not queue[0][0] else self._nodes
            if waiting := [node for node in wanted if node not in settled]:
                node = min(waiting, key=lambda own: own.live)
                settled.add(node)
                if self._settle(node):
                    offer(node)
            else:
                first, second = heappop(queue)[3:] if queue else sorted(self._nodes, key=lambda own: own.live)[:2]
                offer(self._join(first, second))
        (root,) = self._nodes
        self._settle(root)
        if self.open:
            raise GivenUp
        assert root.live <= 1
        return root

    def _neighbours(self, node: Node) -> tuple[Counter[Node], bool]:
        """How many nearly ready clauses it shares with each. Failing those, loosely: such clauses' last variables."""
        found, last = Counter[Node](), set[int]()
        for is_loose, variables in ((False, node.wires), (True, last)):
            indices = self._holding(variables)
            self._effort.spend(CLAUSE_EFFORT * len(indices))
            wires: list[int] = []
            for index in indices:
                own = set(map(abs, self.open[index]))
                if len(missing := own & self.unowned) < 2:
                    last |= missing
                    wires += own - missing
            found.update(map(self._home.__getitem__, wires))
            del found[node]
            if found:
                return found, is_loose
        return found, True

    def _join(self, first: Node, second: Node) -> Node:
        rows, width = first.live * second.live, second.live
        if not 0 < rows <= LONGEST_TABLE:
            raise GivenUp
        self._effort.spend(rows + rows * (len(first.wires) + len(second.wires)) // WIRES_PER_ROW)
        for child in (first, second):
            if not isinstance(child.source, Input):
                open_inputs = {self._input_of[wire] for wire in child.wires if wire in self._input_of}
                self._credit += 1 if len(open_inputs) < 2 else -1
        if self._credit < 0:
            raise GivenUp
        table, node = Table(rows), Node((first, second))
        stretch = {ord(digit): digit * width for digit in "01"}
        for wire, digits in first.wires.items():
            table.put(wire, int(digits[::-1].translate(stretch), 2))
        for wire, digits in second.wires.items():
            table.put(wire, int(digits[::-1] * first.live, 2))
        del self._nodes[first], self._nodes[second]
        self._evaluate(table, deep=False)
        self._close(node, table, width)
        if node.live == rows > MOST_UNMERGED * 8:
            raise GivenUp
        return node

    def _settle(self, node: Node) -> bool:
        """Lets it own all that it can, and merges the states that then agree. Says whether it has changed."""
        if not node.live:
            raise GivenUp
        table, before = Table(node.live), len(self.open)
        for wire, digits in node.wires.items():
            table.put(wire, int(digits[::-1], 2))
        self._evaluate(table, deep=True)
        if len(self.open) == before and len(table.columns) == 2 * len(node.wires):
            return False
        states, node.wires = table.states(self._wires_of(table), self._most_states)
        members, node.members = node.members, [([], []) for _ in range(max(states) + 1)]
        for state, (lefts, rights) in zip([DEAD, *states], members):
            node.members[state][0].extend(lefts)
            node.members[state][1].extend(rights)
        self._enter(node)
        return True

    def _close(self, node: Node, table: Table, width: int) -> None:
        self._effort.spend(NODE_EFFORT)
        states, node.wires = table.states(self._wires_of(table), self._most_states)
        node.members = [([], []) for _ in range(max(states) + 1)]
        members = node.members
        if isinstance(node.source, Input):
            for value, state in enumerate(states):
                members[state][0].append(value)
        else:
            for left, start in enumerate(range(0, table.rows, width), 1):
                for right, state in enumerate(states[start : start + width], 1):
                    lefts, rights = members[state]
                    lefts.append(left)
                    rights.append(right)
        self._enter(node)

    def _enter(self, node: Node) -> None:
        if isinstance(node.source, Input):
            self._most_states += STATES_PER_VALUE * node.live
            self._input_of.update(dict.fromkeys(map(abs, node.source.literals), node))
        self._nodes[node] = len(self._holding(node.wires))
        self._home.update(dict.fromkeys(node.wires, node))

    def _evaluate(self, table: Table, deep: bool) -> None:
        """Owns variables, and closes the clauses that the table then decides.

        Unless it is `deep`, a variable that is not forced must follow from more than others of that kind.
        """
        columns, unowned = table.columns, self.unowned
        ready = defaultdict[int, list[int]](list)  # an unowned literal -> the clauses that lack only it
        chosen: set[int] = set()  # both literals of the variables that were not forced
        indices, pending = self._holding(variable for variable in columns if variable > 0), dict[int, None]()
        while True:
            self._effort.spend(CLAUSE_EFFORT * len(indices))
            for index in indices:
                clause = self.open[index]
                missing = [literal for literal in clause if literal not in columns]
                if not missing:
                    table.alive ^= table.all_false(clause)
                    self._drop(index)
                elif len(missing) == 1 and (variable := abs(missing[0])) in unowned:
                    ready[missing[0]].append(index)
                    pending[variable] = None
            while pending:
                variable, _ = pending.popitem()
                if self._own(variable, table, ready, None if deep else chosen):
                    break
            else:
                return
            unowned.remove(variable)
            indices = self._holding([variable])

    def _own(self, variable: int, table: Table, ready: dict[int, list[int]], chosen: set[int] | None) -> bool:
        def forced(literal: int) -> int:
            rows = 0
            for index in ready[literal]:
                rows |= table.all_false(self.open[index], literal)
            return rows

        whole = [literal for literal in (variable, -variable) if len(ready[literal]) == len(self._occurs[literal])]
        if ready[variable] and ready[-variable] and not table.alive & ~((true := forced(variable)) | forced(-variable)):
            table.put(variable, true)
            return True
        for literal in whole:
            if chosen is None or not ready[literal] or any(chosen.isdisjoint(self.open[at]) for at in ready[literal]):
                table.put(variable, forced(literal) if literal > 0 else table.all ^ forced(literal))
                for index in ready[literal]:
                    self._drop(index)  # it is met by the choice
                if chosen is not None:
                    chosen.update((variable, -variable))
                return True
        return False

    def _drop(self, index: int) -> None:
        for literal in self.open.pop(index):
            self._occurs[literal].remove(index)

    def _holding(self, variables: Iterable[int]) -> set[int]:
        return set[int]().union(*(self._occurs[sign * variable] for variable in variables for sign in (1, -1)))

    def _is_wire(self, variable: int) -> bool:
        return bool(self._occurs.get(variable) or self._occurs.get(-variable))

    def _wires_of(self, table: Table) -> list[int]:
        return [variable for variable in table.columns if variable > 0 and self._is_wire(variable)]
