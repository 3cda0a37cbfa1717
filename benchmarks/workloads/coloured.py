"""Exact cover with colours. Each function returns (options, primary items, secondary items)."""

import itertools
import random


def word_squares(size, words, letters, seed):
    """Grids whose rows and columns are distinct words of a random list, with letters as uneven as a language's."""
    rng, chosen = random.Random(seed), set()
    while len(chosen) < words:
        chosen.add(tuple(rng.choices(range(letters), [1 / (rank + 2) for rank in range(letters)], k=size)))
    lines = {f"row{i}": [f"c{i}.{j}" for j in range(size)] for i in range(size)}
    lines |= {f"column{j}": [f"c{i}.{j}" for i in range(size)] for j in range(size)}
    options = [
        [line, f"w{number}", *(f"{cell}:{letter}" for cell, letter in zip(cells, word))]
        for line, cells in lines.items()
        for number, word in enumerate(sorted(chosen))
    ]
    cells = [cell for i in range(size) for cell in lines[f"row{i}"]]
    return options, list(lines), cells + [f"w{number}" for number in range(words)]


def edge_matching(rows, columns, colours, seed):
    """Square tiles, cut from a random board and free to turn, laid so that touching edges agree. The rim is grey."""
    rng, places = random.Random(seed), list(itertools.product(range(rows), range(columns)))

    def edges(r, c):
        sides = [f"h{r}.{c}", f"v{r}.{c + 1}", f"h{r + 1}.{c}", f"v{r}.{c}"]
        return [side * inside for side, inside in zip(sides, (r > 0, c + 1 < columns, r + 1 < rows, c > 0))]

    inner = sorted({edge for place in places for edge in edges(*place)} - {""})
    painted = {edge: rng.randint(1, colours) for edge in inner}
    options = []
    for number, home in enumerate(places):
        tile = [painted.get(edge, 0) for edge in edges(*home)]
        for turned, (r, c) in itertools.product(sorted({(*tile[k:], *tile[:k]) for k in range(4)}), places):
            if all(bool(edge) == bool(colour) for edge, colour in zip(edges(r, c), turned)):
                sides = [f"{edge}:{colour}" for edge, colour in zip(edges(r, c), turned) if edge]
                options.append([f"t{number}", f"p{r}.{c}", *sides])
    return options, [f"t{number}" for number in range(len(places))] + [f"p{r}.{c}" for r, c in places], inner


COLOURED = {
    "word-squares-4": lambda: word_squares(4, 600, 20, 1),
    "edge-matching-6x6": lambda: edge_matching(6, 6, 4, 1),
}
