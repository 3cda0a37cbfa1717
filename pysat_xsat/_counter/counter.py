"""The one public class."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import IO, Any, TypeVar

from .._errors import InputError
from .._inputs import read_exact_cover, read_file, read_formula, read_pool
from .._inputs.stating import read_group, read_sum, read_xor
from .._inputs.written import Stated
from .._runtime.control import Control
from . import arguments
from .explanation import explain
from .queries import Queries

Self = TypeVar("Self", bound="XSATCounter")


class XSATCounter(Queries):
    """Counts the models of a formula exactly. `copy`, `deepcopy` and `pickle` give independent counters.

    :param formula: a ``CNF``, a ``CNFPlus``, a ``Formula``, an iterable of clauses, or a list of PySAT objects. It is
        copied. Leave it out to start from nothing and use the ``add_*`` methods.
    :param reading: what a clause means: "xsat" (exactly one literal is true), "cnf" (at least one is), "encoded" (at
        least one is, and the auxiliary variables of PySAT's encodings are not counted), or "auto".
    :param vpool: an ``IDPool``. The variables that it has named by now are counted, and all others are hidden.
    :param engine: "auto", or "paper" for Zhou and Yin's algorithm.
    :param threads: the cores for one count.
    :param memory_mb: the budget for tables and caches; by default, half of the available memory.
    :raises InputError: if the formula or an argument is not understood, or is past a limit.

    A `ReadingWarning`, here or from the first query that it concerns, says that the count may not be the one meant.

    >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).count()
    5
    >>> from pysat.card import CardEnc, EncType
    >>> XSATCounter(CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=EncType.sortnetwrk)).count()
    5
    """

    def __init__(
        self,
        formula: Any = None,
        *,
        reading: str = "auto",
        vpool: Any = None,
        engine: str = "auto",
        threads: int = 1,
        memory_mb: float | None = None,
    ) -> None:
        super().__init__(arguments.read_settings(engine, threads, memory_mb))
        self._hold(read_formula(formula, reading, read_pool(vpool)))

    @classmethod
    def from_file(
        cls: type[Self],
        path: "str | os.PathLike[str] | IO[Any]",
        *,
        reading: str = "auto",
        vpool: Any = None,
        lenient: bool = False,
        **settings: Any,
    ) -> Self:
        """Read DIMACS, OPB or Knuth's DLX, plain or compressed. The content tells which.

        :param path: a path, or an open file in text or binary mode.
        :param reading: as for the constructor, like `vpool` and the other `settings`.
        :param lenient: True makes a wrong or missing header a warning. A file that was cut short looks the same.
        :raises InputError: naming the file, the line and the cause.

        >>> import io
        >>> XSATCounter.from_file(io.StringIO("+2 x1 +3 x2 -1 x3 >= 2 ;")).count()
        5
        """
        counter = cls(**settings)
        counter._hold(read_file(path, reading, read_pool(vpool), lenient))
        return counter

    @classmethod
    def from_exact_cover(
        cls: type[Self],
        options: Any,
        primary: Iterable[Hashable] | None = None,
        secondary: Iterable[Hashable] = (),
        *,
        multiplicities: Mapping[Any, int | tuple[int, int]] | None = None,
        reading: str = "auto",
        **settings: Any,
    ) -> Self:
        """Count exact covers. Option i is variable i + 1.

        :param options: lists of items, or a NumPy or SciPy matrix of 0 and 1. "x:red" colours the secondary item "x".
        :param primary: the items to cover exactly once; by default, all that are not secondary.
        :param secondary: the items to cover at most once, or any number of times in one colour.
        :param multiplicities: for some primary items, how often to cover them: a number, or (least, most).
        :param reading: "auto" or "xsat". The other `settings` are the constructor's, without `vpool`.
        :raises InputError: naming the option and the item.

        >>> XSATCounter.from_exact_cover([{"a"}, {"b"}, {"a", "b"}]).count()
        2
        >>> options = [["p", "x:red"], ["p", "x:red"], ["p", "x:blue"]]
        >>> XSATCounter.from_exact_cover(options, secondary=["x"], multiplicities={"p": (1, 2)}).count()
        4
        """
        if settings.get("vpool") is not None:
            raise InputError("vpool= does not apply to an exact cover problem, whose variables are its options")
        counter = cls(**settings)
        counter._hold(read_exact_cover(options, primary, secondary, reading, multiplicities))
        return counter

    @property
    def reading(self) -> str:
        """How the clauses were read: "xsat", "encoded" or "cnf".

        >>> XSATCounter([[1, 2, 3]]).reading
        'xsat'
        """
        return self._source.reading

    @property
    def variables(self) -> list[int]:
        """The counted variables, in order.

        >>> XSATCounter([[7, 2, 3]]).variables
        [2, 3, 7]
        """
        return list(self._source.variables)

    def explain(self) -> str:
        """A few lines on the reading and its reason, the constraints, the variables counted and hidden, and doubts.

        >>> from pysat.card import CardEnc
        >>> XSATCounter(CardEnc.equals([1, 2, 3, 4], 2)).explain()  # doctest: +ELLIPSIS
        reading: encoded (ordinary clauses, ...), because the formula is a CNFPlus
        constraints: 1 bound
        variables counted: 4 (1-4)
        variables hidden: 8 (5-12)
        doubts: none
        """
        source, control = self._source, Control()
        doubts = source.doubts + self._doubts.about_zero(source, control, is_known=False)
        if source.projection is None:
            doubts += self._doubts.about_variables(source, control)
        return explain(source, self.accum_stats(), doubts)

    def add_exactly_one(self, literals: Iterable[int]) -> None:
        """Require exactly one of the literals to be true.

        :param literals: non-zero integers. As for every ``add_*`` method, their variables are counted from now on.
        :raises InputError: for a bad literal, or an auxiliary variable of an encoding in the formula.

        >>> counter = XSATCounter()
        >>> counter.add_exactly_one([1, 2, 3])
        >>> counter.count()
        3
        """
        what = "the argument of add_exactly_one"
        self._add(Stated(exactly_one=[read_group(literals, what)]), what)

    def add_at_most_one(self, literals: Iterable[int]) -> None:
        """Require at most one of the literals to be true. Parameters and errors are those of `add_exactly_one`.

        >>> counter = XSATCounter()
        >>> counter.add_at_most_one([1, 2, 3])
        >>> counter.count()
        4
        """
        what = "the argument of add_at_most_one"
        self._add(Stated(at_most_one=[read_group(literals, what)]), what)

    def add_clause(self, literals: Iterable[int]) -> None:
        """Require at least one true literal, whatever the reading. Parameters and errors are as for `add_exactly_one`.

        >>> counter = XSATCounter()
        >>> counter.add_clause([1, 2, 3])
        >>> counter.count()
        7
        """
        what = "the argument of add_clause"
        self._add(Stated(clauses=[read_group(literals, what)]), what)

    def add_atmost(self, literals: Iterable[int], k: int, weights: Iterable[int] | None = None) -> None:
        """Require the weights of the true literals to add up to at most k.

        :param literals: non-zero integers. Their variables are counted, even if the bound cannot be broken.
        :param k: any integer.
        :param weights: an integer of any sign for each literal; by default, all are 1.
        :raises InputError: for a bad literal, bound or weight, or an auxiliary variable of an encoding in the formula.

        >>> counter = XSATCounter()
        >>> counter.add_atmost([1, 2, 3, 4], 8, weights=[2, 3, 4, 5])
        >>> counter.count()
        10
        """
        self._add(read_sum(literals, k, weights, "add_atmost", at_least=False, at_most=True), "add_atmost")

    def add_atleast(self, literals: Iterable[int], k: int, weights: Iterable[int] | None = None) -> None:
        """Require a sum of at least k. Parameters and errors are those of `add_atmost`.

        >>> counter = XSATCounter()
        >>> counter.add_atleast([1, 2, 3], 2)
        >>> counter.count()
        4
        """
        self._add(read_sum(literals, k, weights, "add_atleast", at_least=True, at_most=False), "add_atleast")

    def add_equals(self, literals: Iterable[int], k: int, weights: Iterable[int] | None = None) -> None:
        """Require a sum of exactly k. Parameters and errors are those of `add_atmost`.

        >>> counter = XSATCounter()
        >>> counter.add_equals([1, 2, 3], 0, weights=[1, 1, -2])
        >>> counter.count()
        2
        """
        self._add(read_sum(literals, k, weights, "add_equals", at_least=True, at_most=True), "add_equals")

    def add_xor_clause(self, literals: Iterable[int], value: bool = True) -> None:
        """Require the exclusive or of the literals to have this value.

        :param literals: non-zero integers.
        :param value: True for an odd number of true literals, and False for an even one.
        :raises InputError: for a bad literal or value, or an auxiliary variable of an encoding in the formula.

        >>> counter = XSATCounter()
        >>> counter.add_xor_clause([1, 2], value=False)
        >>> sorted(counter.enum_models())
        [[-1, -2], [1, 2]]
        """
        self._add(read_xor(literals, value, "add_xor_clause"), "add_xor_clause")

    def accum_stats(self) -> dict[str, float]:
        """Totals over all queries so far: "nodes", "leaves", "seconds", and how often each rule and case fired.

        >>> XSATCounter([[1, 2, 3]]).accum_stats()["nodes"]
        0
        """
        with self._stats_lock:
            return dict(self._stats)

    def interrupt(self) -> None:
        """From any thread: make the queries that are running now raise `CountInterrupted`. Later ones run as usual.

        >>> counter = XSATCounter([[1, 2, 3]])
        >>> counter.interrupt()
        >>> counter.count()
        3
        """
        for control in self._running.copy():
            control.interrupted = True

    def delete(self) -> None:
        """Stop all queries and release the formula. Afterwards all but `accum_stats` raises `XSATError`.

        The end of a ``with`` block does the same.

        >>> with XSATCounter([[1, 2, 3]]) as counter:
        ...     counter.count()
        3
        """
        self.interrupt()
        self._hold(None)

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()
