"""The chance of a mine in each closed cell of a Minesweeper board."""

from pysat.formula import IDPool

from pysat_xsat import XSATCounter

MINES = 10
BOARD = [  # a digit is an opened cell, and a dot a closed one
    "001.....",
    "001.....",
    "112..2..",
    "........",
    "..3.....",
    ".....211",
    ".....100",
    ".....100",
]

cells = {(row, column): sign for row, line in enumerate(BOARD) for column, sign in enumerate(line)}
pool = IDPool()
mine = {cell: pool.id(cell) for cell, sign in cells.items() if sign == "."}

counter = XSATCounter()
counter.add_equals(mine.values(), MINES)
for (row, column), sign in cells.items():
    if sign != ".":
        around = [(row + down, column + right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
        counter.add_equals([mine[cell] for cell in around if cell in mine], int(sign))

layouts, mined = counter.count(), counter.marginals()
print(f"layouts: {layouts}")
for row, line in enumerate(BOARD):
    shown = [f"{mined[mine[row, at]] / layouts:.0%}" if sign == "." else f"[{sign}]" for at, sign in enumerate(line)]
    print("".join(f"{text:>5}" for text in shown))
