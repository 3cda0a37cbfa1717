"""Printing numbers of any length. `str` refuses long integers, and its time is quadratic."""

import decimal
import math
from fractions import Fraction
from functools import cache

DIRECT_BITS = 2000  # about 600 digits, below the lowest limit that a process can set for `str`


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


def log10(number: int | Fraction) -> float:
    """Of the absolute value."""
    return math.log10(abs(number.numerator)) - math.log10(number.denominator) if number else -math.inf
