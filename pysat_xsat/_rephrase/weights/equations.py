"""What the states of a diagram say about the weights of its sum, as linear equations."""

from collections import Counter, defaultdict
from collections.abc import Set
from fractions import Fraction
from math import lcm

from ..nodes import Input, Node
from .tree import Tree, Weights

Form = dict[int, int | Fraction]  # unknown -> coefficient

MOST_UNKNOWNS = 64  # for the linear programme
IDLE_ROUNDS = 2  # of equations that say nothing new, before a node is left


class Equations:
    """What follows for the weights if the rows of a state have equal sums. Each live state of a leaf is an unknown."""

    def __init__(self, tree: Tree, trusted: list[Node], integers: Set[Node] = frozenset()) -> None:
        """The weights of each of the `integers` rise evenly with its values, so it has only one unknown."""
        self._tree, self._integers = tree, integers
        self._solved: dict[int, Form] = {}
        self._users: dict[int, set[int]] = {}  # a free unknown -> the solved ones whose forms may hold it
        self._forms: dict[Node, dict[int, Form]] = {}  # of the states that seem to have one sum
        self._freedom: dict[Node, int] = {}
        for leaf in tree.leaves.values():
            first, lowest = len(self._users), leaf.members[1][0][0]
            self._freedom[leaf] = 1 if leaf in integers else leaf.live - 1
            self._users.update({first + at: set() for at in range(self._freedom[leaf])})
            self._forms[leaf] = {1: {}}
            for state, (values, _) in enumerate(leaf.members[2:], 2):
                self._forms[leaf][state] = {first: values[0] - lowest} if leaf in integers else {first + state - 2: 1}
        for node in trusted:
            if not isinstance(node.source, Input):
                (self._learn_at_root if node is tree.root else self._learn)(node, *node.source)
                if integers and self._freedom.get(node) == 0:  # they are none, and a wrong guess is dear to refute
                    self._users.clear()
                    return

    def basis(self) -> list[Weights]:
        """Of the solutions, in whole numbers. One longer than the programme takes is cut short."""
        leaves, basis = self._tree.leaves, list[Weights]()
        forms = {
            (own, value): self._reduced((self._forms[leaf][state], 1))
            for own, leaf in leaves.items()
            for state in range(1, leaf.live + 1)
            for value in leaf.members[state][0]
        }
        for unknown in list(self._users)[: MOST_UNKNOWNS + 1]:
            column = {value: form[unknown] for value, form in forms.items() if unknown in form}
            scale = lcm(*(number.denominator for number in column.values()))
            basis.append({own: [int(column.get((own, at), 0) * scale) for at in range(own.size)] for own in leaves})
        return basis

    def _learn(self, node: Node, first: Node, second: Node) -> None:
        left, right = self._forms[first], self._forms[second]
        forms = self._forms[node] = {}
        freedom, rows = self._freedom[first] + self._freedom[second], []
        self._tree.effort.spend(8 * node.live)
        side = int(len(left) >= len(right))
        for state, own in enumerate(node.members[1:], 1):
            lefts, rights = map(set, own)
            # Two rows that differ on one side only have different sums.
            if len(lefts) == len(own[0]) == len(rights) and left.keys() >= lefts and right.keys() >= rights:
                row = own[side].index(min(own[side]))
                forms[state] = self._reduced((left[own[0][row]], 1), (right[own[1][row]], 1))
                rows.append((state, own))
        rows.sort(key=lambda own: len(own[1][0]), reverse=True)  # a state at either end has few, and may merge sums
        idle, at, ranks = 0, 0, dict[int, list[int]]()
        least = int(self._integers.isdisjoint((first, second)))  # an equation too many puts an integer to the test
        while freedom > least and idle < IDLE_ROUNDS and (rows := [own for own in rows if len(own[1][0]) > at + 1]):
            idle, at = idle + 1, at + 1
            for state, own in rows:
                if freedom == least:
                    break
                if state not in ranks:
                    ranks[state] = sorted(range(len(own[side])), key=own[side].__getitem__)
                row = ranks[state][at if at % 2 else -at // 2]
                if self._solve(self._reduced((left[own[0][row]], 1), (right[own[1][row]], 1), (forms[state], -1))):
                    idle, freedom = 0, freedom - 1
        self._freedom[node] = freedom

    def _learn_at_root(self, root: Node, first: Node, second: Node) -> None:
        """Under a limit the accepted rows form a staircase, whose corners tend to lie on the limit."""
        if len(self._users) < 2:
            return
        lefts, rights = root.members[1]
        partners = root.partners or (Counter(lefts), Counter(rights))  # a heavier state has fewer
        if max(partners[0].values()) > 1 and max(partners[1].values()) > 1:
            pairs = zip(self._corners(first, partners[0]), reversed(self._corners(second, partners[1])))
            rows = [(a[0], b[0]) for a, b in pairs if len(a) == 1 == len(b)]
        else:
            rows = list(zip(lefts, rights))
        left, right = self._forms[first], self._forms[second]
        sums = [self._reduced((left[a], 1), (right[b], 1)) for a, b in rows if a in left and b in right]
        middle = len(sums) // 2
        for own_sum in sums[middle + 1 : -1] + sums:  # at either end, a child may run out of states before the limit
            if len(self._users) > 1:
                self._solve(self._reduced((own_sum, 1), (sums[middle], -1)))

    def _corners(self, child: Node, partners: Counter[int]) -> list[list[int]]:
        """For each step of the staircase, from the heavy end, the states that may be its heaviest."""
        by_number = defaultdict[int, list[int]](list)
        for state, number in partners.items():
            by_number[number].append(state)
        steps, forms = [by_number[number] for number in sorted(by_number)], self._forms[child]
        if self._freedom[child] == 1:  # its sums are known up to a factor
            size = {state: sum(self._reduced((form, 1)).values()) for state, form in forms.items()}
            known = [sorted(filter(size.__contains__, step), key=size.__getitem__) for step in steps]
            if len(ends := [size[step[0]] for step in known if step]) > 1:
                return [step[-1:] if ends[0] > ends[-1] else step[:1] for step in known]
        if not isinstance(child.source, Input):
            return steps
        for state, *peers in steps:
            for peer in peers:
                self._solve(self._reduced((forms[state], 1), (forms[peer], -1)))
        return [step[:1] for step in steps]

    def _reduced(self, *terms: tuple[Form, int | Fraction]) -> Form:
        total: Form = {}
        for form, times in terms:
            for unknown, coefficient in form.items():
                if (solved := self._solved.get(unknown)) is None:
                    total[unknown] = total.get(unknown, 0) + times * coefficient
                else:
                    for free, more in solved.items():
                        total[free] = total.get(free, 0) + times * coefficient * more
        return {unknown: coefficient for unknown, coefficient in total.items() if coefficient}

    def _solve(self, zero: Form) -> bool:
        self._tree.effort.spend(4 + len(zero))
        if not zero:
            return False
        pivot = min(zero, key=lambda unknown: (abs(zero[unknown]) != 1, len(self._users[unknown])))
        divisor = -zero.pop(pivot)
        self._solved[pivot] = {unknown: _quotient(coefficient, divisor) for unknown, coefficient in zero.items()}
        users = self._users.pop(pivot)
        self._tree.effort.spend(len(users) * len(zero))
        for user in users:
            self._solved[user] = self._reduced((self._solved[user], 1))
        for unknown in zero:
            self._users[unknown].update(users, [pivot])
        return True


def _quotient(above: int | Fraction, below: int | Fraction) -> int | Fraction:
    return Fraction(above) / below if above % below else above // below
