"""Clauses with hidden variables as a decision diagram over the others, in the shape of a tree.

A node stands for some inputs, and sorts their assignments into states that the remaining clauses cannot tell apart.
It *owns* a hidden variable once it has a best value for it in each state: the one that clauses force, or the one that
can do no harm, because all clauses that want the other are met. So giving it that value loses no model of the inputs.
The tree follows the clauses, since that is what keeps the states few.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from heapq import heappop, heappush
from itertools import chain, filterfalse
from operator import neg
from typing import NamedTuple

from .._runtime.control import Control
from .table import Clause, Members, Table, Wires, make_table

Ready = dict[int, list[int]]

DEAD = 0  # the state of the assignments that break a clause
LONGEST_TABLE = 1 << 23  # rows
MOST_UNMERGED = 512  # states of a table in which no two rows agree; an encoded sum has coincidences by then
STATES_PER_VALUE = 8  # of an input, beside one for each clause: a sum in digits has few clauses
FIRST_CREDIT = 6  # a node of a sum earns one, since it has done with its inputs; one that has not costs one
WIRES_PER_ROW = 512  # so many cost as much as the row itself
NODE_EFFORT = 200  # in rows
CLAUSE_EFFORT = 16  # of one look at a clause


class GivenUp(Exception):
    """The clauses are not what was hoped for, or the effort is spent."""


class Reach(Enum):
    """Which variables a node may own. The nearer ones go first, or it would take those of a neighbour."""

    GATES = auto()  # not those that only clauses of two force, nor those that follow only from unforced ones
    FORCED = auto()  # not the latter
    ALL = auto()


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
        self.members: Members = []
        self.wires: Wires = {}  # the variables that open clauses hold, in its live states

    @property
    def live(self) -> int:
        return len(self.members) - 1


class Compiler:
    """No clause may hold a variable twice. Each variable is hidden, or belongs to one input."""

    def __init__(self, clauses: Sequence[Clause], hidden: set[int], effort: Effort) -> None:
        self.open = dict(enumerate(clauses))  # the clauses that no node has evaluated yet
        self.unowned = {*hidden, *map(neg, hidden)}  # both literals of each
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
        pending = [literal for literal in self.unowned if literal > 0]
        while pending:
            variable = pending.pop()
            if variable in self.unowned and not (self._occurs[variable] and self._occurs[-variable]):
                self._effort.control.check()
                self.unowned -= {variable, -variable}
                for index in self._holding([variable]):
                    pending += map(abs, self.open[index])
                    self._drop(index)

    def leaf(self, source: Input) -> Node:
        node, wires = Node(source), {}
        for value, literal in enumerate(source.literals):
            false, true = "01" if literal > 0 else "10"
            wires[abs(literal)] = ((true if source.is_ladder else false) * value + true).ljust(source.size, false)
        table = make_table(1, {}, source.size, wires, self._effort.control)
        self._close(node, table, self._evaluate(table, wires, Reach.FORCED))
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
            unowned, clauses = self.unowned, map(self.open.__getitem__, indices)
            literals = list(chain.from_iterable(clause for clause in clauses if len(clause & unowned) < 2))
            last.update(map(abs, unowned.intersection(literals)))
            found.update(map(self._home.__getitem__, map(abs, filterfalse(unowned.__contains__, literals))))
            del found[node]
            if found:
                return found, is_loose
        return found, True

    def _join(self, first: Node, second: Node) -> Node:
        first, second = sorted((first, second), key=lambda own: own.live)  # long lines suit the table
        rows = first.live * second.live
        if not 0 < rows <= LONGEST_TABLE:
            raise GivenUp
        self._effort.spend(rows + rows * (len(first.wires) + len(second.wires)) // WIRES_PER_ROW)
        for child in (first, second):
            if not isinstance(child.source, Input):
                open_inputs = {self._input_of[wire] for wire in child.wires if wire in self._input_of}
                self._credit += 1 if len(open_inputs) < 2 else -1
        if self._credit < 0:
            raise GivenUp
        node = Node((first, second))
        table = make_table(first.live, first.wires, second.live, second.wires, self._effort.control)
        del self._nodes[first], self._nodes[second]
        self._close(node, table, self._evaluate(table, [*first.wires, *second.wires], Reach.GATES))
        if node.live == rows > MOST_UNMERGED * 8:
            raise GivenUp
        return node

    def _settle(self, node: Node) -> bool:
        """Lets it own all that it can, and merges the states that then agree. Says whether it has changed."""
        if not node.live:
            raise GivenUp
        table, before = make_table(1, {}, node.live, node.wires, self._effort.control), len(self.open)
        variables = self._evaluate(table, node.wires, Reach.ALL)
        if len(self.open) == before and len(variables) == len(node.wires):
            return False
        merged, node.wires = self._states(table, variables)
        merged[DEAD][1].insert(0, DEAD)
        members, node.members = node.members, [([], []) for _ in merged]
        for (lefts, rights), (_, states) in zip(node.members, merged):
            for state in states:
                lefts += members[state][0]
                rights += members[state][1]
        self._enter(node)
        return True

    def _close(self, node: Node, table: Table, variables: list[int]) -> None:
        self._effort.spend(NODE_EFFORT)
        node.members, node.wires = self._states(table, variables)
        if isinstance(node.source, Input):
            node.members = [([place - 1 for place in places], []) for _, places in node.members]
        self._enter(node)

    def _enter(self, node: Node) -> None:
        if isinstance(node.source, Input):
            self._most_states += STATES_PER_VALUE * node.live
            self._input_of.update(dict.fromkeys(map(abs, node.source.literals), node))
        self._nodes[node] = len(self._holding(node.wires))
        self._home.update(dict.fromkeys(node.wires, node))

    def _evaluate(self, table: Table, given: Collection[int], reach: Reach) -> list[int]:
        """Owns variables, and closes the clauses that the table then decides. Returns all its variables."""
        variables, known, unowned = list(given), {*given, *map(neg, given)}, self.unowned
        ready = defaultdict[int, list[int]](list)  # an unowned literal -> the clauses that lack only it
        chosen: set[int] = set()  # both literals of the variables that were not forced
        indices, pending = self._holding(given), dict[int, None]()
        while True:
            self._effort.spend(CLAUSE_EFFORT * len(indices))
            for index in indices:
                clause = self.open[index]
                if not (missing := clause - known):
                    table.exclude(clause)
                    self._drop(index)
                elif len(missing) == 1 and missing <= unowned:
                    (literal,) = missing
                    ready[literal].append(index)
                    pending[abs(literal)] = None
            owned: list[int] = []
            while pending and not owned:
                variable, _ = pending.popitem()
                if self._own_harmless(variable, table, ready, set() if reach == Reach.ALL else chosen):
                    owned = [variable]
            if not (owned := owned or self._own_forced(table, ready, reach)):
                return variables
            variables += owned
            known.update(owned, map(neg, owned))
            unowned.difference_update(owned, map(neg, owned))
            indices = self._holding(owned)

    def _own_harmless(self, variable: int, table: Table, ready: Ready, chosen: set[int]) -> bool:
        """Its value must follow from more than the `chosen` variables, which it then joins."""
        for literal in (variable, -variable):
            if len(ready[literal]) < len(self._occurs[literal]):
                continue
            if not ready[literal] or any(chosen.isdisjoint(self.open[at]) for at in ready[literal]):
                table.define(literal, map(self.open.__getitem__, ready[literal]))
                for index in ready[literal]:
                    self._drop(index)  # it is met by the choice
                chosen.update((variable, -variable))
                return True
        return False

    def _own_forced(self, table: Table, ready: Ready, reach: Reach) -> list[int]:
        """The digits of a unary number are forced through each other, so clauses of two are followed."""
        wanted = {literal for literal, indices in ready.items() if indices and literal in self.unowned}
        gates = {literal for literal in wanted if any(len(self.open[at]) > 2 for at in ready[literal])}
        near = set(map(abs, gates if reach == Reach.GATES else wanted))
        is_opposed = not wanted.isdisjoint(map(neg, wanted))
        if near and is_opposed and (owned := self._define_forced(table, ready, wanted, near)):
            return owned
        # No clause reaches a digit between two sums that the node can have. It is squeezed from above and below.
        pushed = wanted if reach == Reach.FORCED else gates
        if not min(pushed, default=0) < 0 < max(pushed, default=0):
            return []
        implied = self._implied(wanted)
        squeezed = {literal for literal in implied if literal > 0 and -literal in implied}
        return self._define_forced(table, ready, implied, squeezed) if squeezed else []

    def _define_forced(self, table: Table, ready: Ready, wanted: set[int], candidates: set[int]) -> list[int]:
        literals = {*wanted, *map(neg, wanted)}
        causes: dict[int, list[int]] = {literal: [] for literal in literals}
        self._effort.spend(len(indices := self._holding(wanted)))
        for first, second in (pair for at in indices if len(pair := self.open[at]) == 2 and pair <= literals):
            causes[first].append(-second)
            causes[second].append(-first)
        needs = ((own, map(self.open.__getitem__, ready[own]), causes[own]) for own in _causes_first(causes))
        return table.define_forced(needs, candidates)

    def _implied(self, literals: set[int]) -> set[int]:
        """They, and the unowned literals that follow from them by clauses of two."""
        implied, latest = set(literals), literals
        while latest:
            indices = [at for literal in latest for at in self._occurs[-literal]]
            self._effort.spend(CLAUSE_EFFORT * len(indices) // 4)
            pairs = (clause for clause in map(self.open.__getitem__, indices) if len(clause) == 2)
            effects = (effect for a, b in pairs for cause, effect in ((-a, b), (-b, a)) if cause in latest)
            latest = self.unowned.intersection(effects) - implied
            implied |= latest
        return implied

    def _drop(self, index: int) -> None:
        for literal in self.open.pop(index):
            self._occurs[literal].remove(index)

    def _holding(self, variables: Collection[int]) -> set[int]:
        return set(chain.from_iterable(map(self._occurs.__getitem__, chain(variables, map(neg, variables)))))

    def _is_wire(self, variable: int) -> bool:
        return bool(self._occurs.get(variable) or self._occurs.get(-variable))

    def _states(self, table: Table, variables: list[int]) -> tuple[Members, Wires]:
        members, digits = table.states(wires := list(filter(self._is_wire, variables)), self._most_states)
        return members, dict(zip(wires, digits))


def _causes_first(causes: dict[int, list[int]]) -> Iterator[int]:
    """Each literal after its causes, but for cycles."""
    seen, stack = set[int](), [(literal, False) for literal in causes]
    while stack:
        literal, is_done = stack.pop()
        if is_done:
            yield literal
        elif literal not in seen:
            seen.add(literal)
            stack += [(literal, True), *((cause, False) for cause in causes[literal])]
