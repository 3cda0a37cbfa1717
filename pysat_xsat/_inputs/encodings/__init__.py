"""Turns clauses back into the constraints that PySAT's encoders were given."""

from ._decode import Decoded, decode
from ._safety import may_hold_encoding

__all__ = ["Decoded", "decode", "may_hold_encoding"]
