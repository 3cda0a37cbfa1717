"""How large an input may be. Each limit is checked before the memory or time that it guards is spent."""

from .._errors import InputError, LimitError

# Numbers above this one name helper variables, so a helper never meets a variable that the user adds later.
MAX_VARIABLE = 10**18
MAX_DECLARED_VARIABLES = 20_000_000  # an unused one doubles the count, so each costs a bit of the answer
MAX_LITERALS = 50_000_000  # in one input; the end of a clause counts as one, which bounds empty clauses too
MAX_FILE_BYTES = 256 << 20  # after decompression
MAX_TOKEN_LENGTH = 4000  # below the 4300 digits that int() takes by default
MAX_WEIGHT_EXPONENT = 10_000


class InputLimitError(InputError, LimitError):
    """The input is past one of the limits above."""
