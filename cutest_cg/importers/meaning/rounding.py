"""How far a printed f may be from the value that a run reached."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cutest_cg.importers.meaning.numbers import normal_form

_NUMBER = re.compile(r"[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?")
_FULL_DIGITS = 15
# Alone, 1 or 0.5 is more likely exact than rounded to one digit.
_FEWEST_DIGITS = 3


class _Printed(NamedTuple):
    digits: str
    """Without leading zeros."""
    last_place: int
    exponent: int | None


def rounding_errors(texts: Sequence[str], methods: Sequence[str], mark: str) -> list[float]:
    """Half a unit in the last place of each value, judged by how its method prints them."""
    printed: dict[str, dict[str, _Printed]] = defaultdict(dict)
    for text, method in zip(texts, methods, strict=True):
        if text and (number := _NUMBER.fullmatch(normal_form(text, mark))):
            whole, decimals, exponent = number.groups("")
            place = int(exponent or 0) - len(decimals)
            printed[method][text] = _Printed(
                (whole + decimals).lstrip("0"), place, int(exponent) if exponent else None
            )
    errors = {
        method: dict(zip(own, _errors(list(own.values())), strict=True))
        for method, own in printed.items()
    }
    return [errors.get(m, {}).get(text, 0.0) for text, m in zip(texts, methods, strict=True)]


def _errors(numbers: Sequence[_Printed]) -> Iterable[float]:
    plain = [number for number in numbers if number.exponent is None]
    most = max((len(number.digits.rstrip("0")) for number in numbers), default=0)
    places = {number.last_place for number in plain}
    # With one decimal, 1.0 and 2.5 are also how Python prints exact values.
    has_tenths = len(plain) > 2 and any(number.digits[-1:].strip("0") for number in plain)
    is_fixed = len(places) == 1 and (max(places) < -1 or (max(places) == -1 and has_tenths))
    for digits, place, exponent in numbers:
        is_plain = exponent is None
        if len(digits) >= _FULL_DIGITS or (is_plain and most >= _FULL_DIGITS):
            yield 0.0
        elif is_plain and not is_fixed:
            # Such formats drop trailing zeros, so the method's longest value shows their digits.
            shown = max(_FEWEST_DIGITS, len(digits.rstrip("0")) if place else most)
            shown = max(shown, len(digits)) if place < -1 else shown
            yield _half_unit(place + len(digits) - shown) if digits else 0.0
        else:
            # 0.00e+00 is zero itself, while 0.00 is any small number.
            yield _half_unit(place) if digits or exponent != 0 else 0.0


def _half_unit(place: int) -> float:
    return float(f"5e{place - 1}") if abs(place) < 300 else 0.0
