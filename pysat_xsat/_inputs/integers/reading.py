"""Copying an `IntegerEngine`, which keeps its linear constraints in private fields."""

from copy import copy
from decimal import Decimal, getcontext
from fractions import Fraction
from math import floor, lcm
from numbers import Real
from typing import Any

from ..._errors import InputError
from ..._formula import Clause, Sum
from ..messages import quote
from ..pools import Pool
from ..values import read_clauses, read_literals
from .source import IntegerSource
from .system import System
from .variable import owner_of, read_variable

SHORT_DENOMINATOR = 2**24  # a float with a longer one has been rounded

_CHANGED = (
    "this release of PySAT keeps an IntegerEngine's constraints in an unknown form, so its clausify() is counted; "
    "that is exact, but can be far slower"
)
_STRICT = (
    "a linear constraint has a whole bound that is not an int. PySAT can round a strict < or > with a constant to "
    "that, and it is then counted as <= or >=; write x <= 2 for x < 3"
)
_ROUNDED = (
    "a linear constraint has float coefficients, which PySAT has rounded, and is counted as rounded; scale it to "
    "integers, or make the Integers with numeric='decimal'"
)


def read_engine(engine: Any, reading: str, pool: Pool | None) -> IntegerSource:
    if reading == "xsat":
        raise InputError("an IntegerEngine has no clauses for reading='xsat'; leave reading= out")
    own = list({id(integer): integer for integer in engine.integers}.values())
    if any(integer.vpool is not own[0].vpool for integer in own):
        raise InputError("the Integers of an IntegerEngine must share one IDPool")
    vpool = own[0].vpool if own else engine.vpool
    if pool is not None and vpool is not None and pool.names is not vpool.obj2id:
        raise InputError("vpool= is not the pool of the IntegerEngine; leave it out")
    doubts: list[str] = []
    if _has_known_shape(engine):
        domains = {id(clause) for integer in own for clause in integer.clauses or ()}
        clauses = [clause for clause in engine.clauses if id(clause) not in domains]
        sums = [_read_linear(doubts, *linear) for _, linear in engine._lcons]
        sums += _inherited_sums(engine, doubts)
    else:
        clauses, sums, doubts = _clausified(engine, vpool), [], [_CHANGED]
    integers = list(map(read_variable, own))
    system = System(integers, read_clauses(clauses, "the IntegerEngine")[0], sums, _parities(engine))
    _check_registered(system, vpool)
    if vpool is not None:
        system.selectors = {x for x in system.booleans | _handed_out(engine) if _is_selector(vpool.id2obj.get(x))}
        system.booleans |= system.selectors
    source = IntegerSource(system, "cnf" if reading == "auto" else reading)
    source.integers, source.doubts = integers, list(dict.fromkeys(doubts))
    if vpool is not None:
        source.pool_names = vpool.obj2id
    return source


def _has_known_shape(engine: Any) -> bool:
    def is_linear(constraint: Any) -> bool:
        match constraint:
            case ["linear", [[*_], Real() | Decimal()]] | ["linear", [[*_], Real() | Decimal(), dict()]]:
                return True
        return False

    linears = getattr(engine, "_lcons", None)
    return (
        all(isinstance(field, list) for field in (linears, *(getattr(engine, f, None) for f in ("clauses", "lins"))))
        and all(map(is_linear, linears or ()))
        and all(hasattr(integer, "clauses") for integer in engine.integers)
        and all(hasattr(linear, field) for linear in engine.lins for field in ("lits", "wght", "rbnd"))
    )


def _clausified(engine: Any, vpool: Any) -> Any:
    """`clausify` takes numbers from the pool, so the pool is put back as it was."""
    if vpool is None:
        return engine.clausify().clauses
    before = dict(vars(vpool))
    vars(vpool).update({name: copy(own) for name, own in before.items() if isinstance(own, list | dict)})
    try:
        return engine.clausify().clauses
    except ValueError as error:
        raise InputError(f"the IntegerEngine cannot be clausified: {error}") from None
    finally:
        vars(vpool).update(before)


def _read_linear(doubts: list[str], given: Any, bound: Any, weights: Any = None) -> Sum:
    literals = read_literals(given, "a linear constraint of the IntegerEngine")
    amounts = [weights[literal] for literal in literals] if weights else [1] * len(literals)
    if type(bound) is int and {int}.issuperset(map(type, amounts)):
        return Sum(literals, amounts, None, bound)
    try:
        exact, limit = list(map(_exact, amounts)), _exact(bound)
    except (ValueError, OverflowError):
        raise InputError("a linear constraint of the IntegerEngine holds a number that is not finite") from None
    scale = lcm(*(amount.denominator for amount in exact))
    is_long = isinstance(bound, Decimal) and len(bound.as_tuple().digits) >= getcontext().prec
    if scale > SHORT_DENOMINATOR and any(isinstance(amount, float) for amount in amounts):
        doubts.append(_ROUNDED)
    elif (is_long or isinstance(bound, float)) and (limit * scale).denominator == 1:
        doubts.append(_STRICT)
    return Sum(literals, [int(amount * scale) for amount in exact], None, floor(limit * scale))


def _exact(number: Any) -> Fraction:
    if hasattr(number, "__index__"):
        return Fraction(int(number))
    return Fraction(*number.as_integer_ratio())


def _inherited_sums(engine: Any, doubts: list[str]) -> list[Sum]:
    """Those of `BooleanEngine.add_constraint`. Only the propagators have them, beside one for each of the others."""
    if len(engine.lins) == len(engine._lcons):
        return []
    weighed = ((own, {literal: own.wght[literal] for literal in own.lits}) for own in engine.lins)
    return [_read_linear(doubts, own.lits, own.rbnd, weights) for own, weights in weighed]


def _parities(engine: Any) -> list[Clause]:
    xors = [(read_literals(own.lits, "a parity of the IntegerEngine"), own.rval) for own in getattr(engine, "xors", ())]
    return [tuple(xs) if is_odd else (-xs[0], *xs[1:]) for xs, is_odd in xors if xs or is_odd]


def _check_registered(system: System, vpool: Any) -> None:
    """`add_linear` does not register its Integers, and nothing would then keep one to a single value."""
    if system.booleans and not system.integers:
        raise InputError("the IntegerEngine has constraints but no Integers; pass each to its add_var()")
    for variable in sorted(system.booleans):
        if (stranger := owner_of(vpool.id2obj.get(variable))) is not None:
            raise InputError(
                f"Integer {quote(stranger.name)} is in a constraint, but not in the IntegerEngine; pass it to add_var()"
            )


def _handed_out(engine: Any) -> set[int]:
    """The selector of a constraint that always holds is in no clause, but may be assumed like any other."""
    seen = getattr(engine, "_constr_seen", ())
    return {entry[-1] for entry in seen if type(entry) is tuple and entry and type(entry[-1]) is int}


def _is_selector(name: Any) -> bool:
    return type(name) is tuple and bool(name) and type(name[0]) is str and name[0].startswith(("lin_", "int_", "abs_"))
