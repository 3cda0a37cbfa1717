"""A uniformly random domino tiling of an Aztec diamond, beside the exact chance that each cell's domino lies flat.

Usage: pip install ".[plot]" && python examples/aztec.py [PICTURE] [--order N]
"""

import argparse
from itertools import product

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pysat_xsat import XSATCounter

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", nargs="?", default="aztec.png")
parser.add_argument("--order", type=int, default=14)
options = parser.parse_args()
order, side = options.order, 2 * options.order

cells = {(x, y) for x, y in product(range(side), repeat=2) if abs(x + 0.5 - order) + abs(y + 0.5 - order) <= order}
dominoes = [((x, y), other) for x, y in sorted(cells) for other in ((x + 1, y), (x, y + 1)) if other in cells]
counter = XSATCounter.from_exact_cover(dominoes)
total = counter.count()
print(f"order {order}: {total} tilings")

figure = Figure(figsize=(9, 4.2), layout="constrained")
drawn, heat = figure.subplots(1, 2)
(tiling,) = counter.sample(1, seed=1)
for (x, y), (right, top) in (dominoes[literal - 1] for literal in tiling if literal > 0):
    colour = f"C{2 * (top - y) + (x + y) % 2}"
    drawn.add_patch(Rectangle((x, y), right - x + 1, top - y + 1, facecolor=colour, edgecolor="white"))

flat = [[0.0 if (x, y) in cells else float("nan") for x in range(side)] for y in range(side)]
for ((x, y), (right, top)), models in zip(dominoes, counter.marginals().values()):
    if y == top:
        flat[y][x] += models / total
        flat[y][right] += models / total
figure.colorbar(heat.imshow(flat, origin="lower", extent=(0, side, 0, side), cmap="coolwarm_r", vmin=0, vmax=1))

for axes, title in ((drawn, "One uniformly random tiling"), (heat, "Exact chance of a horizontal domino")):
    axes.set(title=title, xlim=(0, side), ylim=(0, side), aspect="equal")
    axes.set_axis_off()
figure.savefig(options.picture, dpi=100, metadata={"Software": None})
