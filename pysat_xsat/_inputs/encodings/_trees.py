"""Finds the `PBEnc` encodings that are trees of implications, product grids or adders."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import prod

from ._index import ClauseIndex
from ._matching import Guess, Matcher
from ._templates import pb

_TREE_EQUALS = pb("equals", "binmerge", "watchdog")
_TREE_AT_MOST = pb("atmost", "binmerge", "watchdog", "sortnetwrk", "totalizer")
_PRODUCT = pb("equals", "best") + pb("atmost", "best")
_ADDER = pb("equals", "adder")
_DEEPEST_TREE = 24
_MOST_RIVALS = 12


def find_trees(matcher: Matcher) -> list[Guess]:
    """A node follows from either of two conflicting children. Equality adds a second circuit on the same inputs.

    Returns the guesses of one or two nodes. Those are also part of a counter, or a user's plain implications, so
    they come last and need the encoder's clause order and numbering.
    """
    index = matcher.index
    occurrences = index.occurrences
    nodes = {}
    for node in matcher.seeds():
        if len(occurrences[node]) == 2 and len(occurrences[-node]) <= 2:
            children = index.partners(node)
            if len(children) == 2 and index.has(*children) and set(index.lengths(-node)) <= {2}:
                nodes[node] = [-child for child in children]
    trees = []
    for root in nodes:
        if len(occurrences[-root]) < 2:
            firm, loose = _descend(index, nodes, [root, *(-rival for rival in index.partners(-root))])
            trees.append([firm, *(firm.union(chain) for chain in loose[:_MOST_RIVALS])])
    tiny: list[set[int]] = []
    # Seen from a negated input, part of a tree is a tree too.
    for rivals in sorted(trees, key=lambda rivals: -len(rivals[0])):
        if rivals[0] and matcher.auxiliary.isdisjoint(rivals[0]):
            equalities = (tree | half for tree in rivals for half in _other_halves(matcher, tree))
            if not any(matcher.accept([Guess(auxiliary, _TREE_EQUALS)]) for auxiliary in equalities):
                matcher.accept(Guess(tree, _TREE_AT_MOST) for tree in rivals if len(tree) >= 3)
                tiny += [
                    tree for tree in rivals if len(tree) < 3 and min(tree) > max(index.neighbours(tree), default=0)
                ]
    return [Guess(tree, _TREE_AT_MOST, in_order_only=True) for tree in tiny]


def _descend(index: ClauseIndex, nodes: dict[int, list[int]], level: list[int]) -> tuple[set[int], list[list[int]]]:
    """The nodes below `level`, and the runs of single implications at the leaves, any of which may be inputs."""
    firm: set[int] = set()
    loose = []
    for _ in range(_DEEPEST_TREE):
        below = []
        for child in level:
            run: list[int] = []
            while child > 0 and index.lengths(child) == [2] and len(run) < _DEEPEST_TREE:
                run.append(child)
                child = -index.partners(child)[0]
            if child not in nodes:
                loose += [run[:end] for end in range(1, len(run) + 1)]
            elif child not in firm:
                firm.update(run, [child])
                below += nodes[child]
        level = below
        if not level:
            return firm, loose
    return set(), []


def _other_halves(matcher: Matcher, tree: set[int]) -> Iterator[set[int]]:
    """The circuits that touch nothing but the inputs of `tree`."""
    index = matcher.index
    inputs = index.neighbours(tree)
    if len(inputs) < 3:
        return
    depth = len(inputs).bit_length()
    limit = len(inputs) * (depth * depth // 4 + depth + 1)
    top = max(tree)
    rarest = min(inputs, key=lambda variable: len(index.occurrences[variable]) + len(index.occurrences[-variable]))
    starts = {other for other in index.partners(rarest) + index.partners(-rarest) if other > 0}
    for start in sorted(starts - inputs - tree - matcher.auxiliary, key=lambda start: abs(start - top))[:_MOST_RIVALS]:
        half: set[int] = set()
        frontier = {start}
        while frontier and len(half) < limit:
            half |= frontier
            numbers = index.touching(frontier)
            if any(len(index.clauses[number]) > 3 for number in numbers):
                break
            frontier = index.variables_in(numbers) - half - inputs
        if not frontier:
            yield half


def find_products(matcher: Matcher) -> None:
    """The inputs fill a grid. A variable names each row and each column, and those are encoded in turn."""
    index = matcher.index
    lines: dict[frozenset[int], set[int]] = {}  # the names of one grid's rows or columns, and the variables above
    for name in matcher.seeds():
        if len(index.occurrences[-name]) <= 7:
            lengths = index.lengths(-name)
            if len(lengths) >= 2 and lengths[-2] == 2 < lengths[-1] and _cells(index, name, set()):
                lines[frozenset([name, *(-rival for rival in index.partners(-name))])] = set()
    grids = []
    by_cells: defaultdict[frozenset[int], list[set[int]]] = defaultdict(list)
    pending = list(lines.items())
    while pending:
        names, above = pending.pop()
        auxiliary = above | names
        parts = [_cells(index, name, auxiliary) for name in names if name > 0]
        cells = frozenset(cell for part in parts for cell in part)
        if len(parts) == len(names) and all(parts) and len(cells) >= 2 * len(names):
            for crossing in by_cells[cells][:_MOST_RIVALS]:
                if crossing.isdisjoint(auxiliary):
                    grids.append(auxiliary | crossing)
                    if cells not in lines:
                        lines[cells] = grids[-1]
                        pending.append((cells, grids[-1]))
            by_cells[cells].append(auxiliary)
    for grid in sorted(grids, key=len, reverse=True):
        matcher.accept([Guess(grid, _PRODUCT)])


def _cells(index: ClauseIndex, name: int, above: set[int]) -> list[int]:
    """The literals of which `name` is the disjunction."""
    for clause in sorted(index.holding(-name), key=len, reverse=True):
        if len(clause) > len(index.occurrences[name]) + 1:
            continue
        cells = [cell for cell in clause if cell != -name]
        if all(abs(cell) not in above and index.has(-cell, name) for cell in cells):
            return cells
    return []


def find_adders(matcher: Matcher) -> None:
    """A sum is the parity of three conflicting literals, and goes into one more parity."""
    index = matcher.index
    by_scope: defaultdict[tuple[frozenset[int], bool], list[int]] = defaultdict(list)
    for number, clause in enumerate(index.control.paced(index.clauses)):
        if len(clause) == 4 and number not in matcher.claimed:
            by_scope[frozenset(map(abs, clause)), prod(clause) > 0].append(number)
    parities = {scope: numbers for (scope, _), numbers in by_scope.items() if len(numbers) == 8}
    sums = set()
    for variable in frozenset().union(*parities):
        lengths = index.lengths(variable) if len(index.occurrences[variable]) <= 8 else []
        if lengths in ([4] * 8, [3, 3, 4, 4, 4, 4]) and index.lengths(-variable) in (lengths, [2, 2, *lengths]):
            sums.add(variable)
    for tree in index.components(sums):
        core = index.touching(tree)
        scopes = {frozenset(map(abs, index.clauses[number])) for number in core}
        conflicts = {number for scope in scopes for number in next(_triangles(index, scope), ())}
        matcher.accept([Guess(tree, _ADDER, outer=sorted(conflicts - core))])
    for scope, numbers in parities.items():
        if matcher.claimed.isdisjoint(numbers):
            matcher.accept(Guess(set(), _ADDER, outer=numbers + triangle) for triangle in _triangles(index, scope))


def _triangles(index: ClauseIndex, scope: frozenset[int]) -> Iterator[list[int]]:
    """The clause numbers of each three literals in `scope` that conflict pairwise."""
    for literals in combinations(sorted([*scope, *(-variable for variable in scope)]), 3):
        if all(pair in index.numbers for pair in combinations(literals, 2)):
            yield [index.numbers[pair] for pair in combinations(literals, 2)]
