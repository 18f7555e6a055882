"""Numbers as other programs print them, and how many of their digits are known."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple, TypeAlias, TypeGuard

from cutest_cg.importers.inference.fields import RunFields
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.vocabulary import COSTS, NO_VALUE, SECONDS_IN, is_failure

Numbers: TypeAlias = dict[str, list[float | None]]
_Example: TypeAlias = tuple[str, str]
"""A field, and a text in its column."""

COUNT_COLUMNS = ("n", "iterations", "nf", "ng", "repeat")
FLOAT_COLUMNS = ("seconds", "f", "gnorm")

_UNITS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "\xb5s": 1e-6, "\u03bcs": 1e-6, "min": 60.0}
_UNITS |= SECONDS_IN
_TIME = re.compile(rf"(.*\d)\s*({'|'.join(_UNITS)})")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?(e[+-]?[0-9]+)?")
_POWER = re.compile(r"\s*[x\xd7*\xb7]\s*10\^?[({]?([+-]?\d+)[)}]?$")
_SUPERSCRIPTS = dict(zip(map(ord, "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺\N{MINUS SIGN}"), "0123456789-+-", strict=True))
_MARK_NAMES = {".": "point", ",": "comma"}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d*([ed][+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:([.,])\d*)?")
_LARGEST_COUNT = 1e15
_LONGEST = 400
# As an East Asian keyboard types them. Commas are left out: they could be read either way.
_FULL_WIDTH = {ord(c) + 0xFEE0: c for c in "0123456789.+-eE"}

_PRINTED = re.compile(r"[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?")
_FULL_DIGITS = 15
# Alone, 1 or 0.5 is more likely exact than rounded to one digit.
_FEWEST_DIGITS = 3


def read_numbers(runs: RunFields, options: ReadOptions) -> tuple[Numbers, str]:
    """Every numeric column, and the decimal mark. A mark of failure is None, but NaN stays NaN."""
    names = [name for name in (*COUNT_COLUMNS, *FLOAT_COLUMNS) if name in runs.columns]
    distinct = {name: dict.fromkeys(runs.columns[name]) for name in names}
    mark = {"point": ".", "comma": ","}.get(options.decimal) or _decimal_mark(runs, distinct)
    numbers = {}
    for name in names:
        values: dict[str, float | None] = {}
        for text in distinct[name]:
            try:
                values[text] = _value(name, text, mark, options)
            except ValueError:
                kind = "a whole number" if name in COUNT_COLUMNS else "a number"
                cause = f"{name} is '{text[:40]}', which is not {kind}."
                if name in COSTS:
                    cause += f" If it marks a failure, give --read failure='{text[:40]}'."
                raise runs.error(runs.columns[name].index(text), cause) from None
        numbers[name] = [values[text] for text in runs.columns[name]]
    return numbers, mark


def normal_form(text: str, mark: str) -> str:
    """A number as Python writes it, with the digits that it had."""
    if mark == "." and _PLAIN.fullmatch(text):
        return text
    text = _POWER.sub(r"e\1", text.translate(_FULL_WIDTH | _SUPERSCRIPTS).lower())
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != mark:
        text = text.replace(grouped[1], "")
    text = text.replace("d", "e")  # Fortran writes 1.5D-03.
    return text.replace("," if "e" in text else mark, ".")


def _value(name: str, text: str, mark: str, options: ReadOptions) -> float | None:
    if text.lower() in NO_VALUE:
        return math.nan if text.lower().endswith("nan") else None
    if name in COSTS and text in options.failure:
        return math.inf
    scale = 1.0
    if name == "seconds":
        if text.startswith("<") and text[-1:].isdigit():
            return 0.0  # Too short for the clock, as a time of 0.00 is.
        if timed := _TIME.fullmatch(text):
            text, scale = timed[1], _UNITS[timed[2]]
    try:
        value = _number(text, mark, is_count=name in COUNT_COLUMNS)
    except ValueError:
        if is_failure(text):
            return None
        raise
    return value if scale == 1 else float(f"{value * scale:.15g}")


def _number(text: str, mark: str, is_count: bool) -> float:
    if "_" in text or len(text) > _LONGEST:
        raise ValueError(text)
    value = float(normal_form(text, mark))
    if not is_count or not math.isfinite(value):
        return value
    if abs(value) > _LARGEST_COUNT:
        return math.copysign(math.inf, value)  # Some programs write 1e20 for a failure.
    if not value.is_integer():
        raise ValueError(text)
    return int(value)


def _decimal_mark(runs: RunFields, distinct: dict[str, dict[str, None]]) -> str:
    """The mark that the file's numbers show. Alone, 1,234 shows nothing."""
    shown, doubtful = _marks_seen(distinct)
    if len(shown) > 1:
        found = ((runs.columns[name].index(text), m, text) for m, (name, text) in shown.items())
        (row, mark, text), (later, other, other_text) = sorted(found, key=itemgetter(0))
        raise runs.error(
            later,
            f"'{other_text}' has a decimal {_MARK_NAMES[other]}, but '{text}' on line "
            f"{runs.lines[row]} has a decimal {_MARK_NAMES[mark]}. Use one throughout.",
        )
    mark = next(iter(shown), "," if runs.delimiter == ";" else ".")
    for (used, is_count), (name, text) in doubtful.items():
        # Other numbers are believed to group thousands only if the counts do.
        if is_count:
            clear = used != mark or bool(shown) or runs.delimiter == ","
        else:
            clear = used == mark or (used, True) in doubtful
        if not clear:
            raise runs.error(
                runs.columns[name].index(text),
                f"{name} is '{text}', which is ambiguous: the {_MARK_NAMES[used]} may mark "
                f"decimals or thousands. Give --read decimal=point or decimal=comma.",
            )
    return mark


