"""A table as a bound if it is one, as clauses if it is a small truth table, and otherwise as a decision diagram."""

from collections.abc import Iterator
from math import comb
from operator import neg

from ..._formula import Clause, Formula
from ..._formula.implicates import prime_implicates
from ..written import Sum, Table
from .diagrams import table_as_groups

# Clauses need no helper, which is much quicker where tables overlap. But n columns may take 2**(n - 1) of them.
MAX_CLAUSAL_COLUMNS = 10


def as_sum(table: Table) -> Sum | None:
    """If its columns have two values, and its rows are all those with a number of higher ones in some range."""
    columns, rows = table
    if not rows or any(len(column) != 2 for column in columns):
        return None
    highs = [max(column) for column in columns]
    totals = {sum(value == high for value, (high, _) in zip(row, highs)) for row in rows}
    low, high = min(totals), max(totals)
    is_complete = len(rows) == sum(comb(len(columns), total) for total in range(low, high + 1))
    return Sum([literal for _, literal in highs], [1] * len(columns), low, high) if is_complete else None


def convert_table(table: Table, only_if: Clause, helpers: Iterator[int]) -> Formula:
    columns, rows = table
    if len(columns) > MAX_CLAUSAL_COLUMNS or any(len(column) != 2 for column in columns):
        return Formula(table_as_groups(table, only_if, helpers))
    seconds = [column[1][0] for column in columns]
    truth = sum(1 << sum(1 << at for at, value in enumerate(row) if value == seconds[at]) for row in rows)
    clauses = prime_implicates(truth, [(is_first, is_second) for (_, is_first), (_, is_second) in columns])
    return Formula(at_least_one=[(*clause, *map(neg, only_if)) for clause in clauses])
