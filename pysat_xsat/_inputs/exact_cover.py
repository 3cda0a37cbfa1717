"""Exact cover problems: option i is variable i + 1, and each item is a group of the options that hold it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import islice, pairwise
from numbers import Real
from typing import Any

from .._errors import InputError
from .._formula.limits import MAX_DECLARED_VARIABLES, MAX_LITERALS, InputLimitError
from .messages import quote
from .readings import check_reading
from .source import Source
from .values import as_integer, iterate, too_many_literals
from .written import Stated, Sum


class Cover:
    """Collects options. Its errors name no place: the caller knows the line or the index."""

    def __init__(
        self,
        primary: Iterable[Hashable] | None,
        secondary: Iterable[Hashable],
        multiplicities: Mapping[Any, tuple[int, int]],
        *,
        has_colours: bool = True,
    ) -> None:
        self.options = 0
        self._has_colours = has_colours
        self._open = primary is None  # then every item that is not secondary is primary
        self._holders: dict[Hashable, list[int]] = {}
        self._unusable: list[int] = []
        self._size = 0
        self._declare(() if primary is None else primary)
        primaries = len(self._holders)
        self._declare(secondary)
        self._secondary = set(islice(self._holders, primaries, None))
        self._colours: dict[Hashable, dict[int, str]] = {}  # by item and option
        self._multiplicities = multiplicities
        for item, (low, high) in multiplicities.items():
            if item in self._secondary or not (self._open or item in self._holders):
                raise InputError(f"item {quote(item)} has a multiplicity, but is not a primary item")
            if not 0 <= low <= high:
                raise InputError(f"the multiplicity of item {quote(item)} must have 0 <= least <= most")
            self._holders.setdefault(item, [])

    @property
    def items(self) -> int:
        return len(self._holders)

    def names(self) -> Iterable[Hashable]:
        return self._holders.keys()

    def unheld_primaries(self) -> list[Hashable]:
        return [item for item, holders in self._holders.items() if not holders and item not in self._secondary]

    def colour_only_options(self) -> list[int]:
        """The indices of the options that give a colour, but are never chosen for lack of a primary item."""
        coloured = set().union(*self._colours.values()) if self._unusable else set()
        return [variable - 1 for variable in self._unusable if variable in coloured]

    def _declare(self, items: Iterable[Hashable]) -> None:
        for item in items:
            _check_hashable(item)
            if item in self._holders:
                raise InputError(f"item {quote(item)} is declared twice")
            self._holders[item] = []
            if len(self._holders) > MAX_DECLARED_VARIABLES:
                raise InputLimitError(f"the problem is past the limit of {MAX_DECLARED_VARIABLES:,} items")

    def add(self, items: Sequence[Hashable]) -> None:
        self.options = variable = self.options + 1
        self._size += len(items) + 1
        if self._size > MAX_LITERALS:
            raise too_many_literals("the problem")
        is_usable = False  # as in Algorithm X, an option is only ever chosen to cover a primary item
        for item in items:
            try:
                holders = self._holders[item]
            except (KeyError, TypeError):
                item = self._discover(item, variable)
                holders = self._holders[item]
            if holders and holders[-1] == variable:
                raise InputError(f"item {quote(item)} occurs twice in one option")
            holders.append(variable)
            is_usable = is_usable or item not in self._secondary
        if not is_usable:
            self._unusable.append(variable)

    def _discover(self, name: Hashable, variable: int) -> Hashable:
        """The item behind a name that is not declared: a secondary item with a colour, or a new primary one."""
        _check_hashable(name)
        if isinstance(name, str) and ":" in name and self._has_colours:
            for item, _, colour in name.partition(":"), name.rpartition(":"):
                if item in self._secondary:
                    if not colour:
                        raise InputError(f"{quote(name)} has no colour after its ':'")
                    self._colours.setdefault(item, {})[variable] = colour
                    return item
            if not self._open and item in self._holders:
                raise InputError(f"{quote(name)} colours a primary item; only secondary items have colours")
        if not self._open:
            raise InputError(f"item {quote(name)} is neither a primary nor a secondary item")
        self._holders[name] = []
        return name

    def source(self) -> Source:
        stated = Stated(exactly_one=[(-variable,) for variable in self._unusable])
        for item, holders in self._holders.items():
            if item in self._multiplicities:
                stated.sums.append(Sum(holders, [1] * len(holders), *self._multiplicities[item]))
            elif item not in self._secondary:
                stated.exactly_one.append(holders)
            elif item in self._colours:
                stated.coloured.append([(option, self._colours[item].get(option)) for option in holders])
            elif len(holders) > 1:
                stated.at_most_one.append(holders)
        source = Source.of_stated("xsat", range(1, self.options + 1), stated)
        source.format, source.reason = "dlx", "the input lists items and options"
        return source


def check_cover_reading(reading: str) -> None:
    check_reading(reading)
    if reading not in ("auto", "xsat"):
        raise InputError(f"an exact cover problem has no clauses for reading={reading!r}; use 'auto' or 'xsat'")


def read_exact_cover(options: Any, primary: Any, secondary: Any, reading: str, multiplicities: Any) -> Source:
    check_cover_reading(reading)
    secondary = list(iterate(() if secondary is None else secondary, "secondary", "a list of items"))
    if primary is not None:
        primary = iterate(primary, "primary", "a list of items")
    if getattr(options, "ndim", None) == 2:
        options, primary = _read_matrix(options, primary, secondary)
    times = _read_multiplicities(multiplicities)
    rows = _Options(options)
    if primary is None and any(isinstance(item, str) for item in secondary):
        source = _read_with_undeclared_colons(list(rows), secondary, times)
    else:
        source = _filled(Cover(primary, secondary, times), rows).source()
    if primary is None and rows.may_be_matrix and source.variables:
        source.doubts.append(
            "each option was read as a list of the items 0 and 1; if the options are the rows of a 0/1 matrix, pass "
            "numpy.array(options), and otherwise pass primary= to confirm"
        )
    return source


class _Options:
    """The user's options, each copied into a list."""

    def __init__(self, options: Any) -> None:
        self._options = options
        self.may_be_matrix = True  # of two columns; a wider row would hold an item twice, which is an error

    def __iter__(self) -> Iterator[list[Any]]:
        size = 0
        for index, option in enumerate(iterate(self._options, "options", "a list of options or a 2-D matrix")):
            items = list(islice(iterate(option, f"option {index}", "a list of items"), MAX_LITERALS))
            size += len(items) + 1
            if size > MAX_LITERALS:
                raise too_many_literals(f"option {index}: the problem")
            if self.may_be_matrix:
                self.may_be_matrix = len(items) == 2 and _is_row(items) and not isinstance(option, Set)
            yield items


