"""Clauses with hidden variables as a decision diagram over the others, in the shape of a tree.

The tree follows the clauses, since that is what keeps the states few.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from math import prod

from .._formula.literals import Scopes
from .effort import Effort, GivenUp
from .nodes import DEAD, Input, Node
from .ownership import Reach, open_clauses
from .staircase import staircase

LONGEST_TABLE = 1 << 23  # rows
LONG_ROOT = 1 << 16  # rows, from which a staircase is quicker
MOST_UNMERGED = 512  # states of a table in which no two rows agree; an encoded sum has coincidences by then
STATES_PER_VALUE = 8  # of an input, beside one for each clause: a sum in digits has few clauses
FIRST_CREDIT = 6  # a node of a sum earns one, since its parent has done with its inputs; any other costs one
WIRES_PER_ROW = 512  # so many cost as much as the row itself
NODE_EFFORT = 200  # in rows
ROOT_PASSES = 4  # over the last table, to make it and to find and prove its weights


class Compiler:
    """Each variable is hidden, or belongs to one input."""

    def __init__(self, clauses: Scopes, hidden: set[int], effort: Effort) -> None:
        self.open = open_clauses(clauses, hidden, effort)
        self._last_join = self._idlest_join = (0, 0)  # the numbers of states of their two nodes
        self._effort = effort
        self._most_states = len(self.open) + MOST_UNMERGED
        self._home: dict[int, Node] = {}  # of each wire
        self._input_of: dict[int, Node] = {}  # the leaf of each variable that is not hidden
        self._credit = FIRST_CREDIT
        self._too_fine: list[tuple[Node, int]] = []  # children that only list their inputs, as where three are added
        self._nodes: dict[Node, int] = {}  # those with no parent yet, and how many open clauses each is in

    def leaves(self, inputs: list[Input]) -> list[Node]:
        """Groups take their nearest helpers first. Else one could reason through another's, and mix two constraints."""
        found = [self._leaf(source, Reach.FIRST if source.size > 2 else Reach.FORCED) for source in inputs]
        for leaf, source in zip(found, inputs):
            if source.size > 2:
                self._settle(leaf, Reach.FORCED)
        return found

    def _leaf(self, source: Input, reach: Reach) -> Node:
        node, wires, everywhere = Node(source), {}, (1 << source.size) - 1
        for value, literal in enumerate(source.literals):
            true = (2 << value) - 1 if source.is_ladder else 1 << value
            wires[abs(literal)] = true if literal > 0 else everywhere ^ true
        self._effort.spend(NODE_EFFORT)
        members, node.wires = self.open.decide(1, {}, source.size, wires, reach, self._most_states)
        node.members = [([place - 1 for place in places], []) for _, places in members]
        self._enter(node)
        return node

    def adopt(self, leaf: Node) -> None:
        """A leaf that another compiler made. Its states may be finer than these clauses need."""
        node = Node(leaf.source)
        wires = self.open.held(leaf.wires)
        number: dict[str, int] = {}
        node.members = [leaf.members[DEAD]]
        text = "".join(f"{leaf.wires[wire]:0{leaf.live}b}"[::-1] for wire in wires)
        for at, (values, _) in enumerate(leaf.members[1:]):
            if (state := number.setdefault(text[at :: leaf.live], len(number) + 1)) > node.live:
                node.members.append(([], []))
            node.members[state][0].extend(values)
        text = "".join(number)
        node.wires = {wire: int(text[at :: len(wires)][::-1] or "0", 2) for at, wire in enumerate(wires)}
        self._enter(node)

    def root(self, avoided: Collection[set[int]] = ()) -> Node:
        """It has at most one live state. It joins no two neighbours with the `avoided` numbers of states."""
        root = self._joined(avoided)
        for node, side in self._effort.control.paced(self._too_fine[::-1]):
            node.merge_states_of(side)
        return root

    def _joined(self, avoided: Collection[set[int]]) -> Node:
        """Joins the nodes, the smallest table first, until one is left."""
        queue: list[tuple[bool, float, int, Node, Node]] = []
        offers = 0

        def offer(node: Node) -> None:
            nonlocal offers
            neighbours, is_loose = self._neighbours(node)
            for other, shared in neighbours.items():
                if {node.live, other.live} in avoided:
                    continue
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
                is_long_root = len(self._nodes) == 2 and first.live * second.live > LONG_ROOT
                if is_long_root and (steps := staircase(first, second, self.open.clauses(), self._effort)):
                    return steps
                offer(self._join(first, second))
        (root,) = self._nodes
        self._settle(root)
        if self.open:
            raise GivenUp
        assert root.live <= 1
        return root

    def suspect_join(self) -> set[int]:
        """After an overflow, the one to avoid: the last, unless a table as large as its nodes has merged no rows."""
        return set(self._idlest_join if prod(self._idlest_join) >= min(self._last_join) else self._last_join)

    def _neighbours(self, node: Node) -> tuple[Counter[Node], bool]:
        """How many nearly ready clauses it shares with each, and whether only loosely."""
        found, (partners, is_loose) = Counter[Node](), self.open.partners(node.wires)
        for wire, shared in partners.items():
            found[self._home[wire]] += shared
        return found, is_loose

    def _join(self, first: Node, second: Node) -> Node:
        first, second = sorted((first, second), key=lambda own: own.live)  # long lines suit the table
        rows, self._last_join = first.live * second.live, (first.live, second.live)
        if not 0 < rows <= LONGEST_TABLE:
            raise GivenUp
        if len(self._nodes) == 2:  # it has come this far, so it is likely to be a sum
            self._effort.left += ROOT_PASSES * rows
        self._effort.spend(NODE_EFFORT + rows + rows * (len(first.wires) + len(second.wires)) // WIRES_PER_ROW)
        node = Node((first, second))
        del self._nodes[first], self._nodes[second]
        node.members, node.wires = self.open.decide(
            first.live, first.wires, second.live, second.wires, Reach.GATES, self._most_states
        )
        self._enter(node)
        for side, child in enumerate((first, second)):
            if isinstance(child.source, Input):
                continue
            self._credit += 1 if self._inputs_among(child.wires.keys() & node.wires.keys()) < 2 else -1
            if rows <= MOST_UNMERGED and self._inputs_among(child.wires) > 1:
                self._too_fine.append((node, side))
        if self._credit < 0:
            raise GivenUp
        if node.live == rows:
            self._idlest_join = max(self._idlest_join, self._last_join, key=prod)
            if rows > MOST_UNMERGED * 8:
                raise MemoryError  # the next table would overflow
        return node

    def _inputs_among(self, wires: Iterable[int]) -> int:
        return len({self._input_of[wire] for wire in wires if wire in self._input_of})

    def _settle(self, node: Node, reach: Reach = Reach.ALL) -> bool:
        """Lets it own all that it can, and merges the states that then agree. Says whether it has changed."""
        if not node.live:
            raise GivenUp
        before = len(self.open)
        merged, wires = self.open.decide(1, {}, node.live, node.wires, reach, self._most_states)
        if len(self.open) == before and wires.keys() == node.wires.keys():
            return False
        node.wires = wires
        merged[DEAD][1].insert(0, DEAD)
        members, node.members = node.members, [([], []) for _ in merged]
        for (lefts, rights), (_, states) in zip(node.members, merged):
            for state in states:
                lefts += members[state][0]
                rights += members[state][1]
        self._enter(node)
        return True

    def _enter(self, node: Node) -> None:
        if isinstance(node.source, Input):
            self._most_states += STATES_PER_VALUE * node.live
            self._input_of.update(dict.fromkeys(map(abs, node.source.literals), node))
        self._nodes[node] = self.open.number_holding(node.wires)
        self._home.update(dict.fromkeys(node.wires, node))
