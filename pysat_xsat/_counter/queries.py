"""The public methods that ask something of the formula."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .. import _queries as queries
from .._crosscheck import DEFAULT_SOLVER, CrossCheck, enumerate_models
from .._errors import InputError, LimitError
from .._runtime.control import Control, Progress
from .._runtime.files import read_path, replacing
from .._runtime.memory import default_budget
from . import arguments
from .state import CounterState

ProgressOption = bool | Callable[[Progress], object]
Weights = Mapping[int, int | Fraction | Decimal | float]


class Queries(CounterState):
    def count(
        self,
        projection: Iterable[int] | None = None,
        *,
        assumptions: Iterable[int] = (),
        weights: Weights | None = None,
        timeout: float | None = None,
        progress: ProgressOption = False,
        executor: Any = None,
        checkpoint: "str | os.PathLike[str] | None" = None,
    ) -> int | Fraction:
        """The number of models, or with `weights` their total weight: a ``Fraction`` if a weight is not an ``int``.

        :param projection: count the distinct values of these variables, in place of the counted ones.
        :param assumptions: literals that must be true.
        :param weights: a weight of any sign for some literals; the others weigh 1.
        :param timeout: the seconds after which to give up.
        :param progress: True for a bar, or a callable that takes a `Progress`.
        :param executor: a ``concurrent.futures.Executor`` or a Dask ``Client`` to share the work.
        :param checkpoint: a file that records the finished parts. The same call goes on from it after any stop.
        :raises InputError: for a bad argument, such as an assumption on an unknown variable or a damaged checkpoint.
        :raises XSATError: if workers keep dying.
        :raises CountTimeout: after `timeout`.
        :raises CountInterrupted: after `interrupt`.

        >>> from pysat_xsat import XSATCounter
        >>> counter = XSATCounter([[1, 2, 3], [3, 4, 5]])
        >>> counter.count(assumptions=[-3]), counter.count([1, 2]), counter.count(weights={3: 0.5})
        (4, 3, Fraction(9, 2))
        """
        with self._query(timeout, progress) as context:
            question = self._ask(assumptions, self._projection(projection), context.control)
            question, divisor = (
                self._scaled(question, self._source.weights or {})
                if weights is None
                else self._weigh(question, weights)
            )
            if executor is None and checkpoint is None:
                total = self._count(question, context)
            else:
                total = self._count_in_parts(question, context, executor, checkpoint)
            if not total:
                self._doubt_zero(question, context.control)
            return total if divisor is None else Fraction(total, divisor)

    def compile(
        self, projection: Iterable[int] | None = None, *, timeout: float | None = None, progress: ProgressOption = False
    ) -> None:
        """Build the circuit of all models and keep it, so that each later query on this projection is one pass.

        Adding a constraint, or compiling another projection, drops it. The parameters are those of `count`.

        :raises LimitError: if it does not fit in ``memory_mb``. Every query still works without it.

        >>> from pysat_xsat import XSATCounter
        >>> counter = XSATCounter([[1, 2, 3], [3, 4, 5]])
        >>> counter.compile()
        >>> [counter.count(assumptions=[variable]) for variable in (1, 3)]
        [2, 1]
        """
        with self._query(timeout, progress) as context:
            question = self._ask((), self._projection(projection), context.control)
            self._compiled = self._circuit_for(question)
            self._compiled = compiled = self._compile(question, context)
            if not compiled.circuit.root():
                self._doubt_zero(question, context.control)

    def marginals(
        self,
        projection: Iterable[int] | None = None,
        *,
        weights: Weights | None = None,
        assumptions: Iterable[int] = (),
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> dict[int, Any]:
        """For each variable, the number or weight of the models in which it is true, of the type that `count` gives.

        Parameters and errors are those of `count`, but a file's show and weight lines are not the defaults here.

        >>> from pysat_xsat import XSATCounter
        >>> counter = XSATCounter([[1, 2, 3], [3, 4, 5]])
        >>> counter.marginals()
        {1: 2, 2: 2, 3: 1, 4: 2, 5: 2}
        >>> counter.marginals([1, 2], weights={1: 10})
        {1: 10, 2: 1}
        """
        with self._query(timeout, progress) as context:
            control, found = context.control, None
            question, divisor = self._weigh(self._ask(assumptions, projection, control), weights)
            with suppress(MemoryError):
                if compiled := self._circuit_for(question):
                    found = compiled.marginals(question, control)
            if found is None:
                found = queries.marginals(self._prepare(question, control), question, context)
            if self._source.zero_is_doubtful and not any(found.values()) and not self._count(question, context):
                self._doubt_zero(question, control)
            return (
                found
                if divisor is None
                else {variable: Fraction(own, divisor) for variable, own in control.paced(found.items())}
            )

    def sample(
        self,
        k: int,
        *,
        projection: Iterable[int] | None = None,
        weights: Weights | None = None,
        seed: int | str | bytes | None = None,
        assumptions: Iterable[int] = (),
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> list[list[int]]:
        """Independent models, each drawn exactly in proportion to its weight. The rest is as for `marginals`.

        :param k: how many.
        :param seed: the same seed gives the same models.
        :raises InputError: if a weight is negative, or no model weighs more than 0.
        :raises LimitError: if so many do not fit in memory.

        >>> from pysat_xsat import XSATCounter
        >>> XSATCounter([[1, 2, 3]]).sample(2, projection=[1, 2], weights={-2: 0})
        [[-1, 2], [-1, 2]]
        """
        size, random = arguments.read_sample_size(k), arguments.read_seed(seed)
        with self._query(timeout, progress) as context:
            control = context.control
            question, _ = self._weigh(self._ask(assumptions, projection, control), weights)
            if negative := [literal for literal, weight in question.weights.items() if weight < 0]:
                raise InputError(f"literal {negative[0]} has a negative weight, which cannot be a chance")
            if 8 * size * (len(question.variables) + 16) > default_budget():
                raise LimitError("so many samples do not fit in the available memory; draw them in batches")
            samples = None
            with suppress(MemoryError):
                if compiled := self._circuit_for(question):
                    samples = compiled.sample(question, size, random, control)
            if samples is None:
                samples = queries.sample(self._prepare(question, control), question, size, random, context)
            if samples is None:
                self._doubt_zero(question, control)
                lack = " of a weight above 0" * (0 in question.weights.values()) + " under these assumptions" * bool(
                    question.assumptions
                )
                raise InputError(f"there is nothing to sample: the formula has no model{lack}")
            return samples

    def enum_models(
        self,
        projection: Iterable[int] | None = None,
        *,
        assumptions: Iterable[int] = (),
        timeout: float | None = None,
    ) -> Iterator[list[int]]:
        """Each model once, lazily, as literals sorted by variable. Constraints added later do not affect it.

        Parameters and errors are those of `marginals`. The `timeout` runs from this call.

        >>> from pysat_xsat import XSATCounter
        >>> sorted(XSATCounter([[1, 2, 3]]).enum_models([1, 2]))
        [[-1, -2], [-1, 2], [1, -2]]
        """
        control = Control(arguments.read_timeout(timeout))
        context = self._context(control)
        with self._watching(control):
            question = self._ask(assumptions, projection, control)
            with suppress(MemoryError):
                if compiled := self._circuit_for(question):
                    return self._lazily(compiled.models(question, context), question, control)
            return self._lazily(queries.models(self._prepare(question, control), question, context), question, control)

    def count_by(
        self,
        costs: Mapping[int, int],
        *,
        assumptions: Iterable[int] = (),
        projection: Iterable[int] | None = None,
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> dict[int, int]:
        """The number of models at each total cost, in rising order. Other parameters and errors are `count`'s.

        :param costs: an integer of any sign for some literals; the others cost 0.

        >>> from pysat_xsat import XSATCounter
        >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).count_by({1: 2, 4: 2, -3: 1})
        {0: 1, 1: 1, 3: 2, 5: 1}
        """
        return self._ask_costs(queries.count_by, costs, assumptions, projection, timeout, progress)

    def cheapest(
        self,
        costs: Mapping[int, int],
        *,
        assumptions: Iterable[int] = (),
        projection: Iterable[int] | None = None,
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> queries.Cheapest | None:
        """The least total ``cost``, one ``model`` with it and their ``count``, or None if there is no model.

        Parameters and errors are those of `count_by`.

        >>> from pysat_xsat import XSATCounter
        >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).cheapest({1: 2, 3: 9, 4: 2})
        Cheapest(cost=0, model=[-1, 2, -3, -4, 5], count=1)
        """
        return self._ask_costs(queries.cheapest, costs, assumptions, projection, timeout, progress)

    def write_nnf(
        self,
        path: "str | os.PathLike[str]",
        projection: Iterable[int] | None = None,
        *,
        timeout: float | None = None,
        progress: ProgressOption = False,
    ) -> None:
        """Write all models as a smooth d-DNNF in c2d's text format. The rest is as for `compile`.

        :param path: the file, which appears whole or not at all.
        :raises InputError: if it cannot be written.

        >>> from pysat_xsat import XSATCounter
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     XSATCounter([[1], [-2]]).write_nnf(path := pathlib.Path(folder, "both.nnf"))
        ...     path.read_text().splitlines()[0]
        'nnf 3 2 2'
        """
        target = read_path(path, "the path")
        with self._query(timeout, progress) as context:
            question = self._ask((), self._projection(projection), context.control)
            compiled = self._compile(question, context)
            if not compiled.circuit.root():
                self._doubt_zero(question, context.control)
            with replacing(target) as file:
                queries.write_nnf(compiled, file, context.control)

    def cross_check(
        self,
        *,
        solver: str = DEFAULT_SOLVER,
        limit: int = 100_000,
        assumptions: Iterable[int] = (),
        projection: Iterable[int] | None = None,
        timeout: float | None = None,
    ) -> CrossCheck:
        """Compare the unweighted count with a PySAT solver's enumeration. Other parameters and errors are `count`'s.

        :param solver: the name of a PySAT solver.
        :param limit: the most models to list.
        :raises InputError: for a solver that is unknown or cannot enumerate.
        :raises LimitError: past `limit` models.

        >>> from pysat_xsat import XSATCounter
        >>> XSATCounter([[1, 2, 3], [3, 4, 5]]).cross_check()
        CrossCheck(count=5, enumerated=5)
        """
        with self._query(timeout, False) as context:
            source, control, projection = self._source, context.control, self._projection(projection)
            question = self._ask(assumptions, projection, control)
            enumerated = enumerate_models(
                source,
                solver=solver,
                limit=limit,
                assumptions=question.assumptions,
                projection=question.variables,
                control=control,
            )
            count = self._count(question, context)
            doubts = source.doubts + (self._doubts.about_variables(source, control) if projection is None else [])
            doubts += [] if count else self._doubt_zero(question, control)
            return CrossCheck(count, enumerated, source.reading, question.variables, doubts)
