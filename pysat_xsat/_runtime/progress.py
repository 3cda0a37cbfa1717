"""The ``progress=`` argument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._errors import InputError
from .control import Progress


@contextmanager
def listener_for(progress: Any) -> Iterator[Callable[[Progress], object] | None]:
    if callable(progress):
        yield progress
    elif progress is None or progress is False:
        yield None
    elif progress is True:
        from tqdm.auto import tqdm

        with tqdm(total=1.0, bar_format="{percentage:5.1f}%|{bar}| {elapsed}<{remaining}{postfix}", smoothing=0) as bar:

            def show(figures: Progress) -> None:
                bar.n = figures.share
                bar.set_postfix_str(f"{figures.nodes:,} nodes")

            yield show
    else:
        raise InputError(f"progress must be True, False or a callable, not {type(progress).__name__}")
