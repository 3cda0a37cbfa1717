"""The two output formats. Both write as they go, so that listing models takes little memory."""

import json
import sys
from collections.abc import Iterable, Mapping
from fractions import Fraction

from .._inputs.messages import printable
from .digits import digits, log10

MEANINGS = {
    "xsat": "exactly one literal of each clause is true",
    "encoded": "ordinary clauses, without the auxiliary variables of encodings",
    "cnf": "ordinary clauses",
}


def _status(satisfiable: bool) -> str:
    return "SATISFIABLE" if satisfiable else "UNSATISFIABLE"


class TextReport:
    """The Model Counting Competition's format, in which all but the answer is on `c o` lines."""

    def __init__(self) -> None:
        self._answered = False

    def warning(self, message: str) -> None:
        self._comment(f"warning: {message}")

    def reading(self, reading: str, variables: int, auxiliary: int, projected: int | None, *, cover: bool) -> None:
        meaning = "an exact cover problem, with one variable for each option" if cover else MEANINGS[reading]
        self._comment(f"reading {reading}: {meaning}")
        dropped = f" ({auxiliary} auxiliary left out)" if auxiliary else ""
        shown = "" if projected is None else f", projected on {projected}"
        self._comment(f"counting over {variables} variable{'s' * (variables != 1)}{dropped}{shown}")
        sys.stdout.flush()

    def check(self, count: int, enumerated: int) -> None:
        verdict = "agrees" if count == enumerated else "DISAGREES"
        self._comment(f"cross-check {verdict}: counted {digits(count)}, enumerated {enumerated}")

    def answer(self, task: str, count: int | Fraction, *, satisfiable: bool) -> None:
        exact = f"{'frac' if isinstance(count, Fraction) else 'int'} {digits(count)}"
        sys.stdout.write(
            f"s {_status(satisfiable)}\nc s type {task}\n"
            f"c s log10-estimate {log10(count):.15g}\nc s exact arb {exact}\n"
        )
        self._answered = True
        sys.stdout.flush()

    def marginals(self, marginals: Mapping[int, int]) -> None:
        for variable, count in marginals.items():
            self._comment(f"marginal {variable} {digits(count)}")

    def models(self, kind: str, models: Iterable[list[int]]) -> None:
        for model in models:
            self._comment(" ".join([kind, *map(str, model), "0"]))

    def stats(self, stats: Mapping[str, object]) -> None:
        for name, value in stats.items():
            self._comment(f"stat {name} {value}")

    def close(self, error: str | None, *, stopped: bool) -> None:
        if stopped and not self._answered:
            sys.stdout.write("s UNKNOWN\n")

    def _comment(self, text: str) -> None:
        # Escaping what the output's encoding lacks keeps a name in a warning from failing the run.
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(f"c o {printable(text).encode(encoding, 'backslashreplace').decode(encoding)}\n")


class JsonReport:
    """One object, complete even after a failure. Counts are strings: most JSON readers round or refuse long numbers."""

    def __init__(self) -> None:
        self._opening = "{"
        self._answered = False
        self._warnings: list[str] = []

    def warning(self, message: str) -> None:
        self._warnings.append(message)

    def reading(self, reading: str, variables: int, auxiliary: int, projected: int | None, *, cover: bool) -> None:
        kind = "dlx" if cover else "dimacs"
        self._fields(format=kind, reading=reading, variables=variables, auxiliary=auxiliary, projected=projected)

    def check(self, count: int, enumerated: int) -> None:
        self._fields(check={"count": digits(count), "enumerated": digits(enumerated), "agrees": count == enumerated})

    def answer(self, task: str, count: int | Fraction, *, satisfiable: bool) -> None:
        self._fields(status=_status(satisfiable), type=task, log10=log10(count) if count else None, count=digits(count))
        self._answered = True

    def marginals(self, marginals: Mapping[int, int]) -> None:
        self._fields(marginals={variable: digits(count) for variable, count in marginals.items()})

    def models(self, kind: str, models: Iterable[list[int]]) -> None:
        self._write(f'"{kind}s": [')
        try:
            for index, model in enumerate(models):
                sys.stdout.write(", " * bool(index) + json.dumps(model))
        finally:
            sys.stdout.write("]")

    def stats(self, stats: Mapping[str, object]) -> None:
        self._fields(stats=dict(stats))

    def close(self, error: str | None, *, stopped: bool) -> None:
        if not self._answered:
            self._fields(status="UNKNOWN", count=None)
        self._fields(warnings=self._warnings, error=error)
        sys.stdout.write("}\n")

    def _fields(self, **fields: object) -> None:
        self._write(json.dumps(fields)[1:-1])

    def _write(self, members: str) -> None:
        sys.stdout.write(self._opening + members)
        self._opening = ", "


Report = TextReport | JsonReport
