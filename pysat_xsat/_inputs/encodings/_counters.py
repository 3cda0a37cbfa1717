"""Finds sequential counters. One for bound k is a grid of k rows, and each row is a chain of implications.

The grid says what each clause must be, so it needs no template, and no search for a renaming.
"""

from collections.abc import Iterator
from operator import neg

from ._index import ClauseIndex, Literals
from ._matching import Block, Matcher

Grid = list[list[int]]


def find_sequential_counters(matcher: Matcher, *, of_several_rows: bool = False) -> None:
    index = matcher.index
    occurrences = index.occurrences
    following: dict[int, int] = {}
    remaining: dict[int, int] = {}
    lengths = {
        corner: _link_row(index, corner, following, remaining)
        for corner in matcher.seeds()
        if len(occurrences[corner]) == 1 and len(occurrences[-corner]) == 2 and index.lengths(corner) == [2]
        if not of_several_rows or index.lengths(-corner) == [2, 3]
    }
    patience = 3 * len(following)
    # An input that one clause implies looks like the corner of a shorter row.
    for corner in sorted(lengths, key=lambda corner: -lengths[corner]):
        if lengths[corner] < 2 or following[corner] in matcher.auxiliary or patience < 0:
            continue
        patience -= lengths[corner]
        row = [corner]
        for _ in range(lengths[corner] - 1):
            row.append(following[row[-1]])
        matcher.accept_blocks(block for grid in _grids(index, row) if (block := _verified(index, grid)))


def _grids(index: ClauseIndex, first_row: list[int]) -> list[Grid]:
    """Rivals, which differ in their very last cell."""
    upper, above, rivals = Grid(), set[int](), [first_row]
    while below := _next_rows(index, rivals[0], above):
        upper.append(rivals[0])
        above.update(rivals[0])
        rivals = below
    return [[*upper, row] for row in rivals]


def _verified(index: ClauseIndex, grid: Grid) -> Block | None:
    """The counter, if its clauses are just those that hold a cell of the grid."""
    cells, negated = set[int]().union(*grid), _negated_inputs(index, grid)
    if len(cells.union(map(abs, negated))) != len(grid) * len(grid[0]) + len(grid) + len(grid[0]):
        return None
    clauses = list(index.control.paced(_clauses(grid, negated)))
    core = [index.numbers.get(clause, -1) for clause in map(tuple, map(sorted, clauses))]
    if set(core) != index.touching(cells):
        return None
    is_in_order = clauses == list(map(index.written.__getitem__, core := sorted(core)))
    return Block(list(map(neg, negated)), len(grid), False, cells, core, [], is_in_order)


def _negated_inputs(index: ClauseIndex, grid: Grid) -> list[int]:
    """One sets each cell of the first row, and one meets each of the last column. A false grid may lack some."""
    first_row, last_column = grid[0], [row[-1] for row in grid]
    places = [(cell, -before) for cell, before in zip(first_row, [0, *first_row])]
    places += [(-cell, below) for cell, below in zip(last_column, [*last_column[1:], 0])]
    found = []
    for place in index.control.paced(places):
        others = [other for clause in index.holding(place[0]) for other in clause if other not in place]
        found += others[:1]
    return found


def _clauses(grid: Grid, negated: list[int]) -> Iterator[Literals]:
    """As the encoder writes them: column by column."""
    columns = list(zip(*grid))
    for at, column in enumerate(columns):
        yield negated[at], column[0]
        for depth, cell in enumerate(column, 1):
            if at + 1 < len(columns):
                yield -cell, columns[at + 1][depth - 1]
            yield negated[at + depth], -cell, *column[depth : depth + 1]


def _link_row(index: ClauseIndex, corner: int, following: dict[int, int], remaining: dict[int, int]) -> int:
    """The length of the row from `corner`. Notes each cell's successor and distance, so no cell is walked twice."""
    path, cell = [], corner
    while cell and cell not in following:
        steps = _steps(index, cell)
        if len(steps) > 1:
            steps = [max(steps, key=lambda step: _likelihood(index, *step))]
        path.append(cell)
        following[cell] = steps[0][0] if steps else 0
        cell = following[cell]
    for length, earlier in enumerate(reversed(path), remaining.get(cell, 0) + 1):
        remaining[earlier] = length
    return remaining[corner]


def _steps(index: ClauseIndex, cell: int) -> list[tuple[int, bool]]:
    """The cells that may follow `cell`, each with whether its clauses stand in the encoder's order.

    A cell follows from the one before or from an input, and that input meets the one before in a clause.
    """
    occurrences, clauses = index.occurrences, index.clauses
    steps = []
    if len(occurrences[-cell]) == 2 and max(map(len, index.holding(-cell))) <= 3:
        first, second = occurrences[-cell]
        for step, other in (first, second), (second, first):
            following = clauses[step][-1]
            if len(clauses[step]) == 2 and len(occurrences[following]) == 2 and 0 < len(occurrences[-following]) < 3:
                source = sum(occurrences[following]) - step
                if following > 0 and len(clauses[source]) == 2 and sum(clauses[source]) - following in clauses[other]:
                    steps.append((following, step + 2 == other + 1 == source))
    return steps


def _likelihood(index: ClauseIndex, cell: int, in_order: bool) -> tuple[bool, bool, bool, int]:
    """For bound 1, a negated input has the clauses of a cell. It may even lead on, into another counter."""
    is_binary = set(index.lengths(-cell)) == {2}
    rivals = [-partner for partner in index.partners(-cell) if partner < 0]
    joins_counter = any(_is_cell(index, rival) for rival in rivals)
    goes_on = len(index.occurrences[-cell]) == 1 or bool(_steps(index, cell))
    return is_binary and goes_on, in_order, not joins_counter, cell


def _is_cell(index: ClauseIndex, variable: int) -> bool:
    return len(index.occurrences[variable]) <= 2 and index.lengths(variable) in ([2], [2, 2])


def _next_rows(index: ClauseIndex, row: list[int], above: set[int]) -> list[list[int]]:
    """The heads of the row's ternary clauses. In the very last cell a negated input can pass for the head."""
    occurrences = index.occurrences
    rows: list[list[int]] = [[]]
    for cell in index.control.paced(row):
        ternary = [clause for clause in index.holding(-cell) if len(clause) == 3]
        if len(ternary) != 1 or len(occurrences[-cell]) > 2:
            return []
        heads = rows[0]
        options = [
            head
            for head in ternary[0]
            if head > 0
            and head not in above
            and (len(occurrences[head]) == 2 and index.has(-heads[-1], head) if heads else len(occurrences[head]) == 1)
        ]
        if not options:
            return []
        rows = [heads, *([*heads, head] for head in options[1:] if cell == row[-1])]
        heads.append(options[0])
    return rows
