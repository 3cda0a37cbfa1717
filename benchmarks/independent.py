"""Confirms values of counts.tsv by short programs that share no code with the package.

    python benchmarks/independent.py [WORKLOAD ...]

They take only the instance from the generators, and count with whole numbers. They need NumPy.
"""

import itertools
import math
import sys
import time
from collections import Counter, defaultdict
from functools import cache

import numpy as np
from suites import known_counts
from workloads import coloured, families, models


def exact_covers(clauses):
    """Covers the first open clause in every way, and adds up the ways to each set of covered clauses."""
    masks = defaultdict(int)
    for at, clause in enumerate(clauses):
        for variable in clause:
            assert variable > 0
            masks[variable] |= 1 << at
    ways = {0: 1}
    for at, clause in enumerate(clauses):
        before, ways, options = ways, defaultdict(int), [masks[variable] for variable in clause]
        for covered, count in before.items():
            if covered >> at & 1:
                ways[covered] += count
                continue
            for option in options:
                if not covered & option:
                    ways[covered | option] += count
    return sum(ways.values())


def permanent(clauses):
    """The first half of the clauses are rows, and the rest columns. Row by row, with the set of columns taken."""
    size = len(clauses) // 2
    ways = np.zeros(1 << size, np.int64)
    ways[0] = 1
    for row in clauses[:size]:
        assert int(ways.max()) * size < 2**63
        before, ways = ways, np.zeros_like(ways)
        for at, column in enumerate(clauses[size:]):
            if set(row) & set(column):
                ways.reshape(-1, 2, 1 << at)[:, 1] += before.reshape(-1, 2, 1 << at)[:, 0]
    return int(ways[-1])


def matchings(clauses):
    """Each clause is a vertex and each variable an edge, or a loop. Vertices go one by one, least connected first.

    A table maps a set of vertices, those that edges inside the table have matched, to its number of ways.
    """
    edges = defaultdict(set)
    for vertex, clause in enumerate(clauses):
        for variable in clause:
            edges[variable].add(vertex)
    tables = [(scope, {0: 1, sum(1 << vertex for vertex in scope): 1}) for scope in edges.values()]
    left = set(range(len(clauses)))
    while left:
        near = defaultdict(set)
        for scope, _ in tables:
            for vertex in scope:
                near[vertex] |= scope
        left.remove(vertex := min(left, key=lambda own: len(near[own])))
        joined = {0: 1}
        for table in sorted((table for scope, table in tables if vertex in scope), key=len, reverse=True):
            before, joined = joined, defaultdict(int)
            for (one, ways), (other, more) in itertools.product(before.items(), table.items()):
                if not one & other:
                    joined[one | other] += ways * more
        tables = [(scope, table) for scope, table in tables if vertex not in scope]
        covered = {matched ^ 1 << vertex: ways for matched, ways in joined.items() if matched >> vertex & 1}
        tables.append((near[vertex] - {vertex}, covered))
    return math.prod(table.get(0, 0) for _, table in tables)


def minesweeper(model):
    """Cell by cell, with the mines that each number still lacks. A polynomial in 2**cells counts by mines laid."""
    *numbers, (cells, _, mines, _) = model.sums
    around = {cell: [at for at, (near, *_) in enumerate(numbers) if cell in near] for cell in cells}
    unseen = [set(near) for near, *_ in numbers]
    ways, base = {tuple(low for _, _, low, _ in numbers): 1}, len(cells)
    while around:
        started = {at for at, own in enumerate(unseen) if 0 < len(own) < len(numbers[at][0])}
        cell = min(around, key=lambda own: (not started.intersection(around[own]), len(set(around[own]) - started)))
        for at in (near := around.pop(cell)):
            unseen[at].remove(cell)
        before, ways = ways, defaultdict(int)
        for (lacking, count), mine in itertools.product(before.items(), (0, 1)):
            if all(0 <= lacking[at] - mine <= len(unseen[at]) for at in near):
                after = list(lacking)
                for at in near:
                    after[at] -= mine
                ways[tuple(after)] += (count << base * mine) & ((1 << base * (mines + 1)) - 1)
    return sum(ways.values()) >> base * mines


@cache
def graphs(degrees):
    """Labelled graphs with these degrees: join the first vertex in every way."""
    if not degrees:
        return 1
    first, *rest = degrees
    return sum(
        graphs(tuple(sorted(left for at, degree in enumerate(rest) if (left := degree - (at in chosen)))))
        for chosen in itertools.combinations(range(len(rest)), first)
    )


def dominoes(side, vertical):
    """Cell by cell. Bit 0 of `covered` is the current cell."""
    ways = {(0, 0): 1}
    for row, column in itertools.product(range(side), repeat=2):
        before, ways = ways, defaultdict(int)
        for (covered, used), count in before.items():
            if covered & 1:
                ways[covered >> 1, used] += count
                continue
            if row + 1 < side and used < vertical:
                ways[(covered | 1 << side) >> 1, used + 1] += count
            if column + 1 < side and not covered & 2:
                ways[covered >> 1 | 1, used] += count
    return ways[0, vertical]


