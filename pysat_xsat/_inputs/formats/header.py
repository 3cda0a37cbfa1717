"""The header of a DIMACS file, and what `lenient=` makes of any header that is wrong or missing."""

from typing import NamedTuple

from ..._errors import InputError
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_LITERALS, InputLimitError
from ..messages import quote
from ..values import too_many_literals
from .text import Text, parse_integer

LENIENT_REMEDY = " (lenient=True, or --lenient, reads the file as it stands)"
# The task that each kind of header states. All but the first two are from the competition of 2020.
KINDS = {"cnf": None, "cnf+": None, "wcnf": "wmc", "pcnf": "pmc", "pwcnf": "pwmc", "wpcnf": "pwmc"}


class Header(NamedTuple):
    variables: int
    clauses: int
    shown: int | None  # the number of variables on `vp` lines


def parse_sizes(fields: list[str]) -> Header:
    """The numbers of a line `p KIND VARIABLES CLAUSES`, whose kind is known to be valid."""
    if len(fields) not in (4, 5):
        raise malformed(fields)
    variables, clauses, *rest = numbers = [parse_integer(field, "a number in the header") for field in fields[2:]]
    if min(numbers) < 0:
        raise InputError("the numbers in the header cannot be negative")
    if variables > MAX_DECLARED_VARIABLES:
        raise InputLimitError(f"{quote(variables)} variables are past the limit of {MAX_DECLARED_VARIABLES:,}")
    if clauses > MAX_LITERALS:
        raise too_many_literals(f"a formula of {quote(clauses)} clauses")
    return Header(variables, clauses, rest[0] if rest and "p" in fields[1].lower() else None)


def malformed(fields: list[str]) -> InputError:
    return InputError(f"the header must be 'p cnf VARIABLES CLAUSES', not {quote(' '.join(fields))}")


def doubt_header(text: Text, cause: str, *, lenient: bool) -> str:
    """The warning for a header that the whole file contradicts. Damage looks the same, so by default it raises."""
    if not lenient:
        raise text.error_at_end(cause + LENIENT_REMEDY)
    return f"{text.name}: {cause}"
