"""Any text as ASCII LaTeX that needs no package and no font beyond Computer Modern."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from cutest_cg.report.rendering.text import filled, transliterated

_MATHS = {"$": r"\$", "\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": r"\times", "·": r"\cdot"}
_MATHS |= {"‖": r"\|", "†": r"^\dagger", "‡": r"^\ddagger", "≤": r"\le", "≥": r"\ge", "±": r"\pm"}
_MATHS |= {"∞": r"\infty", "∇": r"\nabla"}
_NAMED = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "|": "textbar"}
_NAMED |= {"<": "textless", ">": "textgreater"}
_NAMED |= {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "ł": "l", "Ł": "L"}
_COMMANDS = {
    **{character: "\\" + character for character in "&%#_{}"},
    **{character: f"${symbol}$" for character, symbol in _MATHS.items()},
    **{character: f"\\{name}{{}}" for character, name in _NAMED.items()},
    '"': r"\texttt{\char34}",
    "`": r"{}`",
    # After the \\ that ends a row, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "{}`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{}``",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
_GREEK = re.compile(
    "GREEK (SMALL|CAPITAL) LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|UPSILON|PHI|PSI|OMEGA)$"
    "|GREEK (SMALL) LETTER (ALPHA|BETA|EPSILON|ZETA|ETA|IOTA|KAPPA|MU|NU|RHO|TAU|CHI)$"
)
_RAISED, _LOWERED = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₊₋₀₁₂₃₄₅₆₇₈₉"
_LEVELLED = str.maketrans(_RAISED + _LOWERED, "+-0123456789" * 2)
_SPECIAL = re.compile(rf"""[{_RAISED}]+|[{_LOWERED}]+|[&%$#_{{}}\\~^<>|"`\[*]|[^ -~]|-(?=-)""")
_NEGATIVE = re.compile(r"(?<!\S)-(?=\d)")
_AFTER_SPACES = re.compile(r"(?<= )(?! )")
_BREAKS = (re.compile(r"(?<=[,:;])"), re.compile(r"(?<=[/=_-])(?![\d-])"), re.compile(""))
"""Where a word that is too wide may end a line, from the best place to the last resort."""
_WIDEST_WORD, _WIDEST_WORD_IN_A_CELL = 16.0, 20.0

# In ems of Computer Modern, rounded up.
_WIDTHS = {
    character: ems
    for ems, characters in {
        0.28: "il.,:;!'[]|",
        0.34: "fj- ",
        0.40: "rstI()",
        0.45: "cez†‡",
        0.50: "0123456789ago/*$\N{EN DASH}",
        0.56: "bdhnpukqvxyJS",
        0.70: "BEFLPZ",
        0.84: "m%#",
        1.03: "MW\N{EM DASH}",
    }.items()
    for character in characters
}
_OTHER_WIDTH = 0.78


def latin(text: str) -> str:
    """`text` with the letters that Computer Modern lacks in Latin ones."""
    return transliterated(text, _can_show)


@lru_cache(maxsize=1 << 16)
def escape(text: str) -> str:
    text = _NEGATIVE.sub("\N{MINUS SIGN}", latin(text))
    return _SPECIAL.sub(lambda match: _command(match[0]) or "", text)


@lru_cache(maxsize=1 << 16)
def width(text: str) -> float:
    """An estimate, in ems."""
    return sum(_WIDTHS.get(character, _OTHER_WIDTH) for character in latin(text))


def escape_breakable(text: str, room: float = _WIDEST_WORD) -> str:
    """Like `escape`, but words wider than `room` ems, such as methods and paths, may wrap."""
    words = _AFTER_SPACES.split(latin(text))
    return "".join(r"\allowbreak{}".join(map(escape, _pieces(w, room, room))) for w in words)


def lines_within(text: str, room: float) -> list[str]:
    """Lines of at most `room` ems. A word without punctuation may exceed it, unless it is huge."""
    limit = max(room, _WIDEST_WORD_IN_A_CELL)
    words = _AFTER_SPACES.split(latin(text).strip())
    return filled((piece for word in words for piece in _pieces(word, room, limit)), room, width)


def _pieces(word: str, room: float, hard_limit: float, level: int = 0) -> Iterator[str]:
    if level == len(_BREAKS) or width(word.rstrip()) <= (hard_limit if level else room):
        yield word
    else:
        for piece in filter(None, _BREAKS[level].split(word)):
            yield from _pieces(piece, room, hard_limit, level + 1)


def _can_show(character: str) -> bool:
    return character.isascii() or _command(character) is not None


@cache
def _command(special: str) -> str | None:
    if special == "-":
        return "-{}"
    if special[0] in _RAISED + _LOWERED:
        return f"${'^' if special[0] in _RAISED else '_'}{{{special.translate(_LEVELLED)}}}$"
    if special in _COMMANDS:
        return _COMMANDS[special]
    letter = unicodedata.normalize("NFKC", special)  # The micro sign is mu.
    if len(letter) == 1 and (greek := _GREEK.match(unicodedata.name(letter, ""))):
        case, name = filter(None, greek.groups())
        name = name.lower().replace("lamda", "lambda")
        return f"$\\{name if case == 'SMALL' else name.title()}$"
    base, *marks = list(unicodedata.normalize("NFKD", special))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return None
