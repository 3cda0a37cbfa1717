"""n-queens from CardEnc. In a list, each encoding keeps its own auxiliary variables, so no pool is needed."""

from collections import defaultdict
from itertools import product

from pysat.card import CardEnc
from pysat.formula import CNFPlus

from pysat_xsat import XSATCounter


def queens(n: int) -> list[CNFPlus]:
    lines, diagonals = defaultdict(list), defaultdict(list)
    for square, (row, column) in enumerate(product(range(n), repeat=2), 1):
        lines["row", row].append(square)
        lines["column", column].append(square)
        diagonals["rising", row + column].append(square)
        diagonals["falling", row - column].append(square)
    exactly_one = [CardEnc.equals(line, 1) for line in lines.values()]
    return exactly_one + [CardEnc.atmost(diagonal, 1) for diagonal in diagonals.values()]


for n in (6, 8, 10):
    print(f"{n} queens:", XSATCounter(queens(n)).count())
print(XSATCounter(queens(8)).cross_check())
