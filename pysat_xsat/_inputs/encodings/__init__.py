"""Turns clauses back into the constraints that PySAT's encoders were given."""

from ._decode import Decoded, decode, decode_plainly

__all__ = ["Decoded", "decode", "decode_plainly"]
