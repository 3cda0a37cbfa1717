"""Clusters of hidden variables that only spell out bounds on sums give way to those bounds."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, combinations
from operator import neg

from .._formula import Clause, Formula, Sum
from .._formula.incidence import clusters_of, is_dense
from .._formula.literals import Scopes, variables_of
from .._formula.sums import convert_sums
from .._runtime.control import Control
from .adders import sum_of_adders
from .composition import BRIEF, PATIENT, QUICK, NoCircuit, as_tree, composed
from .copies import on_inputs, with_copies
from .effort import Effort, GivenUp
from .gates import may_be_adders
from .ladders import ladders_of
from .nodes import DEAD, Input, Node
from .parts import read_diagrams
from .weights.linear import guesses, plainest
from .weights.ranks import weights_by_rank
from .weights.shifts import weights_by_shift
from .weights.tree import Tree, Weights

Clauses = list[frozenset[int]]

FEWEST_CLAUSES = 32  # a smaller cluster costs the engine less than it would here, unless a large one needs its group
LONGEST_GROUP = 32  # that is read as pairs; the variables of a longer one stay
CHAIN_SHARE = 0.25  # of the clauses read an input, at least, where each step adds one to a sum
EFFORT_PER_LITERAL = 200
LEAST_EFFORT = 20_000
MOST_FAILURES = 4  # more than successes; then the formula is of another kind


def recover_sums(formula: Formula, hidden: set[int], control: Control, *, is_brief: bool = False) -> Formula:
    """A formula with the same models on the variables that are not hidden. If nothing is found, the same object.

    A brief search suits gates that are seldom a sum: it tries only adders and a quick composition.
    """
    kept = Formula(bounds=formula.bounds, parities=formula.parities, colourings=formula.colourings)
    kept.exactly_one, kept.at_most_one = ([g for g in own if len(g) > LONGEST_GROUP] for own in formula.lists()[:2])
    hidden = hidden - kept.variables()
    short = [
        *(_ExactlyOne(group) for group in control.paced(formula.exactly_one) if len(group) <= LONGEST_GROUP),
        *(_AtMostOne(group) for group in control.paced(formula.at_most_one) if len(group) <= LONGEST_GROUP),
        *formula.at_least_one,
    ]
    clusters, rest = clusters_of(short, hidden, control)
    large = list(filter(_may_be_an_encoding, clusters))
    if not large:
        return formula
    _append(kept, rest)
    wanted = variables_of(control.paced(chain.from_iterable(large))) - hidden
    kept.at_most_one += dict.fromkeys(_border_groups(clusters, wanted, control))
    recovery = _Recovery(kept, hidden, wanted, control)
    successes = failures = 0
    for cluster in control.paced(sorted(clusters, key=len)):
        is_needed = len(cluster) < FEWEST_CLAUSES and variables_of(cluster) - hidden <= wanted
        is_tried = failures < successes + MOST_FAILURES and (is_needed or _may_be_an_encoding(cluster))
        if is_tried and recovery.replaces(cluster, is_brief):
            successes += 1
        else:
            failures += is_tried
            _append(kept, cluster)
    if not successes:
        return formula
    control.tally("recovered", successes)
    return kept + convert_sums(recovery.sums)


def _may_be_an_encoding(cluster: list[Clause]) -> bool:
    """Encoders write clauses. A cluster that is mostly exactly-one groups is the user's own model."""
    return len(cluster) >= max(FEWEST_CLAUSES, 2 * sum(isinstance(own, _ExactlyOne) for own in cluster))


def _border_groups(clusters: list[list[Clause]], border: set[int], control: Control) -> Iterator[Clause]:
    """A group that has swallowed a clause on the border must not take it out of sight."""
    for group in control.paced(chain.from_iterable(clusters)):
        if isinstance(group, _AtMostOne) and len(seen := [own for own in group if abs(own) in border]) > 1:
            yield tuple(seen)


class _AtMostOne(tuple[int, ...]):
    """A group, in a list that holds plain clauses too."""


