"""Primes that have a root of unity of a given order."""

from collections.abc import Iterator
from itertools import count
from math import isqrt

PRIME_LIMIT = 1 << 28  # the kernel adds sixteen products in a word, and still has room to reduce them
WITNESSES = (2, 3, 5, 7)  # no composite number below 3,215,031,751 passes for all of them


def roots_of_unity(order: int) -> Iterator[tuple[int, int]]:
    """(prime, root) for each such prime of 28 bits, the largest first."""
    candidates = range((PRIME_LIMIT - 2) // order * order + 1, PRIME_LIMIT // 2, -order)
    small = [divisor for divisor in range(1, isqrt(order) + 1) if order % divisor == 0] if candidates else []
    proper = {*small, *(order // divisor for divisor in small)} - {order}
    for prime in filter(is_prime, candidates):
        roots = (pow(base, (prime - 1) // order, prime) for base in count(2))
        yield prime, next(root for root in roots if all(pow(root, divisor, prime) != 1 for divisor in proper))


def is_prime(number: int) -> bool:
    """Miller and Rabin's test, which is a proof in this range."""
    assert max(WITNESSES) < number < PRIME_LIMIT
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    odd = (number - 1) >> twos
    return number % 2 == 1 and all(
        pow(witness, odd, number) == 1 or any(pow(witness, odd << at, number) == number - 1 for at in range(twos))
        for witness in WITNESSES
    )
