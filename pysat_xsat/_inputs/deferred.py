"""A large input whose decoding waits for the first query, so that the query's timeout covers it."""

from collections.abc import Callable
from copy import copy
from threading import Lock
from typing import TYPE_CHECKING

from .._formula import Formula
from .._runtime.control import Control
from .source import Source

# What readers note of an input, and decoding leaves as it is. Only `doubts` may grow.
_NOTES = ("format", "projection", "weights", "multiplier", "objective", "objective_sign", "task", "doubts")
_NAMES = ("names", "pool_names", "integers", "system")
_FINISHING = Lock()


class DeferredSource(Source):
    """Until it is decoded it lacks every other attribute, and reading one decodes it there and then.

    So no caller can see it half read, and one that has a deadline calls `finish_decoding` first. From then on
    it is of the class that decoding gave.
    """

    def __init__(self, decode: Callable[[Control], Source]) -> None:
        blank = Source("", (), Formula())
        vars(self).update({name: getattr(blank, name) for name in _NOTES + _NAMES})
        self._decode: Callable[[Control], Source] | None = decode

    @property
    def is_decoded(self) -> bool:
        return self._decode is None

    def finish_decoding(self, control: Control) -> None:
        """If the control stops it, nothing has changed, and the next call starts again."""
        if (decode := self._decode) is None:
            return
        decoded = decode(control)
        with _FINISHING:
            if self._decode is not None:  # another thread may have been quicker
                vars(self).update(vars(decoded) | vars(self), doubts=decoded.doubts + self.doubts, _decode=None)
                self.__class__ = type(decoded)  # type: ignore[assignment]

    def copy(self) -> Source:
        with _FINISHING:
            if not self.is_decoded:
                twin = copy(self)
                twin.names = dict(self.names)
                return twin
        return Source.copy(self)

    if not TYPE_CHECKING:  # mypy would take any name for an attribute

        def __getattr__(self, name: str) -> object:
            if not name.startswith("__") and vars(self).get("_decode"):
                self.finish_decoding(Control())
            return object.__getattribute__(self, name)
