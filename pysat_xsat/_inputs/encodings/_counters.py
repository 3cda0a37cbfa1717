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
    walked: set[int] = set()
    for corner in index.seeds:
        if len(occurrences[corner]) != 1 or len(occurrences[-corner]) != 2 or index.lengths(corner) != [2]:
            continue
        row = _first_row(index, corner, walked)
        if len(row) < 2:
            continue
        auxiliary, bound = set(row), 1
        while row := _next_row(index, row, auxiliary):
            auxiliary.update(row)
            bound += 1
        matcher.accept([Guess(auxiliary, _SEQCOUNTER, bound)])


def _first_row(index: ClauseIndex, corner: int, walked: set[int]) -> list[int]:
    """Each cell follows from the one before or from an input, and that input meets the one before in a clause."""
    row = [corner]
    occurrences, clauses = index.occurrences, index.clauses
    while len(occurrences[-row[-1]]) == 2:
        cell = row[-1]
        first, second = occurrences[-cell]
        for step, other in (first, second), (second, first):
            following = clauses[step][-1]
            if len(clauses[step]) == 2 and following > 0 and len(occurrences[following]) == 2:
                source = clauses[sum(occurrences[following]) - step]
                if len(source) == 2 and sum(source) - following in clauses[other] and following not in walked:
                    break
        else:
            break
        row.append(following)
        walked.add(following)
    return row


def _next_row(index: ClauseIndex, row: list[int], seen: set[int]) -> list[int]:
    """The heads of the row's ternary clauses. A negated input is positive too, but heads no clause here."""
    options = []
    for cell in row:
        ternary = [clause for clause in index.holding(-cell) if len(clause) == 3]
        if len(ternary) != 1 or len(index.occurrences[-cell]) > 2:
            return []
        options.append([head for head in ternary[0] if head > 0 and head not in seen])
    for first in options[0]:
        if len(index.occurrences[first]) == 1:
            heads = [first]
            for choices in options[1:]:
                following = [head for head in choices if index.has(-heads[-1], head)]
                if not following:
                    break
                heads.append(following[0])
            else:
                return heads
    return []


def find_bitwise(matcher: Matcher) -> None:
    """Every input fixes every bit, so the bits of one encoding have the same partners and no other clause."""
    index = matcher.index
    occurrences = index.occurrences
    by_partners: defaultdict[frozenset[int], list[int]] = defaultdict(list)
    for bit in index.seeds:
        ones, zeros = occurrences[bit], occurrences[-bit]
        if (
            len(zeros) >= max(2, len(ones))
            and bit not in matcher.auxiliary
            and all(len(index.clauses[number]) == 2 for number in ones)
        ):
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
