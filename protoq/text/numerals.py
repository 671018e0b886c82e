"""Whole numbers to and from text at any length. Python's own conversions refuse more than 4,300 digits."""

from __future__ import annotations

_SHORT_DIGITS = 600
_SHORT_BITS = 1900


def parse_whole(digits: str) -> int:
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    low = len(digits) // 2
    scale: int = 10**low
    return parse_whole(digits[:-low]) * scale + parse_whole(digits[-low:])


def show_whole(number: int) -> str:
    if number.bit_length() <= _SHORT_BITS:
        return str(number)
    import decimal

    def convert(part: int) -> decimal.Decimal:
        if part.bit_length() <= _SHORT_BITS:
            return decimal.Decimal(part)
        low = part.bit_length() // 2
        return convert(part >> low) * decimal.Decimal(2) ** low + convert(part & ((1 << low) - 1))

    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return f"{convert(number):f}"
