"""The bound on a sum that a diagram stands for: weights are guessed, and the guess is then proved."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import reduce
from heapq import nlargest, nsmallest
from itertools import cycle, islice
from math import gcd, lcm
from operator import add, indexOf, mul, sub
from random import Random

from .._formula.digits import MOST_OPTIONS
from .choices import choices_within
from .effort import Effort, GivenUp
from .nodes import DEAD, Input, Node
from .simplex import Simplex

Weights = Mapping[Input, Sequence[int]]  # of each value
Form = dict[int, int | Fraction]  # unknown -> coefficient
Value = tuple[Input, int]

MOST_UNKNOWNS = 64  # for the linear programme
IDLE_DRAWS = 32  # of accepted assignments that have one sum, before all are taken to
IDLE_ROUNDS = 2  # of equations that say nothing new, before a node is left


class Tree:
    """A diagram's nodes, children first. Values of an input that are dead by themselves are no part of it."""

    def __init__(self, root: Node, effort: Effort) -> None:
        self.root, self.effort, self.nodes = root, effort, [root]
        for node in self.nodes:
            self.nodes += () if isinstance(node.source, Input) else node.source
        self.nodes.reverse()
        self.leaves = {node.source: node for node in self.nodes if isinstance(node.source, Input)}
        self.rows = sum(len(lefts) for node in self.nodes for lefts, _ in node.members)

    def proved_limits(self, weights: Weights) -> tuple[int, int] | None:
        """Limits within which the sum lies for just the accepted assignments.

        The least and greatest accepted sums take in all accepted ones. If as many lie between, they take in no other.
        """
        low, high = self._limits(weights)
        terms = [[weights[own][value] for value in _live_values(leaf)] for own, leaf in self.leaves.items()]
        return (low, high) if choices_within(terms, low, high, self.effort) == self._accepted() else None

    def guesses(self) -> Iterator[Weights]:
        """States near the root often merge unequal sums, so later guesses trust fewer of them.

        The first takes each wide input for an integer whose values are numbered in order, which leaves few unknowns.
        """
        depth = {self.root: 0}
        for node in reversed(self.nodes):
            depth.update({} if isinstance(node.source, Input) else dict.fromkeys(node.source, depth[node] + 1))
        integers = {leaf for leaf in self.leaves.values() if leaf.live > MOST_OPTIONS}
        if integers and len(basis := _Equations(self, self.nodes, integers).basis()) == 1:
            yield basis[0]
        tried = []
        for distrusted in (0, 1, 2, 4, 8, 16):
            basis = _Equations(self, [node for node in self.nodes if depth[node] >= distrusted]).basis()
            if len(basis) > MOST_UNKNOWNS and distrusted > 1:
                return
            if basis not in tried and 0 < len(basis) <= MOST_UNKNOWNS:
                tried.append(basis)
                combined = (combine(basis) for combine in (self._levelling, self._separating))
                yield from basis if len(basis) == 1 else filter(None, combined)

    def _limits(self, weights: Weights) -> tuple[int, int]:
        """The least and greatest accepted sums. Below the root, most states have just one, and one pass finds both."""
        self.effort.spend(self.rows // 4)
        least: dict[Node, list[int]] = {}
        most: dict[Node, list[int]] = {}
        for node in self.nodes:
            is_sharp = isinstance(node.source, Input) or all(least[child] == most[child] for child in node.source)
            least[node], most[node] = [0], [0]
            for state in range(1, node.live + 1):
                least[node].append(min(sums := list(_sums(node, state, weights, least))))
                most[node].append(max(sums if is_sharp else _sums(node, state, weights, most)))
        return least[self.root][1], most[self.root][1]

    def _accepted(self) -> int:
        ways: dict[Node, list[int]] = {}
        for node in self.nodes:
            if isinstance(node.source, Input):
                ways[node] = [len(values) for values, _ in node.members]
            else:
                left, right = (ways[child].__getitem__ for child in node.source)
                ways[node] = [0, *(sum(map(mul, map(left, a), map(right, b))) for a, b in node.members[1:])]
        return ways[self.root][1]

    def _extremes(self, weights: Weights, best: Callable[[Iterable[int]], int]) -> dict[Node, list[int]]:
        """The best sum in each live state."""
        self.effort.spend(self.rows // 8)
        found: dict[Node, list[int]] = {}
        for node in self.nodes:
            found[node] = [0, *(best(_sums(node, state, weights, found)) for state in range(1, node.live + 1))]
        return found

    def _levelling(self, basis: list[Weights]) -> Weights | None:
        """A combination under which accepted assignments all have the same sum, as those of an equation do."""
        values = [(own, value) for own in self.leaves for value in range(own.size)]
        vectors = [[weights[own][value] for own, value in values] for weights in basis]
        random, idle = Random(0), 0
        first = self._random_accepted(random)
        while vectors and idle < IDLE_DRAWS:
            self.effort.spend(len(values) * (8 + len(vectors)))
            drawn = self._random_accepted(random)
            change = [(value in drawn) - (value in first) for value in values]
            before, vectors = len(vectors), _orthogonal(vectors, change)
            idle = idle + 1 if len(vectors) == before else 0
        if not vectors:
            return None
        # Few assignments meet several equations. Each gets a digit of its own, too wide for a carry.
        flat = iter(reduce(lambda high, low: [a * (1 + sum(map(abs, low))) + b for a, b in zip(high, low)], vectors))
        return {own: list(islice(flat, own.size)) for own in self.leaves}

    def _random_accepted(self, random: Random) -> set[Value]:
        found, pending = set[Value](), [(self.root, 1)]
        for node, state in pending:
            lefts, rights = node.members[state]
            at = random.randrange(len(lefts))
            if isinstance(node.source, Input):
                found.add((node.source, lefts[at]))
            else:
                pending += zip(node.source, (lefts[at], rights[at]))
        return found

    def _separating(self, basis: list[Weights]) -> Weights | None:
        """The lightest combination that puts all accepted sums a whole step below all others, by cutting planes."""
        programme = Simplex(len(basis), self.effort)
        columns = {own: list(zip(*(vector[own] for vector in basis))) for own in self.leaves}

        dying = [node for node in self.nodes if not isinstance(node.source, Input) and node.members[DEAD][0]]
        many = 1 + len(basis) // len(dying)  # a round is dear, so it should give a cut for each unknown

        def totals(assignment: list[Value]) -> list[int]:
            return list(map(sum, zip(*(columns[own][value] for own, value in assignment))))

        while True:
            point, step = programme.point()
            weights = {own: [sum(map(mul, point, column)) for column in columns[own]] for own in self.leaves}
            heaviest = _witnesses(self.root, 1, weights, self._extremes(weights, max), many, is_heavy=True)
            accepted = list(map(totals, heaviest))
            gaps = (
                list(map(sub, totals(rejected), own))
                for lightest in self._lightest_rejected(weights, dying, many)
                for rejected, own in zip(lightest, cycle(accepted))
            )
            cuts = [gap for gap in gaps if sum(map(mul, point, gap)) < step]
            if not cuts:
                return weights
            if not programme.require(cuts):
                return None

    def _lightest_rejected(self, weights: Weights, dying: list[Node], many: int) -> Iterator[list[list[Value]]]:
        """For each of the nodes, so many light assignments that die there, the lightest first."""
        least = self._extremes(weights, min)
        lightest = {own: min(_live_values(leaf), key=weights[own].__getitem__) for own, leaf in self.leaves.items()}
        for node in dying:
            self.effort.spend(many * len(lightest))
            witnesses = _witnesses(node, DEAD, weights, least, many, is_heavy=False)
            yield [list((lightest | dict(own)).items()) for own in witnesses]


class _Equations:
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


def plainest(weights: Weights, tree: Tree) -> Weights:
    """The lightest live value of each input weighs 0, as do the dead ones, and there is no common factor."""
    shifted = {}
    for own, leaf in tree.leaves.items():
        live = set(_live_values(leaf))
        least = min(weights[own][value] for value in live)
        shifted[own] = [weight - least if value in live else 0 for value, weight in enumerate(weights[own])]
    if not (unit := gcd(*(weight for own in shifted.values() for weight in own))):
        raise GivenUp
    return {own: [weight // unit for weight in column] for own, column in shifted.items()}


def _orthogonal(vectors: list[list[int]], normal: list[int]) -> list[list[int]]:
    """A basis of their combinations that are at right angles to it."""
    products = [sum(map(mul, vector, normal)) for vector in vectors]
    if not any(products):
        return vectors
    at = products.index(next(filter(None, products)))
    combined = (
        [products[at] * own - product * other for own, other in zip(vector, vectors[at])]
        for place, (vector, product) in enumerate(zip(vectors, products))
        if place != at
    )
    return [[own // unit for own in vector] for vector in combined if (unit := gcd(*vector))]


def _quotient(above: int | Fraction, below: int | Fraction) -> int | Fraction:
    return Fraction(above) / below if above % below else above // below


def _live_values(leaf: Node) -> list[int]:
    return [value for values, _ in leaf.members[1:] for value in values]


def _sums(node: Node, state: int, weights: Weights, extremes: dict[Node, list[int]]) -> Iterator[int]:
    lefts, rights = node.members[state]
    if isinstance(node.source, Input):
        return map(weights[node.source].__getitem__, lefts)
    first, second = node.source
    return map(add, map(extremes[first].__getitem__, lefts), map(extremes[second].__getitem__, rights))


def _witnesses(
    top: Node, state: int, weights: Weights, extremes: dict[Node, list[int]], many: int, is_heavy: bool
) -> Iterator[list[Value]]:
    """For each of so many best rows of this state, an assignment with the row's best sum."""
    sums = list(_sums(top, state, weights, extremes))
    for row in (nlargest if is_heavy else nsmallest)(many, range(len(sums)), key=sums.__getitem__):
        found, pending = [], [(top, state, row)]
        for node, own, at in pending:
            lefts, rights = node.members[own]
            if isinstance(node.source, Input):
                found.append((node.source, lefts[at]))
                continue
            for child, below in zip(node.source, (lefts[at], rights[at])):
                pending.append((child, below, indexOf(_sums(child, below, weights, extremes), extremes[child][below])))
        yield found
