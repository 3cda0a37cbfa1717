"""The file of ``count(checkpoint=...)``. docs/checkpoints.md has the format."""

import json
import math
import os
from hashlib import sha256
from typing import Any, NamedTuple

from .._engine import Problem
from .._engine.distribution import Ledger, Part
from .._errors import InputError
from .._runtime.files import replacing
from .._simplify import Kind, Side

MAGIC, VERSION = "pysat-xsat checkpoint", 1


class Summand(NamedTuple):
    """The factor times the counts of all the ledgers."""

    factor: int
    ledgers: list[Ledger]


class Checkpoint:
    """It holds the simplified problems themselves, so a release that simplifies otherwise can still go on with it."""

    def __init__(self, path: str, question: object) -> None:
        self._path = path
        self._question = json.dumps(question, separators=(",", ":"))

    def load(self) -> list[Summand] | None:
        """None if there is no file yet."""
        if not os.path.exists(self._path):
            return None
        try:
            with open(self._path, "rb") as file:
                header = file.readline(200).decode("ascii", "replace").split()
                if header[:2] != MAGIC.split() or len(header) != 4:
                    raise self._refusal("is not a checkpoint, or is damaged")
                if header[2] != str(VERSION):
                    raise self._refusal(f"has format {header[2]!r}, and this release reads only format {VERSION}")
                rest = file.read()
        except OSError as error:
            raise self._refusal(f"cannot be read ({error.strerror})") from error
        if sha256(rest).hexdigest() != header[3]:
            raise self._refusal("is damaged")
        question, _, state = rest.partition(b"\n")
        if question != self._question.encode():
            raise self._refusal("belongs to another question: the formula, projection, assumptions or weights differ")
        try:
            return [Summand(int(own["factor"], 16), list(map(_ledger, own["components"]))) for own in json.loads(state)]
        except (ValueError, TypeError, LookupError, RecursionError) as error:
            raise self._refusal("is damaged") from error

    def save(self, summands: list[Summand]) -> None:
        state = [{"factor": f"{factor:x}", "components": list(map(_record, ledgers))} for factor, ledgers in summands]
        rest = f"{self._question}\n{json.dumps(state, separators=(',', ':'))}\n"
        with replacing(self._path) as file:
            file.write(f"{MAGIC} {VERSION} {sha256(rest.encode()).hexdigest()}\n{rest}")

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self._path!r} {cause}; it is left as it was, so name another file")


def _record(ledger: Ledger) -> dict[str, Any]:
    record: dict[str, Any] = {"total": f"{ledger.total:x}", "seconds": round(ledger.seconds, 3)}
    record["open"] = [{"dropped": part.dropped, "share": part.share} for part in ledger.open.values()]
    if ledger.open:
        problem = ledger.problem
        record |= {
            "items": problem.items,
            "groups": problem.groups,
            "clauses": problem.clauses,
            "hidden": problem.hidden,
        }
        record["weights"] = [f"{weight:x}" for weight in problem.weights]
        record["sides"] = [[kind.name.lower(), *fields] for kind, *fields in problem.sides]
    return record


def _ledger(record: dict[str, Any]) -> Ledger:
    parts = [Part(part["dropped"], float(part["share"]), {}) for part in record["open"]]
    problem = _problem(record, parts) if parts else Problem([], 0, [])
    return Ledger(problem, int(record["total"], 16), parts, float(record["seconds"]))


def _problem(record: dict[str, Any], parts: list[Part]) -> Problem:
    """The kernel trusts its input, so even a file with the right digest is checked."""
    weights = [int(weight, 16) for weight in record["weights"]]
    sides = [Side(Kind[kind.upper()], *fields) for kind, *fields in record["sides"]]
    problem = Problem(record["items"], record["groups"], weights, record["clauses"], sides, record["hidden"])
    options, scopes = set(range(len(weights))), [*problem.items, *problem.clauses, *(side.literals for side in sides)]
    numbers = [
        problem.groups,
        *problem.hidden,
        *(x for own in scopes for x in own),
        *(x for part in parts for x in part.dropped),
    ]
    numbers += [number for side in sides for number in (*side.amounts, side.low, side.high)]
    is_sound = (
        all(type(number) is int and abs(number) <= 1 << 60 for number in numbers)
        and min(weights, default=-1) >= 0
        and options == set().union(*problem.items)
        and all(len(own) == len({max(x, ~x) for x in own} & options) > 0 for own in scopes)
        and all(len(sign) == 2 for sign in problem.items[problem.groups :])
        and 0 <= problem.groups <= problem.exact
        and set(problem.hidden) <= set(range(problem.exact))
        and all(options.issuperset(part.dropped) and math.isfinite(part.share) for part in parts)
        and all(map(_is_sound, sides))
    )
    if not is_sound:
        raise ValueError
    return problem._replace(silent=[option for option in options if weights[option] == 1], labels=range(problem.length))


def _is_sound(side: Side) -> bool:
    kind, literals, amounts, low, high = side
    fits = len(amounts) == len(literals) and min(amounts) > 0 and sum(amounts) <= 1 << 60
    return fits and (
        kind == Kind.SUM
        or (kind == Kind.PARITY and low == high == max(amounts) == 1)
        or (kind == Kind.COLOUR and min(literals) >= 0)
    )