def _marks_seen(
    distinct: dict[str, dict[str, None]],
) -> tuple[dict[str, _Example], dict[tuple[str, bool], _Example]]:
    """An example of each sure decimal mark, and of each doubtful one in counts and elsewhere."""
    shown: dict[str, _Example] = {}
    with_exponent: dict[str, _Example] = {}
    doubtful: dict[tuple[str, bool], _Example] = {}
    for name, texts in distinct.items():
        for text in texts:
            if text.isdigit() or len(text) > _LONGEST:
                continue
            if either := _EITHER_WAY.fullmatch(text):
                doubtful.setdefault((either[1], name in COUNT_COLUMNS), (name, text))
            elif decimal := _DECIMAL.fullmatch(text):
                (with_exponent if decimal[2] else shown).setdefault(decimal[1], (name, text))
            elif (grouped := _GROUPED.fullmatch(text)) and grouped[2]:
                shown.setdefault(grouped[2], (name, text))
    # A spreadsheet set to commas leaves 1.5e-09 as it found it, so such numbers only come second.
    return shown or with_exponent, doubtful


class _Printed(NamedTuple):
    digits: str
    """Without leading zeros."""
    last_place: int
    exponent: int | None


def rounding_errors(texts: Sequence[str], methods: Sequence[str], mark: str) -> list[float]:
    """Half a unit in the last place of each value, judged by how its method prints them."""
    printed: dict[str, dict[str, _Printed]] = defaultdict(dict)
    for text, method in zip(texts, methods, strict=True):
        if text and (number := _PRINTED.fullmatch(normal_form(text, mark))):
            integer, decimals, exponent = number.groups("")
            digits, place = (integer + decimals).lstrip("0"), int(exponent or 0) - len(decimals)
            printed[method][text] = _Printed(digits, place, int(exponent) if exponent else None)
    errors: dict[tuple[str, str], float] = {}
    for method, own in printed.items():
        most = max(len(number.digits.rstrip("0")) for number in own.values())
        is_fixed = _is_fixed_point([n for n in own.values() if n.exponent is None])
        errors |= {(method, text): _error(n, most, is_fixed) for text, n in own.items()}
    return [errors.get(key, 0.0) for key in zip(methods, texts, strict=True)]


def _is_fixed_point(plain: Sequence[_Printed]) -> bool:
    places = {number.last_place for number in plain}
    # With one decimal, 1.0 and 2.5 are also how Python prints exact values.
    has_tenths = len(plain) > 2 and any(number.digits[-1:].strip("0") for number in plain)
    return len(places) == 1 and (max(places) < -1 or (max(places) == -1 and has_tenths))


def _error(number: _Printed, most_digits: int, is_fixed: bool) -> float:
    digits, place, exponent = number
    is_plain = exponent is None
    if len(digits) >= _FULL_DIGITS or (is_plain and most_digits >= _FULL_DIGITS):
        return 0.0
    if is_plain and not is_fixed:
        # Such formats drop trailing zeros, so the method's longest value shows their digits.
        shown = max(_FEWEST_DIGITS, len(digits.rstrip("0")) if place else most_digits)
        shown = max(shown, len(digits)) if place < -1 else shown
        return _half_unit(place + len(digits) - shown) if digits else 0.0
    # 0.00e+00 is zero itself, while 0.00 is any small number.
    return _half_unit(place) if digits or exponent != 0 else 0.0


def _half_unit(place: int) -> float:
    return float(f"5e{place - 1}") if abs(place) < 300 else 0.0


def is_usable(cost: float | None) -> TypeGuard[float]:
    return cost is not None and 0 <= cost < math.inf
