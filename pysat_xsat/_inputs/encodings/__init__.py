"""Turns clauses back into the constraints that PySAT's encoders were given."""

from ._decode import Decoded, decode

__all__ = ["Decoded", "decode"]
