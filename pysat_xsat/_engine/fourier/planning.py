"""From a problem to its transform."""

from collections import Counter
from collections.abc import Sequence
from math import prod

from ..._simplify import Aggregate
from ..pure.indexed import Indexed
from .automaton import levels_of
from .matrices import Chain, Packing, chain_of, swapped
from .meter import Meter, Pausing
from .points import Points
from .primes import roots_of_unity
from .program import Program, product_of
from .transform import Transform
from .windows import Windows, directions, filter_of, windows_of


def transform_of(rest: Indexed, sums: Sequence[Aggregate], meter: Meter) -> Pausing[Transform | None]:
    """None if there is no solution. Raises MemoryError if the problem is too wide for the budget, or for the primes."""
    pieces = yield from levels_of(rest, meter)
    if pieces is None:
        return None
    packing, chains, program = Packing(sums), Counter[Chain](), Program(meter)
    for levels in pieces:
        chains[(yield from chain_of(levels, packing, rest.weights, meter))] += 1
    polynomial = yield from product_of(chains, packing, program, meter)
    bound, reach = yield from program.extent(polynomial, directions(len(sums)))
    windows = windows_of(list(map(_limits, sums)), reach)
    if windows.is_empty():
        return None
    roots = yield from _enough_roots(windows.order, bound, meter)
    classes = yield from _classes(chains, packing, windows, meter)
    result = program.product([polynomial, (yield from filter_of(windows, program))])
    coordinates = {variable: at for at, variable in enumerate(variable for own in classes for variable in own)}
    order, modulus = windows.order, prod(prime for prime, _ in roots)
    return Transform(
        Points(order, list(map(len, classes)), windows.degree is not None),
        roots,
        [(node, value % modulus) for value, node in program.constants.items()],
        [(node, coordinates[variable], exponent % order) for (variable, exponent), node in program.powers.items()],
        [(node, terms) for terms, node in program.gates.items()],
        result,
    )


def _limits(own: Aggregate) -> tuple[int, int]:
    """On its exponent, in which a negative literal takes its amount away when it is false."""
    shift = sum(amount for literal, amount in zip(own.literals, own.amounts) if literal < 0)
    return own.low - shift, own.high - shift


def _enough_roots(order: int, bound: int, meter: Meter) -> Pausing[list[tuple[int, int]]]:
    roots, modulus = [], 1
    for prime, root in roots_of_unity(order):
        roots.append((prime, root))
        if (modulus := modulus * prime) > bound:
            return roots
        meter.charge(300, 1, (bound.bit_length() - modulus.bit_length()) / prime.bit_length())
        yield
    raise MemoryError


def _classes(chains: Counter[Chain], packing: Packing, windows: Windows, meter: Meter) -> Pausing[list[list[int]]]:
    """The variables that can change places: any that can with the first of a class can with all of it."""
    classes: list[list[int]] = []
    limits = list(zip(windows.lows, windows.highs))
    for variable, own in enumerate(limits):
        for others in classes:
            if limits[others[0]] == own and (yield from swapped(chains, packing, others[0], variable, meter)) == chains:
                others.append(variable)
                break
        else:
            classes.append([variable])
    return classes
