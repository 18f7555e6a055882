"""Text for a given font: on one line, in letters that the font has, and wrapped to a width."""

import unicodedata
from collections.abc import Callable, Iterable
from functools import cache


def normalized(text: str) -> str:
    return unicodedata.normalize("NFC", one_line(text))


def transliterated(text: str, can_show: Callable[[str], bool]) -> str:
    """`text` on one line, with the letters that cannot be shown in Latin ones."""
    text = normalized(text)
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


def filled(pieces: Iterable[str], room: float, measure: Callable[[str], float]) -> list[str]:
    """Lines that take as many `pieces` as fit in `room`. Each keeps the spaces at its end."""
    lines = [""]
    for piece in pieces:
        if lines[-1] and measure(lines[-1] + piece.rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return lines
