"""At-most-one as people write it by hand. Each takes the literals and a pool for its helpers, and returns clauses."""

from itertools import combinations, product
from math import isqrt

from pysat.card import CardEnc


def pairwise(literals, pool=None):
    return [[-first, -second] for first, second in combinations(literals, 2)]


def sequential(literals, pool):
    clauses, earlier = [], None
    for at, literal in enumerate(literals):
        clauses += [[-literal, -earlier]] if earlier else []
        if at < len(literals) - 1:
            so_far = pool.id()
            clauses += [[-literal, so_far]] + ([[-earlier, so_far]] if earlier else [])
            earlier = so_far
    return clauses


def bimander(literals, pool, size=2, least_bits=0):
    bits = [pool.id() for _ in range(max(least_bits, ((len(literals) - 1) // size).bit_length()))]
    clauses = [clause for at in range(0, len(literals), size) for clause in pairwise(literals[at : at + size])]
    return clauses + [
        [-x, bit if at // size >> place & 1 else -bit]
        for at, x in enumerate(literals)
        for place, bit in enumerate(bits)
    ]


def binary(literals, pool):
    return bimander(literals, pool, 1)


def commander(literals, pool, size=2, top=pairwise):
    if len(literals) <= size:
        return pairwise(literals)
    groups = {pool.id(): literals[at : at + size] for at in range(0, len(literals), size)}
    clauses = [clause for group in groups.values() for clause in pairwise(group)]
    return clauses + [[-x, leader] for leader, group in groups.items() for x in group] + top(list(groups), pool)


def grid_product(literals, pool, top=pairwise):
    if len(literals) < 3:
        return pairwise(literals)
    columns = [pool.id() for _ in range(isqrt(len(literals) - 1) + 1)]
    rows = [pool.id() for _ in range(-(-len(literals) // len(columns)))]
    clauses = [[-x, line] for x, lines in zip(literals, product(rows, columns)) for line in lines]
    return clauses + top(rows, pool) + top(columns, pool)


def by_pysat(literals, pool):
    return CardEnc.atmost(literals, 1, vpool=pool).clauses


def exactly_one(literals, pool):
    return [literals, *pairwise(literals)]


ENCODERS = [
    sequential,
    binary,
    bimander,
    lambda literals, pool: bimander(literals, pool, 3),
    commander,
    lambda literals, pool: commander(literals, pool, 3),
    lambda literals, pool: commander(literals, pool, top=by_pysat),
    lambda literals, pool: commander(literals, pool, top=exactly_one),
    grid_product,
    lambda literals, pool: grid_product(literals, pool, top=by_pysat),
]
