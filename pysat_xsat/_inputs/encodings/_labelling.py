"""Orders the variables of a set of clauses by structure alone, so that two copies of an encoding line up."""

from collections import defaultdict
from collections.abc import Collection, Sequence


def structural_order(clauses: Sequence[Sequence[int]], auxiliary: Collection[int]) -> list[int]:
    """One literal of each variable, in an order that depends on neither numbering nor clause order.

    This is colour refinement; where it stalls, the variables left in a cell are taken to be symmetric and one is
    singled out. The largest part of a split cell keeps its colour, so a variable changes colour O(log n) times.
    The order is only a guess, which the caller checks clause by clause.
    """
    literals = sorted(auxiliary)
    literals += _oriented_inputs(clauses, auxiliary)
    size = len(literals)
    # Node i stands for literals[i], and node i + size for its negation.
    node = {literal: i for i, literal in enumerate(literals + [-literal for literal in literals])}
    edges = [[node[literal] for literal in clause] for clause in clauses]
    incident: list[list[int]] = [[] for _ in literals]
    for number, edge in enumerate(edges):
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
        for number in stale:
            edge = edges[number]
            total = sum([salt[end] for end in edge])
            mixed = total * total % 2305843009213693951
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


def _salt(colour: int, sign: int) -> int:
    return pow(2 * colour + 1_000_003 + (sign > 0), 11, 2305843009213693951)


def _oriented_inputs(clauses: Sequence[Sequence[int]], auxiliary: Collection[int]) -> list[int]:
    """One literal of each input, chosen by how it occurs, because the user may have passed either sign."""
    profile: dict[int, list[tuple[int, int]]] = {}
    for clause in clauses:
        for literal in clause:
            if abs(literal) not in auxiliary:
                positives = sum([other in auxiliary for other in clause])
                profile.setdefault(literal, []).append((len(clause), positives))
    return [
        variable if sorted(profile.get(variable, ())) >= sorted(profile.get(-variable, ())) else -variable
        for variable in set(map(abs, profile))
    ]
