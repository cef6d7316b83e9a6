"""Numbers as a manuscript prints them: to the digits that their uncertainty allows."""

import math
from decimal import Decimal

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN = range(-4, 5)  # the powers of ten that are written out


def last_place(size: float, digits: int = 2) -> int:
    """Gives the power of ten of the last digit, when `size` is rounded to `digits` significant digits."""
    return Decimal(f"{size:.{digits - 1}e}").adjusted() - (digits - 1) if size else 1 - digits


def rounded(value: float, place: int) -> float:
    """Rounds to a multiple of 10^place."""
    return round(float(value), -place) + 0.0  # the sum is never -0.0


def written(value: float, place: int, half_width: float | None = None, signed: bool = False) -> str:
    """Writes a number to 10^place, as 1.23, 1.23 ± 0.45 or (7.96 ± 0.36) × 10⁷. It is empty if not finite."""
    if not math.isfinite(value):
        return ""
    numbers = [Decimal(repr(rounded(number, place))) for number in (value, half_width) if number is not None]
    power = max(max(map(abs, numbers)).adjusted(), place) if any(numbers) else place
    if power in _PLAIN and place <= 0:  # a zero that only holds a place would pass for a digit
        power = 0
    text = " ± ".join(f"{number.scaleb(-power):.{power - place}f}" for number in numbers).replace("-", "−")
    if signed and numbers[0] > 0:
        text = f"+{text}"
    if power == 0:
        return text
    return f"{text if half_width is None else f'({text})'} × 10{str(power).translate(_RAISED)}"


def exact_place(value: float) -> int:
    """Gives the power of ten of the value's last digit that is not zero."""
    return int(Decimal(repr(float(value))).normalize().as_tuple().exponent)
