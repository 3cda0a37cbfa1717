"""What a counter holds between queries, and how a query runs on it. The public methods are in `counter`."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy, deepcopy
from fractions import Fraction
from threading import RLock
from typing import Any, TypeVar

from .. import _queries as queries
from .._engine import Context, PlanBook, Switches, native_kernel
from .._errors import InputError, LimitError, XSATError
from .._inputs import Source
from .._inputs.messages import warn
from .._inputs.written import Stated
from .._runtime.control import Control
from .._runtime.files import read_path
from .._runtime.memory import default_budget
from .._runtime.progress import listener_for
from . import arguments
from .doubts import LateDoubts

Self = TypeVar("Self", bound="CounterState")
T = TypeVar("T")
CostQuery = Callable[[queries.Prepared, queries.Compiled | None, queries.Question, Mapping[int, int], Context], T]
_TRANSIENT = ("_stats_lock", "_running", "_prepared", "_decoded", "_compiled", "_plans")  # a copy starts these afresh


class CounterState:
    def __init__(self, settings: arguments.Settings) -> None:
        self._settings = settings
        native_kernel()  # warns once if there is none
        self._switches = Switches()
        self._stats: dict[str, float] = {"nodes": 0, "leaves": 0, "seconds": 0.0}
        self._held: Source | None = None
        self._doubts = LateDoubts()
        self._start_afresh()

    def __copy__(self: Self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__setstate__(self.__getstate__())
        return twin

    def __deepcopy__(self: Self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = type(self).__new__(type(self))
        state = self.__getstate__()
        memo[id(state["_held"])] = state["_held"]  # it is independent already, and may be large
        twin.__setstate__(deepcopy(state, memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in _TRANSIENT}
        if self._held is not None:
            state["_held"] = self._held.copy()
            state["_held"].names = {}  # the user's objects, which need not be picklable
        with self._stats_lock:
            return state | {"_stats": dict(self._stats), "_doubts": copy(self._doubts)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._stats_lock = RLock()  # a dropped enumeration may be collected at any time
        self._running: set[Control] = set()
        self._prepared: queries.Prepared | None = None
        self._decoded: tuple[set[int], queries.Prepared] | None = None  # for the latest projection that needed it
        self._compiled: queries.Compiled | None = None
        self._plans = PlanBook()

    def _hold(self, source: Source | None) -> None:
        self._held = source
        self._prepared = self._decoded = self._compiled = None
        self._plans = PlanBook()
        self._doubts = LateDoubts()
        if source is not None and source.doubts:
            warn(". Also, ".join(source.doubts))

    @property
    def _source(self) -> Source:
        if self._held is None:
            raise XSATError("this counter has been deleted")
        return self._held

    def _add(self, stated: Stated, what: str) -> None:
        self._source.add(stated, what)
        self._prepared = self._decoded = self._compiled = None
        self._doubts.forget()

    def _projection(self, given: Iterable[int] | None) -> Iterable[int] | None:
        return self._source.projection if given is None else given

    def _ask(self, assumptions: Any, projection: Any, control: Control) -> queries.Question:
        """The checked question. Without a projection, it warns if the counted variables are in doubt."""
        question = arguments.read_question(self._source, assumptions, projection)
        if projection is None:
            self._doubts.warn(self._doubts.about_variables(self._source, control))
        return question

    def _doubt_zero(self, question: queries.Question, control: Control) -> list[str]:
        """Call when the question may have no model. It warns if the reading may be the cause."""
        source = self._source
        is_known = not question.assumptions and not question.weights and source.stated.is_empty()
        doubts = self._doubts.about_zero(source, control, is_known=is_known)
        self._doubts.warn(doubts)
        return doubts

    def _weigh(self, question: queries.Question, weights: Any) -> tuple[queries.Question, int | None]:
        """The question with integer weights, and what to divide its answers by; None if all weights are ints."""
        given = arguments.read_weights({} if weights is None else weights)
        arguments.check_weighted(given, self._source, question)
        return self._scaled(question, given)

    def _scaled(
        self, question: queries.Question, given: Mapping[int, int | Fraction]
    ) -> tuple[queries.Question, int | None]:
        scaled, denominator = arguments.integer_weights(given, question)
        return question._replace(weights=scaled), None if all(
            isinstance(own, int) for own in given.values()
        ) else denominator

    def _prepare(self, question: queries.Question, control: Control) -> queries.Prepared:
        if question.projected:
            wanted, latest = {*question.variables, *map(abs, question.assumptions)}, self._decoded
            if latest and latest[0] == wanted:
                return latest[1]
            if (formula := self._source.formula_over(wanted, control)) is not self._source.formula:
                latest = self._decoded = wanted, queries.Prepared(formula, control)
                return latest[1]
        prepared = self._prepared = self._prepared or queries.Prepared(self._source.formula, control)
        return prepared

    def _circuit_for(self, question: queries.Question) -> queries.Compiled | None:
        compiled = self._compiled
        return compiled if compiled and compiled.answers(question) else None

    def _compile(self, question: queries.Question, context: Context) -> queries.Compiled:
        with suppress(MemoryError):
            negative = (-variable for variable in question.variables)
            return self._circuit_for(question) or queries.Compiled(
                self._prepare(question, context.control), question, negative, context
            )
        raise LimitError(
            f"the circuit does not fit in {context.memory / 2**20:.0f} MB; raise memory_mb, or ask without it"
        )

    def _count(self, question: queries.Question, context: Context) -> int:
        with suppress(MemoryError):
            if compiled := self._circuit_for(question):
                return compiled.count(question, context.control)
        return queries.count(
            self._prepare(question, context.control), question, context, self._settings.engine == "paper"
        )

    def _ask_costs(
        self, query: CostQuery[T], costs: Any, assumptions: Any, projection: Any, timeout: Any, progress: Any
    ) -> T:
        with self._query(timeout, progress) as context:
            question = self._ask(assumptions, self._projection(projection), context.control)
            checked = arguments.read_costs(costs, self._source, question)
            prepared = self._prepare(question, context.control)
            if not (found := query(prepared, self._circuit_for(question), question, checked, context)):
                self._doubt_zero(question, context.control)
            return found

    def _count_in_parts(self, question: queries.Question, context: Context, executor: Any, path: Any) -> int:
        from .._queries.checkpoint import Checkpoint
        from .._queries.shared import count_in_parts
        from .._runtime.executors import Workers
        from .fingerprint import fingerprint

        if self._settings.engine == "paper":
            raise InputError("executor= and checkpoint= need engine='auto': the paper's engine runs in one piece")
        workers = Workers(executor)
        checkpoint = (
            None if path is None else Checkpoint(read_path(path, "the checkpoint"), fingerprint(self._source, question))
        )
        prepared = self._prepare(question, context.control)
        return count_in_parts(prepared, question, context, workers, self._settings.memory, checkpoint)

    def _context(self, control: Control) -> Context:
        _, threads, memory = self._settings
        return Context(control, memory or default_budget(), threads, self._switches, self._plans)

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

    def _lazily(self, models: Iterator[list[int]], question: queries.Question, control: Control) -> Iterator[list[int]]:
        with self._watching(control):
            if (first := next(models, None)) is None:
                self._doubt_zero(question, control)
            else:
                yield first
                yield from models
