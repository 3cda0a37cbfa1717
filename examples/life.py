"""How many 8×8 boards turn into this one in a step of Conway's Game of Life? Nothing lives beyond the edge."""

from itertools import product

from pysat.formula import IDPool

from pysat_xsat import XSATCounter

PATTERN = ["........", "..##....", ".#..#...", "..##..#.", "......#.", ".##...#.", ".##.....", "........"]

cells = {(row, column): sign == "#" for row, line in enumerate(PATTERN) for column, sign in enumerate(line)}
counter = XSATCounter(vpool=(pool := IDPool()))
for cell, is_alive in cells.items():
    block = [near for near in cells if abs(near[0] - cell[0]) <= 1 and abs(near[1] - cell[1]) <= 1]
    centre = block.index(cell)
    # A cell lives if its block held three live cells, or four with itself among them.
    rows = [row for row in product((0, 1), repeat=len(block)) if (sum(row) in (3, 3 + row[centre])) == is_alive]
    counter.add_table(map(pool.id, block), rows)

print("predecessors:", counter.count())
before = counter.decode(next(counter.enum_models()))
for row in range(8):
    print("".join(".#"[before[row, column]] for column in range(8)))
