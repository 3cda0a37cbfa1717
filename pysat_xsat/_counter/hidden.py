"""Marginals and models from projected counts alone, for when hidden variables are not determined by the others."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from random import Random

REMEMBERED_COUNTS = 4096


class ProjectedModels:
    """`count` gives the number of projected models that hold some literals. Each model costs a count a variable."""

    def __init__(self, variables: Sequence[int], count: Callable[[tuple[int, ...]], int], total: int) -> None:
        self._variables, self._total = variables, total
        self._count = lru_cache(REMEMBERED_COUNTS)(count)

    def marginals(self) -> dict[int, int]:
        return {variable: self._count((variable,)) for variable in self._variables}

    def sample(self, size: int, random: Random, check: Callable[[], None]) -> list[list[int]]:
        return [self._model(random.randrange(self._total), check) for _ in range(size)]

    def models(self, check: Callable[[], None]) -> Iterator[list[int]]:
        return (self._model(rank, check) for rank in range(self._total))

    def _model(self, rank: int, check: Callable[[], None]) -> list[int]:
        """The model at this place in lexicographic order."""
        check()
        model: list[int] = []
        for variable in self._variables:
            before = self._count((*model, -variable))
            model.append(-variable if rank < before else variable)
            rank -= before if rank >= before else 0
        return model