def kings(side, number):
    rows = [row for row in range(1 << side) if not row & row << 1]
    may_follow = {above: [row for row in rows if not row & (above | above << 1 | above >> 1)] for above in rows}
    ways = {(0, 0): 1}
    for _ in range(side):
        before, ways = ways, defaultdict(int)
        for (above, placed), count in before.items():
            for row in may_follow[above]:
                ways[row, placed + row.bit_count()] += count
    return sum(count for (_, placed), count in ways.items() if placed == number)


def ice(side):
    """The trace of a power of the matrix that takes the arrows above a row of the torus to those below it."""

    def rows(above, below):
        # Each column in which the arrow changes turns the arrow along the row, so the changes must alternate.
        changes = [above >> at & 1 for at in range(side) if (above ^ below) >> at & 1]
        return all(changes[at] != changes[at - 1] for at in range(len(changes))) if changes else 2

    count = 0
    for down in range(side + 1):
        arrows = [own for own in range(1 << side) if own.bit_count() == down]
        step = np.array([[int(rows(above, below)) for below in arrows] for above in arrows], object)
        count += np.linalg.matrix_power(step, side).trace()
    return count


def knapsack(model):
    groups = [literals for literals, weights, *_ in model.sums if not weights]
    sacks = [(dict(zip(literals, weights)), high) for literals, weights, _, high in model.sums if weights]
    ways = {(0,) * len(sacks): 1}
    for group in groups:
        before, ways = ways, defaultdict(int)
        for (loads, count), choice in itertools.product(before.items(), group):
            ways[tuple(load + weights[choice] for load, (weights, _) in zip(loads, sacks))] += count
    return sum(count for loads, count in ways.items() if all(load <= high for load, (_, high) in zip(loads, sacks)))


def sudoku(model):
    """Backtracks on the cell with the fewest digits left, or on a digit that has one place in a row, column or box."""
    groups = [sum(1 << variable for variable in literals) for literals, *_ in model.sums]
    rivals = defaultdict(int)
    for group, (literals, *_) in zip(groups, model.sums):
        for variable in literals:
            rivals[1 << variable] |= group

    def completions(possible, unmet):
        if not unmet:
            return 1
        choices, count = min((group & possible for group in unmet), key=int.bit_count), 0
        while choices:
            choices ^= (choice := choices & -choices)
            count += completions(possible & ~rivals[choice], [group for group in unmet if not group & choice])
        return count

    # A clue is a group of one.
    return completions(-1, [1 << variable for (variable,) in model.clauses] + groups)


def edge_matching(options, primary, _):
    """Place by place, the rim first. A state is the tiles used, and two bits for each edge beside an empty place."""
    fitting = defaultdict(list)
    for tile, place, *sides in options:
        colours = {edge: int(colour) - 1 for edge, colour in (side.split(":") for side in sides)}
        assert max(colours.values()) < 4
        fitting[place].append((1 << primary.index(tile), colours))
    # Turning the square board takes a corner tile to each corner once, so lay one in the first and count four times.
    fitting["p0.0"] = fitting["p0.0"][:1]
    used, shown, ways, shifts = np.array([0]), np.array([0]), np.array([4]), {}
    while fitting:
        edges = {place: set(own[0][1]) for place, own in fitting.items()}
        place = min(fitting, key=lambda own: (len(edges[own]) == 4, -len(edges[own] & set(shifts))))
        met = {edge: shifts.pop(edge) for edge in edges[place] & set(shifts)}
        free = (shift for shift in range(0, 62, 2) if shift not in shifts.values())
        new = {edge: next(free) for edge in sorted(edges[place] - set(met))}
        shifts |= new
        seen, grown = shown & sum(3 << shift for shift in met.values()), []
        for tile, colours in fitting.pop(place):
            needed, added = (sum(colours[edge] << shift for edge, shift in own.items()) for own in (met, new))
            fit = np.flatnonzero(seen == needed)
            fit = fit[used[fit] & tile == 0]
            grown.append((used[fit] | tile, shown[fit] ^ needed | added, ways[fit]))
        used, shown, ways = map(np.concatenate, zip(*grown))
        if len(edges[place]) < 4:  # many rims look alike from inside
            order = np.lexsort((used, shown))
            starts = np.flatnonzero(np.diff(used[order], prepend=-1) | np.diff(shown[order], prepend=-1))
            used, shown, ways = used[order[starts]], shown[order[starts]], np.add.reduceat(ways[order], starts)
    return sum(ways.tolist())


