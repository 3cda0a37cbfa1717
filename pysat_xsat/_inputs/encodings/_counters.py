"""Finds sequential counters and bitwise encodings."""

from collections import defaultdict
from itertools import combinations, islice

from ._index import ClauseIndex
from ._matching import Guess, Matcher
from ._templates import card

_SEQCOUNTER, _BITWISE = card("seqcounter"), card("bitwise")
_MOST_BIT_CHOICES = 1000


def find_sequential_counters(matcher: Matcher) -> None:
    """A counter for bound k is a grid of k rows, and each row is a chain of implications."""
    index = matcher.index
    occurrences = index.occurrences
    following: dict[int, int] = {}
    remaining: dict[int, int] = {}
    lengths = {
        corner: _link_row(index, corner, following, remaining)
        for corner in matcher.seeds()
        if len(occurrences[corner]) == 1 and len(occurrences[-corner]) == 2 and index.lengths(corner) == [2]
    }
    patience = 3 * len(following)
    # An input that one clause implies looks like the corner of a shorter row.
    for corner in sorted(lengths, key=lambda corner: -lengths[corner]):
        if lengths[corner] < 2 or following[corner] in matcher.auxiliary or patience < 0:
            continue
        patience -= lengths[corner]
        row = [corner]
        for _ in range(lengths[corner] - 1):
            row.append(following[row[-1]])
        above: set[int] = set()
        rivals, bound = [row], 1
        while below := _next_rows(index, rivals[0], above):
            above.update(rivals[0])
            rivals, bound = below, bound + 1
        matcher.accept(Guess(above.union(row), _SEQCOUNTER, bound) for row in rivals)


def _link_row(index: ClauseIndex, corner: int, following: dict[int, int], remaining: dict[int, int]) -> int:
    """The length of the row from `corner`. Notes each cell's successor and distance, so no cell is walked twice."""
    path, cell = [], corner
    while cell and cell not in following:
        steps = _steps(index, cell)
        if len(steps) > 1:
            steps = [max(steps, key=lambda step: _likelihood(index, *step))]
        path.append(cell)
        following[cell] = steps[0][0] if steps else 0
        cell = following[cell]
    for length, earlier in enumerate(reversed(path), remaining.get(cell, 0) + 1):
        remaining[earlier] = length
    return remaining[corner]


def _steps(index: ClauseIndex, cell: int) -> list[tuple[int, bool]]:
    """The cells that may follow `cell`, each with whether its clauses stand in the encoder's order.

    A cell follows from the one before or from an input, and that input meets the one before in a clause.
    """
    occurrences, clauses = index.occurrences, index.clauses
    steps = []
    if len(occurrences[-cell]) == 2 and max(map(len, index.holding(-cell))) <= 3:
        first, second = occurrences[-cell]
        for step, other in (first, second), (second, first):
            following = clauses[step][-1]
            if len(clauses[step]) == 2 and len(occurrences[following]) == 2 and 0 < len(occurrences[-following]) < 3:
                source = sum(occurrences[following]) - step
                if following > 0 and len(clauses[source]) == 2 and sum(clauses[source]) - following in clauses[other]:
                    steps.append((following, step + 2 == other + 1 == source))
    return steps


def _likelihood(index: ClauseIndex, cell: int, in_order: bool) -> tuple[bool, bool, bool, int]:
    """For bound 1, a negated input has the clauses of a cell. It may even lead on, into another counter."""
    is_binary = set(index.lengths(-cell)) == {2}
    rivals = [-partner for partner in index.partners(-cell) if partner < 0]
    joins_counter = any(_is_cell(index, rival) for rival in rivals)
    goes_on = len(index.occurrences[-cell]) == 1 or bool(_steps(index, cell))
    return is_binary and goes_on, in_order, not joins_counter, cell


def _is_cell(index: ClauseIndex, variable: int) -> bool:
    return len(index.occurrences[variable]) <= 2 and index.lengths(variable) in ([2], [2, 2])


def _next_rows(index: ClauseIndex, row: list[int], above: set[int]) -> list[list[int]]:
    """The heads of the row's ternary clauses. In the very last cell a negated input can pass for the head."""
    occurrences = index.occurrences
    rows: list[list[int]] = [[]]
    for cell in index.control.paced(row):
        ternary = [clause for clause in index.holding(-cell) if len(clause) == 3]
        if len(ternary) != 1 or len(occurrences[-cell]) > 2:
            return []
        heads = rows[0]
        options = [
            head
            for head in ternary[0]
            if head > 0
            and head not in above
            and (len(occurrences[head]) == 2 and index.has(-heads[-1], head) if heads else len(occurrences[head]) == 1)
        ]
        if not options:
            return []
        rows = [heads, *([*heads, head] for head in options[1:] if cell == row[-1])]
        heads.append(options[0])
    return rows


def find_bitwise(matcher: Matcher) -> None:
    """Every input fixes every bit, so the bits of one encoding have the same partners and no other clause."""
    index = matcher.index
    occurrences = index.occurrences
    by_partners: defaultdict[frozenset[int], list[int]] = defaultdict(list)
    for bit in matcher.seeds():
        ones, zeros = occurrences[bit], occurrences[-bit]
        if len(zeros) >= max(2, len(ones)) and all(len(index.clauses[number]) == 2 for number in ones):
            partners = frozenset(index.partners(bit) + index.partners(-bit))
            if len(partners) == len(ones) + len(zeros):
                by_partners[partners].append(bit)
    for partners, bits in by_partners.items():
        width = (len(partners) - 1).bit_length()
        # More bits than one encoding needs: the same literals were encoded again.
        while len(bits) >= width:
            choices = islice(combinations(bits[: 4 * width], width), _MOST_BIT_CHOICES if len(bits) > width else 1)
            if not any(
                _tell_apart(index, choice, len(partners)) and matcher.accept([Guess(set(choice), _BITWISE)])
                for choice in choices
            ):
                break
            bits = [bit for bit in bits if bit not in matcher.auxiliary]


def _tell_apart(index: ClauseIndex, bits: tuple[int, ...], size: int) -> bool:
    codes: defaultdict[int, int] = defaultdict(int)
    for place, bit in enumerate(bits):
        for partner in index.partners(bit):
            codes[partner] |= 1 << place
    return len(set(codes.values())) == size - 1 == len(codes)
