"""Cut the data part of a SIF file into cards, at the format's fixed columns."""

import re
from typing import NamedTuple, Self

from cutest_cg.problems.sif.limits import MAX_FILE_BYTES, MAX_LINES, too_many
from cutest_cg.problems.sif.model import SifError

NUMBER_FIELD = slice(24, 36)

_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:(?:[ED]|(?=[+-]))([+-]?[0-9]+))?")
_HEADINGS = {
    heading: headings[0]
    for headings in (
        ("NAME",),
        ("VARIABLES", "COLUMNS"),
        ("GROUPS", "ROWS", "CONSTRAINTS"),
        ("CONSTANTS", "RHS", "RHS'"),
        ("RANGES",),
        ("BOUNDS",),
        ("START POINT",),
        ("QUADRATIC", "HESSIAN", "QUADS", "QUADOBJ", "QSECTION", "QMATRIX"),
        ("ELEMENT TYPE",),
        ("ELEMENT USES",),
        ("GROUP TYPE",),
        ("GROUP USES",),
        ("OBJECT BOUND",),
    )
    for heading in headings
}


def to_number(digits: str) -> float | None:
    """As Fortran reads it: blanks do not count, and 1D3 and 1+3 are 1000. None if it is none."""
    found = _NUMBER.fullmatch(digits.replace(" ", "").upper())
    return float(f"{found[1]}e{found[2] or 0}") if found else None


class Card(NamedTuple):
    section: str
    line: int
    code: str
    target: str
    first: str
    first_digits: str
    second: str
    second_digits: str
    is_settable: bool

    @classmethod
    def from_line(cls, section: str, text: str, line: int = 0) -> Self:
        code = text[1:3].strip()
        is_settable = code in {"IE", "RE"} and "$-PARAMETER" in text
        for start in (14, 39):
            if text[start : start + 10].lstrip().startswith("$"):  # The rest is a comment.
                text = text[:start] if start == 39 else f"{text[:14]:24}{text[NUMBER_FIELD]}"
        return cls(
            section,
            line,
            code,
            text[4:14].strip(),
            text[14:24].strip(),
            text[NUMBER_FIELD].partition("$")[0].strip(),
            text[39:49].strip(),
            text[49:61].partition("$")[0].strip(),
            is_settable,
        )

    @property
    def number(self) -> float | None:
        return to_number(self.first_digits)


def read_cards(content: bytes, file: str) -> tuple[list[Card], tuple[tuple[int, str], ...]]:
    """The cards of the data part, and the numbered lines that follow it."""
    if len(content) > MAX_FILE_BYTES:
        raise too_many(file, 1, "bytes in a file", MAX_FILE_BYTES)
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
        raise too_many(file, MAX_LINES, "lines in a file", MAX_LINES)
    raw_lines = content.removeprefix(b"\xef\xbb\xbf").splitlines()
    lines = enumerate((raw.decode("latin-1") for raw in raw_lines), start=1)
    cards: list[Card] = []
    section = ""
    for line, text in lines:
        heading = text[:12].rstrip()
        if text.startswith("*") or not text[:49].strip() or heading == "FIXED FORMAT":
            continue
        if heading == "FREE FORMAT":
            cause = "free format is not read. Use fixed columns, or --source pycutest."
            raise SifError(file, line, cause)
        if "\t" in text[:61].partition("$")[0].rstrip():
            raise SifError(file, line, "a tab hides the columns. Use spaces.")
        if not section and heading != "NAME":
            raise SifError(file, line, "a SIF file must begin with NAME.")
        if heading == "ENDATA":
            return cards, tuple(lines)
        if text.startswith(" "):
            cards.append(Card.from_line(section, text, line))
        elif heading in _HEADINGS:
            section = _HEADINGS[heading]
        else:
            raise SifError(file, line, f"{heading!r} is not a section of the data part.")
    raise SifError(file, max(len(raw_lines), 1), "the file ends before ENDATA. Is it cut short?")
