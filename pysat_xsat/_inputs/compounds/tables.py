"""A table as clauses if it is a small truth table, and otherwise as a decision diagram."""

from collections.abc import Iterator, Sequence, Set

from ..._formula import Clause, Formula
from ..written import Column, Table
from .diagrams import table_as_groups

# Clauses need no helper, which is much quicker where tables overlap. But n columns may take 2**(n - 1) of them.
MAX_CLAUSAL_COLUMNS = 10


def convert_table(table: Table, only_if: Clause, helpers: Iterator[int]) -> Formula:
    columns, rows = table
    if len(columns) > MAX_CLAUSAL_COLUMNS or any(len(column) != 2 for column in columns):
        return Formula(table_as_groups(table, only_if, helpers))
    return Formula(at_least_one=_clauses(columns, set(rows), tuple(-literal for literal in only_if)))


def _clauses(columns: Sequence[Column], rows: Set[tuple[int, ...]], unless: Clause) -> Iterator[Clause]:
    """Shannon's expansion on the first column. What its more lenient value forbids is forbidden whatever its value."""
    if not rows:
        yield unless
    elif len(rows) < 2 ** len(columns):
        first, second = ({row[1:] for row in rows if row[0] == value} for value, _ in columns[0])
        (_, is_first), (_, is_second) = columns[0]
        yield from _clauses(columns[1:], first, unless if first >= second else (*unless, -is_first))
        if second != first:
            yield from _clauses(columns[1:], second, unless if second >= first else (*unless, -is_second))
