"""Problems for checking a change to the tuning: other families, sizes and seeds. Each is also shuffled."""

import itertools

from workloads import families, models


def aztec_diamond(order):
    cells = {
        (r, c) for r, c in itertools.product(range(-order, order), repeat=2) if abs(r + 0.5) + abs(c + 0.5) <= order
    }
    pairs = [(a, b) for a in sorted(cells) for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in cells]
    return families.from_cover(pairs, sorted(cells))


def box_dimers(*sides):
    cells = list(itertools.product(*map(range, sides)))
    pairs = [(a, b) for a, b in itertools.combinations(cells, 2) if sum(abs(i - j) for i, j in zip(a, b)) == 1]
    return families.from_cover(pairs, cells)


def skolem(n):
    options = [(-d, p, p + d) for d in range(1, n + 1) for p in range(2 * n - d)]
    return families.from_cover(options, range(-n, 2 * n))


def toroidal_queens(n):
    options = [((0, r), (1, c), (2, (r + c) % n), (3, (r - c) % n)) for r in range(n) for c in range(n)]
    return families.from_cover(options, itertools.product(range(4), range(n)))


def one_factorisations(n):
    """Of the complete graph, with the rounds named by the partner of vertex 0."""
    edges = list(itertools.combinations(range(n), 2))
    options = [((a, b), (a, -r), (b, -r)) for a, b in edges for r in range(1, n) if a or b == r]
    return families.from_cover(options, edges + [(vertex, -r) for vertex in range(n) for r in range(1, n)])


HELD_OUT = {
    "aztec-16": lambda: aztec_diamond(16),
    "dimers-4x4x6": lambda: box_dimers(4, 4, 6),
    "skolem-12": lambda: skolem(12),
    "toroidal-queens-13": lambda: toroidal_queens(13),
    "one-factorisations-8": lambda: one_factorisations(8),
    "trominoes-9x12": lambda: families.polyomino_tilings(3, 9, 12, False),
    "pentominoes-4x15": lambda: families.polyomino_tilings(5, 4, 15, True),
    "permanent-30": lambda: families.permanent(30, 0.15, 5),
    "regular-4-2": lambda: families.regular(100, 4, 2, 9),
    "regular-5-3": lambda: families.regular(120, 5, 3, 4),
    "planted-1in4": lambda: families.planted(400, 150, 4, 6),
    "planted-1in3-560": lambda: families.planted(560, 280, 3, 8),
    "colourings-6x6-4": lambda: families.grid_colourings(6, 4),
    "tree-like-300": lambda: families.tree_like(300, 10, 3),
}

HELD_OUT_MODELS = {
    "minesweeper-30x120": lambda: models.minesweeper(30, 120, 700, 800, 5),
    "matrices-12-4": lambda: models.binary_matrices(12, 4),
    "quartic-graphs-15": lambda: models.regular_graphs(15, 4),
    "roster-5x28": lambda: models.roster(5, 28, 16, 18),
    "roster-6x60": lambda: models.roster(6, 60, 30, 31),
    "kings-13-35": lambda: models.kings(13, 35),
    "queens-9-6": lambda: models.some_queens(9, 6),
    "knapsack-24x5x2": lambda: models.knapsack(24, 5, 2, 7),
    "dominating-12": lambda: models.dominating_sets(12),
    "colourings-36-80": lambda: models.colourings(36, 80, 4, 9),
    "costas-10": lambda: models.costas(10),
    "paths-5x6": lambda: models.hamiltonian_paths(5, 6),
    "sudoku-21": lambda: models.sudoku(21, 4),
    "kings-8-projected": lambda: models.with_projection(models.kings(8, 12), 0.5, 3),
    "random-3cnf-130": lambda: models.random_clauses(130, 490, 2),
}

# Files of the 2022 Model Counting Competition and feature models, counted with their own weights and projections.
HELD_OUT_FILES = ["features_ecos", *(f"mc2022_track{name}" for name in ("1_027", "1_043", "1_083", "3_099", "4_067"))]
