"""From the user's names to variables, and from answers back to names."""

import pickle
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pysat import formula as pysat

from .._errors import InputError
from .._inputs import Source, read_literals
from .._inputs.integers.variable import Variable, is_instance, owner_of, variables_named
from .._inputs.messages import quote
from .state import CounterState


class Marginals(dict[int, Any]):
    """With the weight of all models: the order encoding has no literal for an Integer's lowest value."""

    total: Any = None


def id_of(state: CounterState, name: Any) -> int:
    source = state.source
    try:
        hash(name)
    except TypeError:
        raise InputError(f"{quote(name)} cannot be a name, as it is not hashable") from None
    if literal := source.pool_names.get(name):
        return literal
    wanted = _plain(name)
    found = sorted({literal for literal, own in _named(source) if own is wanted or _same(own, wanted)})
    if len(found) > 1:
        raise InputError(f"the name {quote(name)} is ambiguous: variables {found[0]} and {found[1]} both have it")
    if found:
        return found[0]
    if is_instance(name, "Integer") or any(_same(own.name, name) for own in integers_of(source)):
        raise InputError(f"{quote(name)} is an Integer, not one variable; take a literal from its equals() or ge()")
    raise InputError(f"no variable is named {quote(name)}")


def decode(state: CounterState, given: Any) -> dict[Any, Any]:
    source, is_model = state.source, not isinstance(given, Mapping)
    left = _read_model(given) if is_model else _read_marginals(given)
    integers, labels = integers_of(source), labels_of(source)
    total = None if is_model else _total(given, integers)
    entries: list[tuple[Any, Any]] = []
    for integer in integers:
        if (found := _value(integer, left) if is_model else _distribution(integer, left, total)) is not None:
            entries.append((integer.name, found))
            for literal in integer.literals:
                left.pop(literal, None)
        else:  # a projection has left out too many of its literals
            labels.update(zip(integer.equals, ((integer.name, "eq", value) for value in integer.values)))
            labels.update(zip(integer.at_least, ((integer.name, "ge", value) for value in integer.values[1:])))
    entries += [(labels.get(variable, variable), own) for variable, own in left.items()]
    if len(decoded := dict(entries)) < len(entries):
        name, _ = Counter(name for name, _ in entries).most_common(1)[0]
        raise InputError(f"{quote(name)} stands for two variables, so one would be lost; give each a name of its own")
    return decoded


def labels_of(source: Source) -> dict[int, Any]:
    """The name of each variable that has one of its own."""
    labels = {literal: name for literal, name in _named(source) if literal > 0 and _is_hashable(name)}
    times = Counter(labels.values())
    return {variable: name for variable, name in labels.items() if times[name] == 1}


def integers_of(source: Source) -> Sequence[Variable]:
    return variables_named(list(source.pool_names)) if source.integers is None else source.integers


def keep_picklable(source: Source) -> None:
    """Make a copy's names fit for `pickle`. They are the user's objects, and those that it refuses are left out."""
    if integers := integers_of(source):
        source.integers = [own if _is_picklable(own.name) else own._replace(name=repr(own.name)) for own in integers]
    source.pool_names = {name: literal for literal, name in _pooled(source)}
    if not _is_picklable((source.names, source.pool_names)):
        source.names = {variable: name for variable, name in source.names.items() if _is_picklable(name)}
        source.pool_names = {name: literal for name, literal in source.pool_names.items() if _is_picklable(name)}


def _named(source: Source) -> Iterator[tuple[int, Any]]:
    yield from source.names.items()
    yield from _pooled(source)


def _pooled(source: Source) -> Iterator[tuple[int, Any]]:
    selectors = source.system.selectors if source.system else ()
    for name, literal in list(source.pool_names.items()):
        if _is_users(name) and literal not in selectors:
            yield literal, _plain(name)


def _is_users(name: object) -> bool:
    """PySAT names subformulas and the literals of Integers in the same pool."""
    return isinstance(name, pysat.Atom) if isinstance(name, pysat.Formula) else owner_of(name) is None


def _plain(name: Any) -> Any:
    return name.object if isinstance(name, pysat.Atom) and _is_hashable(name.object) else name


def _same(first: object, second: object) -> bool:
    """An Integer compared with anything else gives a constraint, or raises."""
    return _is_hashable(first) and hash(first) == hash(second) and (first == second) is True


def _is_hashable(name: object) -> bool:
    try:
        hash(name)
    except TypeError:
        return False
    return True


def _is_picklable(thing: object) -> bool:
    try:
        pickle.dumps(thing)
    except Exception:  # an object's own `__reduce__` may raise anything
        return False
    return True


def _read_model(model: Any) -> dict[int, Any]:
    literals = set(listed := read_literals(model, "the model"))
    if both := [literal for literal in listed if -literal in literals]:
        raise InputError(f"the model holds both {both[0]} and {-both[0]}")
    return {abs(literal): literal > 0 for literal in listed}


def _read_marginals(marginals: Mapping[Any, Any]) -> dict[int, Any]:
    variables = read_literals(marginals.keys(), "the marginals")
    if min(variables, default=1) < 0:
        raise InputError(f"the marginals hold {min(variables)}; their keys are variables, which are positive")
    return dict(zip(variables, marginals.values()))


def _value(integer: Variable, truths: Mapping[int, bool]) -> int | None:
    """The one value that the given literals leave, or None if they leave several."""
    steps = [(value, truths.get(literal)) for value, literal in zip(integer.values[1:], integer.at_least)]
    low = max((value for value, truth in steps if truth), default=integer.low)
    high = min((value - 1 for value, truth in steps if truth is False), default=integer.high)
    said = dict(zip(integer.values, map(truths.get, integer.equals)))
    chosen = [value for value, truth in said.items() if truth]
    left = [value for value in chosen or integer.values if low <= value <= high and said.get(value) is not False]
    if not left or len(chosen) > 1:
        raise InputError(f"the model gives Integer {quote(integer.name)} no single value")
    return left[0] if len(left) == 1 else None


def _total(marginals: Mapping[int, Any], integers: Sequence[Variable]) -> Any:
    if isinstance(marginals, Marginals):
        return marginals.total
    whole = (own.equals for own in integers if own.equals and all(map(marginals.__contains__, own.equals)))
    return next((sum(marginals[literal] for literal in equals) for equals in whole), None)


def _distribution(integer: Variable, marginals: Mapping[int, Any], total: Any) -> dict[int, Any] | None:
    if integer.equals and all(map(marginals.__contains__, integer.equals)):
        return {value: marginals[literal] for value, literal in zip(integer.values, integer.equals)}
    if len(integer.at_least) < integer.high - integer.low or not all(map(marginals.__contains__, integer.at_least)):
        return None
    if total is None:
        raise InputError(
            f"Integer {quote(integer.name)} has no literal for its lowest value, whose weight only the dictionary "
            "that marginals() returned knows; decode that, not a copy"
        )
    tails = [total, *(marginals[literal] for literal in integer.at_least), 0]
    return {value: tail - above for value, tail, above in zip(integer.values, tails, tails[1:])}
