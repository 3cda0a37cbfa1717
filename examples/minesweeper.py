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
closed = [cell for cell, sign in cells.items() if sign == "."]
counter = XSATCounter(vpool=(pool := IDPool()))
counter.add_equals(map(pool.id, closed), MINES)
for (row, column), sign in cells.items():
    if sign != ".":
        counter.add_equals([pool.id((r, c)) for r, c in closed if max(abs(r - row), abs(c - column)) == 1], int(sign))

print("layouts:", layouts := counter.count())
chances = {cell: f"{mined / layouts:.0%}" for cell, mined in counter.decode(counter.marginals()).items()}
for row, line in enumerate(BOARD):
    print("".join(chances.get((row, column), f"[{sign}]").rjust(5) for column, sign in enumerate(line)))
