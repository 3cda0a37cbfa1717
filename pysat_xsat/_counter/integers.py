"""What a counter does differently when its input is an `IntegerEngine`."""

from typing import Any

from .._errors import InputError
from .._inputs.integers.variable import is_instance, read_variable
from .._inputs.messages import quote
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
