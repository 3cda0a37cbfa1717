"""What the installed PySAT emits for each encoder, size and bound."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, compress, count, filterfalse
from typing import NamedTuple

from ..._runtime.control import Control
from ._index import normal
from ._labelling import structural_orders

_LARGEST_CACHED = 128  # inputs; a larger template lives only as long as one call of `decode`


class Encoder(NamedTuple):
    call: str  # "CardEnc.atmost", "PBEnc.atmost" or "PBEnc.equals"
    encoding: str  # a name in the module's `EncType`


def card(*encodings: str) -> tuple[Encoder, ...]:
    """`CardEnc.atleast` is `atmost` of the negated literals and `equals` is both, so `atmost` covers all three."""
    return tuple(Encoder("CardEnc.atmost", encoding) for encoding in encodings)


def pb(method: str, *encodings: str) -> tuple[Encoder, ...]:
    return tuple(Encoder(f"PBEnc.{method}", encoding) for encoding in encodings)


class Template:
    """An encoder's clauses over the inputs 1..size. The variables after those are auxiliary."""

    def __init__(self, encoder: Encoder, size: int, bound: int, clauses: Sequence[Sequence[int]]) -> None:
        self.encoder, self.size, self.bound = encoder, size, bound
        self.is_equality = encoder.call == "PBEnc.equals"
        self.clauses = clauses
        firsts: dict[frozenset[int], Sequence[int]] = {}
        for clause in clauses:
            firsts.setdefault(frozenset(clause), clause)
        distinct, on_inputs = list(firsts.values()), set(range(-size, size + 1)).issuperset
        self.core = list(filterfalse(on_inputs, distinct))
        self.outer_places = list(compress(count(), map(on_inputs, distinct)))
        self.outer = [distinct[at] for at in self.outer_places]
        self.flat = list(chain.from_iterable(self.core))
        self.lengths = list(map(len, self.core))
        self.position = dict(zip(map(abs, self.flat), count()))
        self.auxiliary = {variable for variable in self.position if variable > size}
        self.top = max(self.auxiliary, default=size)
        self.shape = (size, len(self.auxiliary), len(self.core))
        self._orders: dict[bool, list[int]] = {}

    def order(self, with_outer: bool, control: Control) -> list[int]:
        if with_outer not in self._orders:
            clauses = list(map(normal, control.paced(self.core + self.outer if with_outer else self.core)))
            self._orders[with_outer] = next(structural_orders(clauses, self.auxiliary, control))
        return self._orders[with_outer]


class Templates:
    """Generates templates on demand, but none that is sure to have more clauses than there is room for."""

    def __init__(self) -> None:
        self._known: dict[tuple[Encoder, int, int], Template | None] = {}

    def get(self, encoder: Encoder, size: int, bound: int, room: int) -> Template | None:
        if size < 3 or _fewest_clauses(encoder, size) > room:
            return None
        key = (encoder, size, bound)
        if key not in self._known:
            self._known[key] = (_generate_cached if size <= _LARGEST_CACHED else _generate)(*key)
        return self._known[key]


def _fewest_clauses(encoder: Encoder, size: int) -> float:
    """A lower bound on the size of the encodings that grow faster than their input."""
    if encoder.encoding == "watchdog" and encoder.call == "PBEnc.equals":
        return size * size / 2
    if encoder.call == "CardEnc.atmost":
        if encoder.encoding == "totalizer":
            return size * size / 2
        if encoder.encoding == "mtotalizer":
            return float(size**1.5)
        if encoder.encoding == "sortnetwrk":
            return size * (size.bit_length() - 1) ** 2 / 2
    if encoder.encoding == "binmerge" and encoder.call == "PBEnc.equals":
        return size * (size.bit_length() - 1) ** 2 / 2
    return size


def _generate(encoder: Encoder, size: int, bound: int) -> Template | None:
    if encoder.call == "CardEnc.atmost":
        return Template(encoder, size, bound, _at_most(size, bound, encoder.encoding))
    try:
        import pysat.pb
    except (ImportError, AssertionError, NameError):  # how PySAT's versions fail without the pb extra
        return None
    if not hasattr(pysat.pb.EncType, encoder.encoding):
        return None
    encode = getattr(pysat.pb.PBEnc, encoder.call.removeprefix("PBEnc."))
    formula = encode(list(range(1, size + 1)), bound=bound, encoding=getattr(pysat.pb.EncType, encoder.encoding))
    return Template(encoder, size, bound, formula.clauses)


def _at_most(size: int, bound: int, encoding: str) -> Sequence[Sequence[int]]:
    """In the main thread, `CardEnc` would take over Ctrl-C and turn it into an error of its own."""
    from concurrent.futures import ThreadPoolExecutor

    from pysat.card import CardEnc, EncType

    with ThreadPoolExecutor(1) as thread:
        job = thread.submit(CardEnc.atmost, list(range(1, size + 1)), bound, encoding=getattr(EncType, encoding))
        clauses: Sequence[Sequence[int]] = job.result().clauses
    return clauses


_generate_cached = lru_cache(maxsize=256)(_generate)
