"""Printing numbers of any length. `str` refuses long integers, and its time is quadratic."""

import decimal
import sys
from fractions import Fraction
from functools import cache

DIRECT_BITS = 2000  # about 600 digits, below the lowest limit that a process can set for `str`
LOG_DIGITS = 15  # as many as survive a reader's conversion to a float


def digits(number: int | Fraction) -> str:
    """An integer in decimal, or a fraction as `a/b`."""
    if isinstance(number, Fraction):
        return f"{digits(number.numerator)}/{digits(number.denominator)}"
    if number < 0:
        return f"-{digits(-number)}"
    if number.bit_length() <= DIRECT_BITS:
        return str(number)
    # Splitting in binary is free, and `decimal` multiplies in nearly linear time.
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Inexact])

    @cache
    def power_of_two(bits: int) -> decimal.Decimal:
        if bits <= DIRECT_BITS:
            return decimal.Decimal(1 << bits)
        return exact.multiply(power_of_two(bits // 2), power_of_two(bits - bits // 2))

    def convert(value: int, bits: int) -> decimal.Decimal:
        if bits <= DIRECT_BITS:
            return decimal.Decimal(value)
        half = bits // 2
        high = value >> half
        return exact.fma(convert(high, bits - half), power_of_two(half), convert(value - (high << half), half))

    return format(convert(number, number.bit_length()), "f")


def log10(number: int | Fraction) -> decimal.Decimal:
    """Of the absolute value, to LOG_DIGITS digits. A difference of two floats would lose most of them near 1."""
    context = decimal.Context(prec=4 * LOG_DIGITS, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)

    def rounded(value: int) -> decimal.Decimal:
        dropped = max(0, value.bit_length() - 4 * context.prec)
        return context.multiply(value >> dropped, context.power(2, dropped))

    above, below = abs(number.numerator), number.denominator
    excess = context.divide(rounded(above - below), rounded(below))
    if excess.adjusted() < -2 * LOG_DIGITS:  # ln(1 + x) is x, to twice the digits that are kept
        logarithm = context.divide(excess, context.ln(10))
    else:
        logarithm = context.log10(context.divide(rounded(above), rounded(below)))
    context.prec = LOG_DIGITS
    return context.normalize(logarithm)


def log10_digits(number: int | Fraction) -> str:
    """As a float would print, but also where it is too near 0 for one."""
    logarithm = log10(number)
    if logarithm and logarithm.adjusted() < sys.float_info.min_10_exp:
        return format(logarithm, "e")
    return f"{float(logarithm):.{LOG_DIGITS}g}"
