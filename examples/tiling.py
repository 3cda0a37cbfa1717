"""Domino tilings of a chessboard as an exact cover, and of the board with two opposite corners cut off."""

from itertools import product

from pysat_xsat import XSATCounter


def tilings(cells: set[tuple[int, int]]) -> object:
    pairs = [((r, c), other) for r, c in cells for other in ((r + 1, c), (r, c + 1)) if other in cells]
    return XSATCounter.from_exact_cover(pairs, primary=cells).count()


board = {(row, column) for row, column in product(range(8), repeat=2)}
print("whole board:", tilings(board))
print("without two corners:", tilings(board - {(0, 0), (7, 7)}))
