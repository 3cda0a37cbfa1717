"""Gaussian elimination on the parities. It removes the variables that nothing else holds, and finds short rows."""

from collections.abc import Iterator, Sequence

from .aggregates import Aggregate, Kind
from .workspace import Workspace

MOST_BITS = 1 << 26  # of one system's matrix


def eliminate_parities(work: Workspace) -> bool:
    """Put each system in reduced form if that shortens it: longer rows would widen the tables. True if any changed."""
    is_changed = False
    for indices, variables in list(_systems(work)):
        if len(indices) * len(variables) > MOST_BITS:
            continue
        private = {variable for variable in work.control.paced(variables) if _is_private(work, variable)}
        # Pivots are taken from the end. A shown variable thus gets a row only if no hidden one helps to fix it.
        variables.sort(key=lambda variable: (variable in work.hidden, variable in private))
        old = [work.aggregates[index].literals for index in indices]
        rows = _echelon(work, old, variables)
        solved = [variables[pivot - 1] for pivot in rows if pivot and variables[pivot - 1] in private]
        kept = _reduced(work, rows, [0, *(variable in private for variable in variables)])
        if sum((row >> 1).bit_count() for row in kept) < sum(map(len, old)):
            work.replace_aggregates(indices, [_aggregate_of(row, variables) for row in work.control.paced(kept)])
            for variable in solved:
                work.retire(variable)
            work.control.tally("parity_systems")
            is_changed = True
    return is_changed


def _systems(work: Workspace) -> Iterator[tuple[list[int], list[int]]]:
    """Parities that share variables, and those variables. Near ones stay near, so that a band stays a band."""
    unreached = {index for index, aggregate in work.aggregates.items() if aggregate.kind == Kind.PARITY}
    for start in filter(unreached.__contains__, work.aggregates):
        unreached.remove(start)
        indices, variables = [start], dict[int, None]()
        for index in indices:
            work.control.check()
            for variable in map(abs, work.aggregates[index].literals):
                if variable not in variables:
                    variables[variable] = None
                    indices += (near := sorted(unreached & work.occurs_aggregate[variable]))
                    unreached.difference_update(near)
        yield indices, list(variables)


def _is_private(work: Workspace, variable: int) -> bool:
    """Whether only parities hold it, and neither of its values has a weight."""
    if work.degree(variable) or work.is_in_plain(variable) or work.weight(variable) != 1 or work.weight(-variable) != 1:
        return False
    return all(work.aggregates[index].kind == Kind.PARITY for index in work.occurs_aggregate[variable])


def _echelon(work: Workspace, parities: Sequence[Sequence[int]], variables: Sequence[int]) -> dict[int, int]:
    """Rows by their highest bit. Bit i + 1 is variables[i], and bit 0 says that their sum is odd."""
    place, rows = {variable: at for at, variable in enumerate(variables, 1)}, dict[int, int]()
    for literals in reversed(parities):
        work.control.check()
        row = 1
        for literal in literals:
            row ^= 1 << place[abs(literal)] | (literal < 0)
        while row and (pivot := row.bit_length() - 1) in rows:
            row ^= rows[pivot]
        if row == 1:
            return {0: 1}
        if row:
            rows[pivot] = row
    return rows


def _reduced(work: Workspace, rows: dict[int, int], is_private: Sequence[int]) -> list[int]:
    """The rows whose pivots are not private, each rid of all other pivots."""
    lower = 0
    for pivot in sorted(rows):
        work.control.check()
        row = rows[pivot]
        while others := row & lower:
            row ^= rows[others.bit_length() - 1]
        rows[pivot], lower = row, lower | 1 << pivot
    return [row for pivot, row in rows.items() if not is_private[pivot]]


def _aggregate_of(row: int, variables: Sequence[int]) -> Aggregate:
    literals, rest = [], row >> 1
    while rest:
        literals.append(variables[(at := rest.bit_length() - 1)])
        rest ^= 1 << at
    if not row & 1:
        literals[0] *= -1
    return Aggregate(Kind.PARITY, literals, [1] * len(literals))
