"""Is this Sudoku's solution unique, and which of its clues could go?"""

from itertools import product

from pysat.formula import IDPool

from pysat_xsat import XSATCounter

PUZZLE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
NINE = range(9)

counter = XSATCounter(vpool=(pool := IDPool()))  # a variable's name is (row, column, digit - 1)
for a, b in product(NINE, repeat=2):
    counter.add_exactly_one(pool.id((a, b, i)) for i in NINE)
    counter.add_exactly_one(pool.id((a, i, b)) for i in NINE)
    counter.add_exactly_one(pool.id((i, a, b)) for i in NINE)
    counter.add_exactly_one(pool.id((a // 3 * 3 + i // 3, a % 3 * 3 + i % 3, b)) for i in NINE)

clues = {counter.id((place // 9, place % 9, int(sign) - 1)) for place, sign in enumerate(PUZZLE) if sign != "."}
print("solutions:", counter.count(assumptions=clues))
needed = sum(counter.count(assumptions=clues - {clue}) > 1 for clue in clues)
print(f"clues that uniqueness depends on: {needed} of {len(clues)}")
