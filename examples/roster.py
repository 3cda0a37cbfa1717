"""The cheapest roster for five nurses over two weeks, and a plot of all rosters by cost.

Usage: python examples/roster.py [PLOT.png]. The plot needs matplotlib.
"""

import sys
from itertools import product
from random import Random

from pysat.formula import IDPool

from pysat_xsat import XSATCounter

NURSES, DAYS, SHIFTS = "ABCDE", range(14), "eln."  # early, late, night, off
counter = XSATCounter(vpool=(pool := IDPool()))
for nurse, day in product(NURSES, DAYS):
    counter.add_exactly_one(pool.id((nurse, day, shift)) for shift in SHIFTS)
    if day:
        counter.add_clause([-pool.id((nurse, day - 1, "n")), -pool.id((nurse, day, "e"))])
for day, shift in product(DAYS, "eln"):
    counter.add_exactly_one(pool.id((nurse, day, shift)) for nurse in NURSES)
for nurse in NURSES:
    counter.add_between([pool.id((nurse, day, ".")) for day in DAYS], 5, 6)

dislike = Random(1)
costs = {counter.id(slot): dislike.choice([0, 1, 1, 2]) for slot in product(NURSES, DAYS, "eln")}

counter.compile()
best, by_cost = counter.cheapest(costs), counter.count_by(costs)
assert best is not None
print(f"{best.count} of {counter.count()} rosters have the least cost, {best.cost}. One of them:")
works = counter.decode(best.model)
for nurse in NURSES:
    print(nurse, *(shift for day, shift in product(DAYS, SHIFTS) if works[nurse, day, shift]))

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.subplots()
    axes.bar(list(by_cost), list(map(float, by_cost.values())), log=True)
    axes.set(xlabel="total cost", ylabel="rosters")
    figure.savefig(sys.argv[1], dpi=100, metadata={"Software": None})
