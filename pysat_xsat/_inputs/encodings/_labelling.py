"""Orders the variables of a set of clauses by structure alone, so that two copies of an encoding line up."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from ..._runtime.control import Control
from ..._runtime.loading import compiled_module

_PRIME = 2**31 - 1  # the kernel has the same colours: formula/labelling.hpp


def structural_orders(
    clauses: Sequence[Sequence[int]], auxiliary: Collection[int], control: Control
) -> Iterator[list[int]]:
    """One literal of each variable, in an order that depends on neither numbering nor clause order.

    There is a second order if an input occurs alike with both signs. An order is only a guess, which the caller
    checks clause by clause.
    """
    inputs, tied = _oriented_inputs(clauses, auxiliary, control)
    yield _refine(clauses, list(auxiliary), inputs + tied, control)
    if tied:
        yield _refine(clauses, list(auxiliary), inputs + [-variable for variable in tied], control)


def _refine(clauses: Sequence[Sequence[int]], auxiliary: list[int], inputs: list[int], control: Control) -> list[int]:
    """Colour refinement. Where it stalls, the variables of a cell are taken to be symmetric and one is singled out.

    The largest part of a split cell keeps its colour, so a variable changes colour O(log n) times.
    """
    literals = auxiliary + inputs
    if kernel := compiled_module():
        places = kernel.structural_order(control.paced(clauses), literals, len(auxiliary), control.check)
        return list(map(literals.__getitem__, places))
    size = len(literals)
    # Node i stands for literals[i], and node i + size for its negation.
    node = {literal: i for i, literal in enumerate(literals + [-literal for literal in literals])}
    edges = [[node[literal] for literal in clause] for clause in control.paced(clauses)]
    incident: list[list[int]] = [[] for _ in literals]
    for number, edge in enumerate(control.paced(edges)):
        for end in edge:
            incident[end % size].append(number)

    colour = [0] * size
    salt = [_salt(0, 1)] * size + [_salt(0, -1)] * size
    cells = [set(range(size))]

    def split_off(members: Collection[int], cell: set[int]) -> None:
        new = len(cells)
        cell.difference_update(members)
        cells.append(set(members))
        positive, negative = _salt(new, 1), _salt(new, -1)
        for member in members:
            colour[member], salt[member], salt[member + size] = new, positive, negative
            stale.update(incident[member])

    stale = set(range(len(edges)))
    split_off(range(len(auxiliary)), cells[0])
    unsettled = 0
    while unsettled < len(cells):
        if not stale:
            if len(cells[unsettled]) > 1:
                member = cells[unsettled].pop()
                split_off([member], cells[unsettled])
            else:
                unsettled += 1
            continue
        sums: defaultdict[int, int] = defaultdict(int)
        for number in control.paced(stale):
            edge = edges[number]
            total = sum([salt[end] for end in edge])
            mixed = total * total % _PRIME
            for end in edge:
                if end < size:
                    sums[end] += mixed
                else:
                    sums[end - size] -= mixed * 3
        stale.clear()
        parts: dict[int, dict[int, list[int]]] = {}
        for member, total in sums.items():
            if len(cells[colour[member]]) > 1:
                parts.setdefault(colour[member], {}).setdefault(total, []).append(member)
        for old in sorted(parts):
            cell = cells[old]
            groups = [members for _, members in sorted(parts[old].items())]
            largest = max(groups, key=len)
            untouched = len(cell) - sum(map(len, groups))
            if untouched < len(largest):
                if untouched:
                    groups.append(list(cell.difference(*groups)))
                groups = [members for members in groups if members is not largest]
            for members in groups:
                split_off(members, cell)
    return [literals[member] for cell in cells for member in cell]


@lru_cache(maxsize=4096)
def _salt(colour: int, sign: int) -> int:
    return pow(2 * colour + 1_000_003 + (sign > 0), 13, _PRIME)


def _oriented_inputs(
    clauses: Sequence[Sequence[int]], auxiliary: Collection[int], control: Control
) -> tuple[list[int], list[int]]:
    """The user may have passed either sign: picks one for each input by how it occurs, and lists the ties."""
    oriented = set(auxiliary)
    inputs = []
    tied = {abs(literal) for clause in clauses for literal in clause} - oriented
    for _ in range(2):  # an input of a parity shows its sign only once the others have theirs
        profile: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for clause in control.paced(clauses) if tied else ():
            for literal in clause:
                if abs(literal) in tied:
                    profile[literal].append((len(clause), len(oriented.intersection(clause))))
        for variable in list(tied):
            positive, negative = sorted(profile[variable]), sorted(profile[-variable])
            if positive != negative:
                inputs.append(variable if positive > negative else -variable)
                tied.remove(variable)
        oriented.update(inputs)
    return inputs, list(tied)
