"""Is this Sudoku's solution unique, and which of its clues could go?"""

from itertools import product

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool

from pysat_xsat import XSATCounter

PUZZLE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
NINE = range(9)

pool = IDPool()
holds = {(row, column, digit): pool.id((row, column, digit)) for row, column, digit in product(NINE, repeat=3)}
rules = CNF()
for a, b in product(NINE, repeat=2):
    cell = [holds[a, b, i] for i in NINE]
    row = [holds[a, i, b] for i in NINE]
    column = [holds[i, a, b] for i in NINE]
    box = [holds[a // 3 * 3 + i // 3, a % 3 * 3 + i % 3, b] for i in NINE]
    for group in (cell, row, column, box):
        rules.extend(CardEnc.equals(group, 1, vpool=pool).clauses)

clues = {holds[place // 9, place % 9, int(sign) - 1] for place, sign in enumerate(PUZZLE) if sign != "."}
counter = XSATCounter(rules)
print("solutions:", counter.count(assumptions=clues))
needed = sum(counter.count(assumptions=clues - {clue}) > 1 for clue in clues)
print(f"clues that uniqueness depends on: {needed} of {len(clues)}")