def _filled(cover: Cover, options: Iterable[list[Any]]) -> Cover:
    for index, items in enumerate(options):
        try:
            cover.add(items)
        except InputError as error:
            is_row = _is_row(items)
            hint = "; an option lists its items, and a 0/1 matrix must be a NumPy or SciPy array" if is_row else ""
            raise type(error)(f"option {index}: {error}{hint}") from None
    return cover


def _read_with_undeclared_colons(
    options: list[list[Any]], secondary: list[Any], times: Mapping[Any, tuple[int, int]]
) -> Source:
    """With no list of primary items, "x:1" may colour x or be an item. It is a colour unless that makes no sense."""
    coloured = Cover(None, secondary, times)
    try:
        _filled(coloured, options)
    except InputError as error:
        source = _filled(Cover(None, secondary, times, has_colours=False), options).source()
        prefixes = tuple(f"{item}:" for item in secondary if isinstance(item, str))
        # An option of nothing but such names is useless as colours, and so confirms that they are items.
        if not any(items and all(str(item).startswith(prefixes) for item in items) for items in options):
            source.doubts.append(
                f"names with ':' were read as primary items, since as colours they are wrong ({error}); "
                "pass primary= to say which items there are"
            )
        return source
    source = coloured.source()
    if useless := coloured.colour_only_options():
        source.doubts.append(
            f"option {useless[0]}, {quote(options[useless[0]])}, gives a colour but holds no primary item, so it is "
            "never chosen; if a name with ':' is meant as an item, list it in primary=, and otherwise pass primary= "
            "to confirm"
        )
    return source


def _is_row(items: list[Any]) -> bool:
    return all(isinstance(item, Real) and item in (0, 1) for item in items)


def _read_multiplicities(given: Any) -> dict[Hashable, tuple[int, int]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"multiplicities must be a mapping from items to (least, most), not {quote(given)}")
    copy = {}
    for item, times in (given or {}).items():
        low, high = map(as_integer, times if isinstance(times, (list, tuple)) and len(times) == 2 else (times, times))
        if low is None or high is None:
            raise InputError(f"the multiplicity of item {quote(item)} is {quote(times)}, not an integer or a pair")
        copy[item] = low, high
    return copy


def _check_hashable(item: object) -> None:
    try:
        hash(item)
    except TypeError:
        raise InputError(f"item {quote(item)} is not hashable; use a tuple in place of a list") from None


def _read_matrix(matrix: Any, primary: Any, secondary: list[Any]) -> tuple[Iterator[list[int]], list[Any]]:
    """The columns that each row holds, and the primary ones."""
    height, width = matrix.shape
    if max(height, width) > MAX_DECLARED_VARIABLES:
        raise InputLimitError(f"the matrix is past the limit of {MAX_DECLARED_VARIABLES:,} rows or columns")
    given = None if primary is None else list(primary)
    for item in secondary + (given or []):
        if isinstance(item, bool) or not hasattr(item, "__index__") or not 0 <= item < width:
            raise InputError(f"item {quote(item)} is no column of the matrix: they are numbered 0 to {width - 1}")
    if given is None:
        given = sorted(set(range(width)).difference(secondary))
    rows = _sparse_rows(matrix) if hasattr(matrix, "tocsr") else _dense_rows(matrix)
    return (_columns(index, *row) for index, row in enumerate(rows)), given


def _sparse_rows(matrix: Any) -> Iterator[tuple[list[int], list[Any]]]:
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    return ((columns[start:end], values[start:end]) for start, end in pairwise(matrix.indptr.tolist()))


def _dense_rows(matrix: Any) -> Iterator[tuple[list[int], list[Any]]]:
    if not hasattr(matrix, "__array__"):
        raise InputError(f"options is a {type(matrix).__name__}; a matrix must be a NumPy or SciPy array")
    for row in matrix.__array__():
        (columns,) = (row != 0).nonzero()
        yield columns.tolist(), row[columns].tolist()


def _columns(index: int, columns: list[int], values: list[Any]) -> list[int]:
    for column, value in zip(columns, values):
        if value != 1:
            raise InputError(
                f"row {index}, column {column} of the matrix is {quote(value)}, not 0 or 1; "
                "if its rows list items, pass matrix.tolist()"
            )
    return columns
