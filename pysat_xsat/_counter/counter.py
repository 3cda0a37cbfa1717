"""The one public class."""

import os
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import partial
from threading import RLock
from typing import IO, Any, TypeVar

from .. import _queries as queries
from .._crosscheck import DEFAULT_SOLVER, CrossCheck, enumerate_models
from .._engine import Context, PlanBook, Tuning, counting, native_kernel
from .._errors import InputError, LimitError, XSATError
from .._inputs import Source, read_exact_cover, read_file, read_formula
from .._runtime.control import Control, Progress
from .._runtime.memory import default_budget
from .._runtime.progress import listener_for
from . import arguments

Self = TypeVar("Self", bound="XSATCounter")
ProgressOption = bool | Callable[[Progress], object]


class XSATCounter:
    """Counts the models of a formula exactly. docs/api.md is the reference.

    `formula` is a ``CNF``, a ``CNFPlus``, an iterable of clauses, or a list of PySAT objects. It is copied.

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
        engine: str = "auto",
        threads: int = 1,
        memory_mb: float | None = None,
    ) -> None:
        self._settings = arguments.read_settings(engine, threads, memory_mb)
        native_kernel()  # warns once if there is none
        self._tuning = Tuning()
        self._stats: dict[str, float] = {"nodes": 0, "leaves": 0, "seconds": 0.0}
        self._stats_lock = RLock()  # a dropped enumeration may be collected at any time
        self._running: set[Control] = set()
        self._prepared: queries.Prepared | None
        self._hold(read_formula(formula, reading))

    @classmethod
    def from_file(
        cls: type[Self], path: "str | os.PathLike[str] | IO[Any]", *, reading: str = "auto", **settings: Any
    ) -> Self:
        """Read DIMACS or Knuth's DLX, plain or compressed, from a path or an open file."""
        counter = cls(**settings)
        counter._hold(read_file(path, reading))
        return counter

    @classmethod
    def from_exact_cover(
        cls: type[Self],
        options: Any,
        primary: Iterable[Hashable] | None = None,
        secondary: Iterable[Hashable] = (),
        *,
        reading: str = "auto",
        **settings: Any,
    ) -> Self:
        """Count exact covers. `options` are lists of items, or the rows of a 0/1 matrix. Option i is variable i + 1.

        >>> XSATCounter.from_exact_cover([{"a"}, {"b"}, {"a", "b"}]).count()
        2
        """
        counter = cls(**settings)
        counter._hold(read_exact_cover(options, primary, secondary, reading))
        return counter

    @property
    def reading(self) -> str:
        """How the clauses were read: "xsat", "encoded" or "cnf"."""
        return self._source.reading

    @property
    def variables(self) -> list[int]:
        """The counted variables, in order."""
        return list(self._source.variables)

    def add_exactly_one(self, literals: Iterable[int]) -> None:
        """Require exactly one of the literals to be true. New variables are counted from now on."""
        self._source.add(literals, exactly=True)
        self._prepared = None

    def add_at_most_one(self, literals: Iterable[int]) -> None:
        """Require at most one of the literals to be true. New variables are counted from now on."""
        self._source.add(literals, exactly=False)
        self._prepared = None

    def count(
        self,
        projection: Iterable[int] | None = None,
        *,
        assumptions: Iterable[int] = (),
        weights: Mapping[int, int | Fraction | Decimal | float] | None = None,
        timeout: float | None = None,
        progress: ProgressOption = False,
        executor: Any = None,
    ) -> int | Fraction:
        """The number of models, or with `weights` their total weight: a ``Fraction`` if a weight is not an ``int``.

        >>> counter = XSATCounter([[1, 2, 3], [3, 4, 5]])
        >>> counter.count(assumptions=[-3]), counter.count([1, 2]), counter.count(weights={3: 0.5})
        (4, 3, Fraction(9, 2))
        """
        with self._query(timeout, progress) as context:
            question = arguments.read_question(self._source, assumptions, self._projection(projection))
            given = self._source.weights or {} if weights is None else arguments.read_weights(weights)
            if weights is not None:
                arguments.check_weighted(given, self._source, question)
            scaled, denominator = arguments.integer_weights(given, question)
            total = self._count(question._replace(weights=scaled), context, executor)
            return total if all(isinstance(weight, int) for weight in given.values()) else Fraction(total, denominator)

    def marginals(
        self, *, assumptions: Iterable[int] = (), timeout: float | None = None, progress: ProgressOption = False
    ) -> dict[int, int]:
        """For each variable, the number of models in which it is true.

        >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).marginals()
        {1: 2, 2: 2, 3: 1, 4: 2, 5: 2}
        """
        with self._query(timeout, progress) as context:
            return queries.marginals(
                self._prepare(context), arguments.read_question(self._source, assumptions), context
            )

    def sample(
        self,
        k: int,
        *,
        seed: int | str | bytes | None = None,
        assumptions: Iterable[int] = (),
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> list[list[int]]:
        """k independent, exactly uniform models. The same seed gives the same ones."""
        size, random = arguments.read_sample_size(k), arguments.read_seed(seed)
        with self._query(timeout, progress) as context:
            question = arguments.read_question(self._source, assumptions)
            if 8 * size * (len(question.variables) + 16) > default_budget():
                raise LimitError("so many samples do not fit in the available memory; draw them in batches")
            return queries.sample(self._prepare(context), question, size, random, context)

    def enum_models(self, *, assumptions: Iterable[int] = (), timeout: float | None = None) -> Iterator[list[int]]:
        """Each model once, lazily, as literals sorted by variable. Constraints added later do not affect it.

        >>> sorted(XSATCounter([[1, 2]]).enum_models())
        [[-1, 2], [1, -2]]
        """
        question = arguments.read_question(self._source, assumptions)
        context = self._context(Control(arguments.read_timeout(timeout)))
        with self._watching(context.control):
            return self._lazily(queries.models(self._prepare(context), question, context), context.control)

    def cross_check(
        self,
        *,
        solver: str = DEFAULT_SOLVER,
        limit: int = 100_000,
        assumptions: Iterable[int] = (),
        projection: Iterable[int] | None = None,
        timeout: float | None = None,
    ) -> CrossCheck:
        """Compare the unweighted count with a PySAT solver's enumeration. Raises `LimitError` past `limit` models.

        >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).cross_check()
        CrossCheck(count=5, enumerated=5)
        """
        with self._query(timeout, False) as context:
            question = arguments.read_question(self._source, assumptions, self._projection(projection))
            enumerated = enumerate_models(
                self._source,
                solver=solver,
                limit=limit,
                assumptions=question.assumptions,
                projection=question.variables,
                control=context.control,
            )
            return CrossCheck(self._count(question, context), enumerated)

    def accum_stats(self) -> dict[str, float]:
        """Totals over all queries so far: "nodes", "leaves", "seconds", and how often each rule and case fired."""
        with self._stats_lock:
            return dict(self._stats)

    def interrupt(self) -> None:
        """From any thread: make the queries that are running now raise `CountInterrupted`."""
        for control in self._running.copy():
            control.interrupted = True

    def delete(self) -> None:
        """Stop all queries and release the formula. Only `accum_stats` works afterwards."""
        self.interrupt()
        self._hold(None)

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def _hold(self, source: Source | None) -> None:
        self._held = source
        self._prepared = None
        self._plans = PlanBook()

    @property
    def _source(self) -> Source:
        if self._held is None:
            raise XSATError("this counter has been deleted")
        return self._held

    def _projection(self, given: Iterable[int] | None) -> Iterable[int] | None:
        return self._source.projection if given is None else given

    def _prepare(self, context: Context) -> queries.Prepared:
        prepared = self._prepared = self._prepared or queries.Prepared(self._source.formula, context.control)
        return prepared

    def _count(self, question: queries.Question, context: Context, executor: Any = None) -> int:
        count_cover: queries.CoverCounter = counting.count
        paper = self._settings.engine == "paper"
        if executor is not None:
            from .._engine.distribution import as_executor, count_on

            if paper:
                raise InputError("executor= needs engine='auto': the paper's engine runs in one process")
            count_cover = partial(count_on, *as_executor(executor), memory=self._settings.memory)
        formula = self._source.formula
        if question.projected:
            formula = self._source.formula_over({*question.variables, *map(abs, question.assumptions)})
        own = formula is self._source.formula
        prepared = self._prepare(context) if own else queries.Prepared(formula, context.control)
        return queries.count(prepared, question, context, count_cover, paper)

    def _context(self, control: Control) -> Context:
        _, threads, memory = self._settings
        return Context(control, memory or default_budget(), threads, self._tuning, self._plans)

    @contextmanager
    def _query(self, timeout: Any, progress: Any) -> Iterator[Context]:
        with listener_for(progress) as listener:
            control = Control(arguments.read_timeout(timeout), listener)
            with self._watching(control):
                yield self._context(control)
                control.finish()

    @contextmanager
    def _watching(self, control: Control) -> Iterator[None]:
        """Within the block `interrupt` reaches the control, and afterwards its figures join the totals."""
        started = time.monotonic()
        self._running.add(control)
        try:
            yield
        finally:
            self._running.discard(control)
            figures, control.stats = control.stats, {}
            with self._stats_lock:
                self._stats["seconds"] += time.monotonic() - started
                for name, times in figures.items():
                    self._stats[name] = self._stats.get(name, 0) + times

    def _lazily(self, models: Iterator[list[int]], control: Control) -> Iterator[list[int]]:
        with self._watching(control):
            yield from models
