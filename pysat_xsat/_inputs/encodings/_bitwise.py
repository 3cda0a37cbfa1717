"""Finds bitwise encodings."""

from collections import defaultdict
from itertools import combinations, islice

from ._index import ClauseIndex
from ._matching import Guess, Matcher
from ._templates import card

_BITWISE = card("bitwise")
_MOST_BIT_CHOICES = 1000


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
