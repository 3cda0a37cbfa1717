"""OPB, the format of the Pseudo-Boolean Competition: linear constraints such as `+2 x1 -1 ~x2 >= 1 ;`."""

import re
from collections.abc import Iterator

from ..._errors import InputError
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_LITERALS, InputLimitError
from ..messages import quote
from ..source import Source
from ..values import too_many_literals
from ..written import Stated, Sum
from .competition import Annotations
from .header import LENIENT_REMEDY, doubt_header
from .text import Text, parse_integer

_QUOTED = r'"[^"\n]+"'
_COMMENT = r"(?:^[ \t]*(?:[*#]|//)|(?<=;)[ \t]*(?:[*#]|//))[^\n]*"
_OBJECTIVE = r"(?i)(min|max)(?:imi[sz]e)?\s*:"
_PRESERVED = r"preserved\s*:"
_NAME = rf"[^\W\d][\w\[\].,()^#@$]*|{_QUOTED}"
_TERM = re.compile(rf"\s*(?:([+-])\s*)?(?:([+-]?[0-9]+)\s*(?:\*\s*)?)?(~\s*)?({_NAME})")
_RELATION = re.compile(r"\s*(>=|<=|==?|>|<|≥|≤)\s*([+-]?)\s*([0-9]+)\s*")
_LIMITS = {">=": (0, None), "≥": (0, None), ">": (1, None), "<=": (None, 0), "≤": (None, 0), "<": (None, -1)}


def is_opb(text: Text) -> bool:
    """Whether it has OPB's header, objective or relation. The items of a DLX file may have almost any names."""
    if re.search(r"(?im)^[ \t]*\*[ \t]*#variable[ \t]*=", text.content):
        return True
    first = next((line for _, line in text.lines() if not line.startswith(("*", "#", "//"))), "|")
    if first[0] in "|<":
        return False
    if re.match(rf"{_OBJECTIVE}(?:[ \t+~;-]|$)|(?:soft|preserved):[ \t]", first):
        return True
    if re.search(r"\s[<>]?=\s+[+-]?\d+\s*$", first):
        return True
    return ";" in text.content and bool(re.search(r"[=<>≥≤]\s*(?:[+-]\s*)?[0-9][0-9.]*\s*;", text.content))


def read_opb(text: Text, reading: str, lenient: bool) -> Source:
    if reading == "xsat":
        raise InputError(f"{text.name}: an OPB file has no clauses for reading='xsat'; leave reading= out")
    parser = _Parser(text, lenient)
    parser.parse()
    source = Source.of_stated("cnf" if reading == "auto" else reading, parser.variables(), parser.stated)
    source.format, source.reason, source.objective = "opb", "the file is OPB", parser.objective
    source.objective_sign = parser.sign
    source.names = {number: name for name, number in parser.numbers.items()}
    source.doubts += parser.doubts
    parser.annotations.apply(source)
    return source


