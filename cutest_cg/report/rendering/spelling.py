"""Names in a script that a font lacks, spelt in Latin letters."""

import unicodedata
from collections.abc import Callable
from functools import cache


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", one_line(text))


def spelt(text: str, can_show: Callable[[str], bool]) -> str:
    """`text` on one line, with the letters that cannot be shown in Latin ones."""
    text = tidy(text)
    if text.isascii():
        return text
    # Neither Matplotlib nor pdflatex can be relied on to write from right to left.
    return "".join(
        c if can_show(c) and unicodedata.bidirectional(c) not in ("R", "AL") else _latin(c)
        for c in text
    )


@cache
def _latin(character: str) -> str:
    from anyascii import anyascii

    is_mark = unicodedata.category(character).startswith("M")
    return anyascii(character) or ("" if is_mark else f"[U+{ord(character):04X}]")


def one_line(text: str) -> str:
    """Without line breaks and control characters, which no format shows well."""
    if text.isprintable():
        return text
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