def _days(nurses):
    """How many ways a day has, by who had the night before it, who has its night, and who is off."""
    return Counter(
        (last, night, tuple(nurse for nurse in range(nurses) if nurse not in (early, late, night)))
        for last in [None, *range(nurses)]
        for early, late, night in itertools.permutations(range(nurses), 3)
        if early != last
    )


def roster(nurses, days, low, high):
    """Day by day, with the days that each nurse has had off."""
    ways, kinds = {(None, (0,) * nurses): 1}, _days(nurses)
    for _ in range(days):
        before, ways = ways, defaultdict(int)
        for ((previous, rests), count), ((last, night, off), times) in itertools.product(before.items(), kinds.items()):
            if last == previous and all(rests[nurse] < days - low for nurse in off):
                ways[night, tuple(own + (nurse in off) for nurse, own in enumerate(rests))] += count * times
    return sum(count for (_, rests), count in ways.items() if min(rests) >= days - high)


def even_roster(nurses, days):
    """Rosters in which all nurses have equally many days off, r: one coefficient of a power of the transfer matrix.

    Let a day off of nurse i weigh w**e[i], where w has the order r + 1 modulo a prime. The mean over all e with a sum
    of 0 keeps the rosters whose days off are all congruent, and so all r. The Chinese remainder theorem does the rest.
    """
    rest, remainder = divmod(days * (nurses - 3), nurses)
    order = rest + 1
    assert not remainder
    assert math.gcd(order, nurses) == 1
    assert nurses < 8  # so many products of residues below 2**30 fit 63 bits
    heads = itertools.combinations_with_replacement(range(order), nurses - 1)
    points = [(*head, last) for head in heads if (last := -sum(head) % order) >= head[-1]]
    orderings = [math.factorial(nurses) // math.prod(map(math.factorial, Counter(own).values())) for own in points]
    exponents, orderings = np.array(points), np.array(orderings)
    count, modulus = 0, 1
    primes = _primes_with_roots(order)
    while modulus <= math.perm(nurses, 3) ** days:
        prime, powers = next(primes)
        ways, step = np.zeros((len(points), 1, nurses), np.int64), np.zeros((len(points), nurses, nurses), np.int64)
        weight = cache(lambda off, powers=powers: np.array(powers)[exponents[:, off].sum(axis=1) % order])
        for (last, night, off), times in _days(nurses).items():
            (ways if last is None else step)[:, last or 0, night] += times * weight(off)
        ways, step = ways % prime, step % prime
        for bit in reversed(f"{days - 1:b}"):
            ways, step = ways @ step % prime if bit == "1" else ways, step @ step % prime
        total = sum((ways.sum(axis=(1, 2)) % prime * orderings).tolist()) * pow(order, 1 - nurses, prime)
        count += (total - count) * pow(modulus, -1, prime) % prime * modulus
        modulus *= prime
    return count


def _primes_with_roots(order):
    """Primes below 2**30, each with the powers of an element of this order."""
    for prime in range((2**30 - 2) // order * order + 1, order, -order):
        if all(prime % divisor for divisor in range(2, math.isqrt(prime) + 1)):
            cycles = ([pow(base, (prime - 1) // order * k, prime) for k in range(order)] for base in range(2, prime))
            yield prime, next(powers for powers in cycles if len(set(powers)) == order)


PROGRAMS = {
    "tetrominoes-8x8": lambda: exact_covers(families.WORKLOADS["tetrominoes-8x8"]()),
    "permanent-24": lambda: permanent(families.WORKLOADS["permanent-24"]()),
    "tree-like-600": lambda: matchings(families.WORKLOADS["tree-like-600"]()),
    "minesweeper-16x30": lambda: minesweeper(models.MODELS["minesweeper-16x30"]()),
    "cubic-graphs-14": lambda: graphs((3,) * 14),
    "roster-5x14": lambda: roster(5, 14, 8, 9),
    "dominoes-12x12-36": lambda: dominoes(12, 36),
    "kings-12-30": lambda: kings(12, 30),
    "ice-10": lambda: ice(10),
    "knapsack-20x4x2": lambda: knapsack(models.MODELS["knapsack-20x4x2"]()),
    "sudoku-22": lambda: sudoku(models.MODELS["sudoku-22"]()),
    "edge-matching-6x6": lambda: edge_matching(*coloured.COLOURED["edge-matching-6x6"]()),
    "roster-5x140": lambda: even_roster(5, 140),  # of 84 or 85 days each; 420 shifts leave only 84
}


def main(names):
    if unknown := set(names) - set(PROGRAMS):
        sys.exit(f"no program for {', '.join(sorted(unknown))}; there are {', '.join(PROGRAMS)}")
    known, differing = known_counts(), 0
    for name in names or PROGRAMS:
        started, count = time.process_time(), str(PROGRAMS[name]())
        differing += count != known[name]
        verdict = "agrees" if count == known[name] else f"DIFFERS: {count}"
        print(f"{name}\t{time.process_time() - started:.1f} s\t{verdict}", flush=True)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