class _Parser:
    def __init__(self, text: Text, lenient: bool) -> None:
        self.text = text
        self._lenient = lenient
        self.doubts: list[str] = []
        self._preserved: list[int] | None = None
        self.annotations = Annotations(text.name, text.error)
        self.stated = Stated()
        self.objective: dict[int, int] | None = None
        self.sign = 1
        self.numbers: dict[str, int] = {}
        self._header: dict[str, int] = {}
        self._size = 0
        self._body = re.sub(rf"(?m){_QUOTED}|{_COMMENT}|\u2212", self._mask, text.content)
        # One name that is not x1, x2, ... and all are numbered in the order in which they first occur.
        statements = re.sub(f"{_OBJECTIVE}|{_PRESERVED}", "", self._body)
        self.is_numbered = not re.search(r'"|[^\W\dx]|x(?![1-9][0-9]*(?![\w\[.,(]))', statements)

    def parse(self) -> None:
        for offset, statement in self._statements():
            try:
                self._read_statement(statement)
            except InputError as error:
                raise self.text.error(offset, error) from None
        sums = self.stated.sums
        equalities = sum(written.low == written.high for written in sums)  # some writers count each as two
        promised = self._header.get("constraint", len(sums))
        if promised not in (len(sums), len(sums) + equalities) and not self._is_from_cnfplus(promised):
            hint = "; is it cut short?" * (promised > len(sums))
            cause = f"the header promises {promised} constraints, but the file has {len(sums)}{hint}"
            self.doubts.append(doubt_header(self.text, cause, lenient=self._lenient))
        if not sums and self.objective is None and "constraint" not in self._header:
            raise self.text.error_at_end("the file ends before the first constraint; is it cut short?")

    def _is_from_cnfplus(self, promised: int) -> bool:
        """`CNFPlus.to_alien` counts only the clauses. It writes them first, and starts each line with a blank."""
        sums = self.stated.sums
        return (
            promised < len(sums) == len(re.findall(r"(?m)^ .* >= -?[0-9]+ ;$", self._body))
            and all(set(clause.weights) <= {1, -1} for clause in sums[:promised])
            and all(clause.low == 1 - clause.weights.count(-1) for clause in sums[:promised])
        )

    def variables(self) -> range | list[int]:
        declared = self._header.get("variable")
        top = max(self.annotations.top, max(self.numbers.values(), default=0))
        if self._lenient and declared is not None and top > declared:
            cause = f"the header declares {declared} variables, but 1 to {top} are counted"
            self.doubts.append(doubt_header(self.text, cause, lenient=True))
            declared = top
        named = self.annotations.complete(declared)
        if named and not self.is_numbered:
            raise self.text.error(0, "show and weight lines need variables that are named x1, x2, ...")
        if self._preserved is not None:
            self.annotations.read_show(0, map(str, self._preserved), "preserved:")
        return sorted(named.union(self.numbers.values())) if declared is None else range(1, declared + 1)

    def _mask(self, found: re.Match[str]) -> str:
        """Text of the same length, so that offsets stay. No file holds a zero byte, so it stands for a name's ';'."""
        if found[0] == "\u2212":
            return "-"
        if found[0].startswith('"'):
            return found[0].replace(";", "\0")
        self._read_comment(found)
        return " " * len(found[0])

    def _read_comment(self, comment: re.Match[str]) -> None:
        words = comment[0].split()[1:]
        try:
            if re.match(r"(?i)\s*(?:\*\s*#variable|#variable\s*=)", comment[0]):
                if self._header:
                    raise InputError("a second header; a file holds one formula")
                for field, number in re.findall(r"#(variable|constraint)\s*=\s*([^\s#]*)", comment[0].lower()):
                    self._header[field] = parse_integer(number, f"a number after #{field}=")
                if min(self._header.values(), default=0) < 0:
                    raise InputError("the numbers in the header cannot be negative")
                if self._header.get("variable", 0) > MAX_DECLARED_VARIABLES:
                    raise InputLimitError(f"the header is past the limit of {MAX_DECLARED_VARIABLES:,} variables")
            elif re.match(r"\s*\*\s+w\s+-?[0-9]+\s+[-0-9.]", comment[0]):
                self.annotations.read_weight(comment.start(), words[1:])
            elif words[:1] == ["c"]:  # PySAT copies the comments of a DIMACS file whole
                self.annotations.read(comment.start(), iter(words))
            elif words and words[0].lower() != "weights":  # no counter reads that, and knapsacks have such comments
                self.annotations.read(comment.start(), iter(["c", *words]))
        except InputError as error:
            raise self.text.error(comment.start(), error) from None

    def _statements(self) -> Iterator[tuple[int, str]]:
        """Each ends with a semicolon. A file that has none at all, nor a header that could be cut, has one a line."""
        by_lines = ";" not in self._body and self._header.get("constraint") != 1
        for match in re.finditer(r"\S[^\n]*" if by_lines else r"[^\s;][^;]*", self._body):
            if not by_lines and match.end() == len(self._body):
                raise self.text.error(match.start(), "the last constraint has no closing ';'; is the file cut short?")
            yield match.start(), match[0].rstrip()

    def _read_statement(self, statement: str) -> None:
        if re.match(r"soft\s*:|\[", statement):
            raise InputError("this is a WBO file; soft constraints have no meaning in a count")
        if keyword := re.match(_PRESERVED, statement):
            self._read_preserved(statement[keyword.end() :])
            return
        goal = re.match(_OBJECTIVE, statement)
        literals, weights, end = self._read_terms(statement, goal.end() if goal else 0)
        if goal and end == len(statement):
            if self.objective is not None:
                raise InputError("a second objective")
            self.objective, self.sign = {}, 1 if goal[1].lower() == "min" else -1
            for literal, weight in zip(literals, weights):
                self.objective[literal] = self.objective.get(literal, 0) + self.sign * weight
        elif not goal and (relation := _RELATION.fullmatch(statement, end)):
            bound = parse_integer(relation[3], "a bound") * (-1 if relation[2] == "-" else 1)
            low, high = (None if step is None else bound + step for step in _LIMITS.get(relation[1], (0, 0)))
            self.stated.sums.append(Sum(literals, weights, low, high))
        else:
            rest = statement[end:].strip()
            raise InputError(
                "expected terms such as '+2 x1' with integer coefficients, then '>=', '<=' or '=', an integer and ';', "
                f"but found {quote(rest) if rest else 'no relation'}"
            )

    def _read_preserved(self, names: str) -> None:
        """VeriPB's list of the variables that tell solutions apart."""
        if rest := re.sub(_NAME, "", names).strip():
            raise InputError(f"'preserved:' takes variables and then ';', but found {quote(rest)}")
        self._preserved = [*(self._preserved or ()), *map(self._number, re.findall(_NAME, names))]

    def _read_terms(self, statement: str, position: int) -> tuple[list[int], list[int], int]:
        literals: list[int] = []
        weights = []
        while term := _TERM.match(statement, position):
            sign, digits, negation, name = term.groups()
            if literals and not sign and not digits:
                break
            weight = parse_integer(digits, "a coefficient") if digits and digits != "-0" else int(not digits)
            weights.append(-weight if sign == "-" else weight)
            variable = self.numbers.get(name) or self._number(name)
            literals.append(-variable if negation else variable)
            position = term.end()
        if literals and (term or re.match(r'\s*\*\s*~?(?:[^\W\d]|")', statement[position:])):
            raise InputError("a term is a product of variables, so the constraint is not linear")
        self._size += len(literals) + 1
        if self._size > MAX_LITERALS:
            raise too_many_literals("the file")
        return literals, weights, position

    def _number(self, name: str) -> int:
        name = name.strip('"').replace("\0", ";")
        if name in self.numbers:
            return self.numbers[name]
        number = parse_integer(name[1:], "a variable's number") if self.is_numbered else len(self.numbers) + 1
        if number > self._header.get("variable", number) and not self._lenient:
            cause = f"variable {quote(name)} is past the {self._header['variable']} that the header declares"
            raise InputError(cause + LENIENT_REMEDY)
        if number > MAX_DECLARED_VARIABLES:
            raise InputLimitError(f"variable {quote(name)} is past the limit of {MAX_DECLARED_VARIABLES:,}")
        self.numbers[name] = number
        return number
