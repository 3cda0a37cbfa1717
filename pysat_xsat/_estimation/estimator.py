"""How the time of an estimate is spent: on the exact count, on sampling, on hashing, and on finding any model."""

import time
from contextlib import suppress
from random import Random

from .._engine import Problem, scheduling
from .._engine.transformations import Product
from .._errors import InputError, LimitError
from .._formula.weights import as_number
from .._inputs import Source
from .._queries import Prepared, Question
from .._queries.factors import Factored
from .._queries.splitting import split
from . import hashing
from .bounds import Bounds, bounds_of
from .enumeration import by_enumeration
from .runs import Crew
from .series import Series

EXACT = "exact"  # in `Switches.without`, it leaves out the attempt to count
# Shares of the time that is left:
COUNTING = 0.1
BEFORE_HASHING = 0.3  # for sampling ordinary CNF or a projection, which goes on if it does well
BEFORE_ENUMERATION = 0.85  # for a method that has yet to find a model
WIDE = 9  # `high` over `low`, in ApproxMC's first answer
LEAST_COUNTING = 0.1  # seconds, but half of the time at most

Powers = list[tuple[Problem, int]]


class Estimator:
    """`question` is the user's, with no negative weight. The clock reads `end` when the time is over."""

    def __init__(self, source: Source, question: Question, crew: Crew, end: float, risk: float, random: Random) -> None:
        self._source, self._question, self._crew, self._end = source, question, crew, end
        self._context, self._risk, self._random = crew.context, risk, random

    def estimate(self, prepared: Prepared, posed: Question) -> Bounds:
        """Of the same question, as the engine gets it."""
        factor, hard = self._count_easy_problems(prepared, posed)
        if not factor or not hard:
            return Bounds.of_count(factor)
        is_projected = any(problem.hidden for problem, _ in hard)
        if not is_projected and not any(_has_many_clauses(problem) for problem, _ in hard):
            return self._sample(self._start(hard, 1), factor, self._risk, 1) or self._enumerate()
        if hashing.is_installed():
            return self._sample_or_hash(factor, hard)
        found = self._sample(self._start(hard, 1), factor, self._risk, 1)
        if found and found.high is not None:
            return found
        if is_projected:
            raise InputError(f"sampling gives no interval under this projection; {hashing.ADVICE}")
        found = found or self._enumerate()
        return found if found.high is not None else found._replace(note=f"{found.note}; {hashing.ADVICE}")

    def _sample_or_hash(self, factor: int, hard: Powers) -> Bounds:
        """Either method may give the answer, so each takes half of the risk."""
        series, risk = self._start(hard, BEFORE_HASHING), self._risk / 2
        first = self._sample(series, factor, risk, BEFORE_HASHING)
        if not (first and first.is_narrower_than(WIDE)) and (hashed := self._hash(risk)):
            return hashed
        return self._sample(series, factor, risk, 1) or self._enumerate()

    def _left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def _count_easy_problems(self, prepared: Prepared, posed: Question) -> tuple[int, Powers]:
        """The count is the factor times the powers of the problems that are left."""
        context = self._context
        factored = Factored(split(prepared, posed, posed.weights, context.control), context)
        whole = factored.account()
        assert isinstance(whole.rule, Product)
        factor, hard = as_number(whole.rule.factor), Powers()
        seconds = max(COUNTING * self._left(), min(LEAST_COUNTING, self._left() / 2))
        end = time.monotonic() + seconds * (EXACT not in context.switches.without)
        for place, (account, times) in enumerate(zip(whole.parts, whole.rule.exponents)):
            assert account.problem
            # The small ones come first, but one of those may be the hard one.
            if (turn := (end - time.monotonic()) / min(2, len(whole.parts) - place)) > 0:
                with context.control.attempt(turn), suppress(MemoryError):
                    account.count = scheduling.count(account.problem, context)
            if account.count is None:
                hard.append((account.problem, times))
            elif not (factor := factor * account.count**times):
                break
        factored.keep_counts()
        return factor, hard

    def _start(self, hard: Powers, share: float) -> list[tuple[Series, int]]:
        each = share * self._left() / len(hard)
        return [(Series(problem, self._crew, each, self._random), times) for problem, times in hard]

    def _sample(self, series: list[tuple[Series, int]], factor: int, risk: float, share: float) -> Bounds | None:
        """None if some problem has shown no model."""
        started, seconds = time.monotonic(), share * self._left()
        for part in (1,) if all(own.has_model for own, _ in series) else (BEFORE_ENUMERATION, 1):
            end = started + part * seconds
            for place, (own, _) in enumerate(series):
                if any(other.is_refuted for other, _ in series[: place + 1]):
                    break
                own.sample(time.monotonic() + (end - time.monotonic()) / (len(series) - place), end)
            if any(own.is_refuted for own, _ in series):
                return Bounds.of_count(0)
            if not all(own.has_model for own, _ in series):
                return None
        return bounds_of([(own.finding(risk / len(series)), times) for own, times in series], self._risk).times(factor)

    def _hash(self, risk: float) -> Bounds | None:
        with suppress(LimitError):  # a sum too large to write as clauses
            seconds = BEFORE_ENUMERATION * self._left()
            return hashing.by_hashing(self._source, self._question, self._context, seconds, risk, self._random)
        return None

    def _enumerate(self) -> Bounds:
        try:
            return by_enumeration(self._source, self._question, self._context, self._end)
        except LimitError as error:
            raise LimitError(f"sampling has found no model, and a SAT solver cannot look for one: {error}") from None


def _has_many_clauses(problem: Problem) -> bool:
    """Unlike `Job.is_mostly_clauses`, it takes no group for a clause of two."""
    return 3 * sum(map(len, problem.clauses)) > sum(map(len, problem.scopes()))