class _ExactlyOne(_AtMostOne):
    pass


def _append(formula: Formula, constraints: list[Clause]) -> None:
    lists: dict[type, list[Clause]] = {_ExactlyOne: formula.exactly_one, _AtMostOne: formula.at_most_one}
    for constraint in constraints:
        lists.get(type(constraint), formula.at_least_one).append(constraint)


def _as_clauses(constraints: list[Clause], control: Control) -> list[Clause]:
    groups = (own for own in control.paced(constraints) if isinstance(own, _AtMostOne))
    pairs = chain.from_iterable(combinations(map(neg, group), 2) for group in groups)
    return [*pairs, *(own for own in constraints if type(own) is not _AtMostOne)]


def _as_sets(clauses: list[Clause], control: Control) -> Clauses:
    """They are visited many times, so those of one wire should lie together in memory, and share its number."""
    shared = dict[int, int]().setdefault
    sets = (frozenset(map(shared, clause, clause)) for clause in control.paced(sorted(clauses, key=max)))
    return [clause for clause in sets if clause.isdisjoint(map(neg, clause))]


class _Recovery:
    """The sums found so far, and what the rest of the formula says of their variables."""

    def __init__(self, formula: Formula, hidden: set[int], wanted: set[int], control: Control) -> None:
        self.sums: list[Sum] = []
        self._hidden, self._control = hidden, control
        self._clauses = {frozenset(clause) for clause in control.paced(formula.at_least_one)}
        self._groups = defaultdict[int, list[Input]](list)  # by variable
        self._latest: dict[frozenset[Input], Weights] = {}  # an upper and a lower limit should get the same weights
        self._note_groups(formula)
        for rungs in ladders_of(formula, wanted, control):
            ladder = Input(tuple(filter(wanted.__contains__, rungs)), may_be_none=True, is_ladder=True)
            for variable in ladder.literals if len(ladder.literals) > 1 else ():
                self._groups[variable].append(ladder)

    def replaces(self, cluster: list[Clause], is_brief: bool) -> bool:
        own = variables_of(self._control.paced(cluster))
        border, hidden = own - self._hidden, own & self._hidden
        allowed = LEAST_EFFORT + EFFORT_PER_LITERAL * sum(map(len, cluster))
        for attempt in self._attempts(_as_clauses(cluster, self._control), hidden, border, is_brief):
            try:
                sums = attempt(Effort(allowed, self._control))
            except NoCircuit:
                break
            except (GivenUp, MemoryError):
                continue
            self.sums += sums
            self._note_groups(convert_sums(sums))
            return True
        return False

    def _attempts(
        self, written: list[Clause], hidden: set[int], border: set[int], is_brief: bool
    ) -> Iterator[Callable[[Effort], list[Sum]]]:
        """The border as groups, on which an encoding of integers relies, and then as lone variables.

        Composition takes wires that form no tree. It is quicker on chains, and slower on totalizers.
        """
        if not border:
            return
        clauses = cache(partial(_as_sets, written, self._control))
        if may_be_adders(written):
            yield lambda effort: [sum_of_adders(clauses(), hidden, self._is_given, effort)]
        if is_brief:
            yield partial(self._by_composition, written, hidden, border, QUICK)
            return
        if inputs := self._grouped(border):
            yield partial(self._by_trees, written, hidden, inputs)
        reading = len(written) - sum(map(border.union(map(neg, border)).isdisjoint, self._control.paced(written)))
        is_chain = reading > CHAIN_SHARE * len(written)
        if trees_first := is_dense(written, hidden):
            yield partial(self._by_trees, written, hidden, _lone(border))
        yield partial(self._by_composition, written, hidden, border, QUICK if is_chain else BRIEF)
        if not trees_first:
            yield partial(self._by_trees, written, hidden, _lone(border))
        if not is_chain:
            yield partial(self._by_copies, clauses(), hidden)
        yield partial(self._by_composition, written, hidden, border, PATIENT)

    def _by_trees(self, clauses: Scopes, hidden: set[int], inputs: list[Input], effort: Effort) -> list[Sum]:
        return read_diagrams(clauses, hidden, inputs, partial(self._sums, effort=effort), effort)

    def _by_copies(self, clauses: Clauses, hidden: set[int], effort: Effort) -> list[Sum]:
        copied, inputs = with_copies(clauses, hidden, effort)
        if len(inputs) == len(set(inputs.values())):
            raise GivenUp
        return [on_inputs(own, inputs) for own in self._by_trees(copied, hidden, _lone(set(inputs)), effort)]

    def _by_composition(
        self, clauses: list[Clause], hidden: set[int], border: set[int], patience: float, effort: Effort
    ) -> list[Sum]:
        layers = composed(clauses, hidden, border, patience, effort)
        likely = chain(weights_by_rank(layers, effort), weights_by_shift(layers, effort))
        return self._sums(as_tree(layers), effort, likely) if layers else []

    def _is_given(self, clause: frozenset[int]) -> bool:
        """Whether the rest of the formula has this clause of two."""
        groups = (own for own in self._groups.get(abs(min(clause)), ()) if not own.is_ladder)
        return clause in self._clauses or any(clause.issubset(map(neg, group.literals)) for group in groups)

    def _note_groups(self, formula: Formula) -> None:
        for groups, is_exact in ((formula.exactly_one, True), (formula.at_most_one, False)):
            for group in self._control.paced(groups):
                if len(set(map(abs, group))) == len(group) > 1:
                    source = Input(tuple(sorted(group)), not is_exact and frozenset(group) not in self._clauses)
                    for literal in group:
                        self._groups[abs(literal)].append(source)

    def _grouped(self, border: set[int]) -> list[Input]:
        """Empty if no group helps."""
        left, groups = set(border), []
        touching = {id(group): group for variable in sorted(border) for group in self._groups.get(variable, ())}
        covered = {at: len(border.intersection(map(abs, group.literals))) for at, group in touching.items()}
        for group in sorted(touching.values(), key=lambda own: (-covered[id(own)], not own.is_ladder, own.may_be_none)):
            inside = tuple(literal for literal in group.literals if abs(literal) in left)
            if len(inside) > (1 if group.is_ladder else group.size // 2):  # a limit may cut most of a ladder off
                groups.append(Input(inside, group.may_be_none or len(inside) < len(group.literals), group.is_ladder))
                left.difference_update(map(abs, inside))
        return groups and groups + _lone(left)

    def _sums(self, root: Node, effort: Effort, likely: Iterable[Weights] = (), is_brief: bool = False) -> list[Sum]:
        if not root.live:
            return [Sum([], [], 1, None)]
        tree = Tree(root, effort)
        sums = [
            _sum({source: [int(at == value) for at in range(source.size)]}, 0, 0)
            for source, leaf in tree.leaves.items()
            for value in leaf.members[DEAD][0]
        ]
        if not any(node.members[DEAD][0] for node in tree.nodes if not isinstance(node.source, Input)):
            return sums
        earlier = [self._latest[key]] if (key := frozenset(tree.leaves)) in self._latest else []
        for weights in chain(earlier, (plainest(guess, tree) for guess in chain(likely, guesses(tree, is_brief)))):
            if limits := tree.proved_limits(weights):
                self._latest[key] = weights
                return [*sums, _sum(weights, *limits)]
        raise GivenUp


def _lone(variables: set[int]) -> list[Input]:
    return [Input((variable,), may_be_none=True) for variable in sorted(variables)]


def _sum(weights: Weights, low: int, high: int) -> Sum:
    terms: dict[int, int] = {}
    for source, column in weights.items():
        none = column[-1] if source.may_be_none else 0
        low, high = low - none, high - none
        bases = column[1:] if source.is_ladder else [none] * len(column)
        terms.update((literal, weight - base) for literal, weight, base in zip(source.literals, column, bases))
    return Sum(list(terms), list(terms.values()), low, high)
