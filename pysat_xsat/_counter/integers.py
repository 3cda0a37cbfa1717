"""What a counter does differently when its input is an `IntegerEngine`."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from .._engine import Context
from .._errors import InputError
from .._inputs.integers.variable import is_instance, read_variable
from .._inputs.messages import quote
from .._queries import Prepared, Question
from .state import CounterState


def integer_literals(state: CounterState, integer: Any) -> dict[int, int]:
    """For each value, the literal that says so. It may be a helper, above the user's numbers, which `add` accepts."""
    source = state.source
    if is_instance(integer, "Integer") and source.system is not None:
        wanted = read_variable(integer)
        for own, options in zip(source.integers or (), source.system.options):
            # A pickled counter has only the names; other pools give out the same numbers.
            is_ours = (
                not wanted.literals or integer.vpool.obj2id is source.pool_names or type(source.pool_names) is dict
            )
            if own[1:] == wanted[1:] and own.name == wanted.name and is_ours:
                return dict(zip(own.values, options))
    raise InputError(f"{quote(integer)} is not an Integer of this counter's IntegerEngine")


class Posed(NamedTuple):
    """A question as the engine gets it."""

    prepared: Prepared
    question: Question
    model: Callable[[list[int]], list[int]]  # from one of its models to the user's


def pose(
    state: CounterState, question: Question, context: Context, costs: Collection[int] = (), *, only_counts: bool = False
) -> Posed:
    """With Integers, the formula depends on what is asked."""
    source = state.source
    if source.system is None:
        return Posed(state.prepare(question, context.control), question, _unchanged)
    from .._inputs.integers.recasting import Recasting
    from .._inputs.integers.source import IntegerSource

    assert isinstance(source, IntegerSource)
    priced, memory = [*question.weights, *costs], context.memory if only_counts else 0
    recast = Recasting(source, question.variables, question.assumptions, priced, memory, context.control)
    weights = {**question.weights, **recast.weights}
    posed = Question(recast.variables, recast.assumptions, weights, question.projected)
    return Posed(Prepared(recast.formula), posed, recast.model)


def _unchanged(model: list[int]) -> list[int]:
    return model
