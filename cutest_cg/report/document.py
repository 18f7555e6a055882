"""What a report says, apart from its format. All text is plain: the renderers escape it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self, TypeAlias

from cutest_cg.report.command import Command
from cutest_cg.report.plot import Plot

ABSENT = "\N{EN DASH}"

Format: TypeAlias = Callable[[float | None], str]

_MOST_IDLE_DIGITS = 4
"""How many digits beyond the significant ones a fixed point may cost."""


class Cell(NamedTuple):
    text: str
    bold: bool = False
    order: float | None = None
    """What a page sorts by, where the text would sort wrongly."""
    values: tuple[str, ...] = ()
    """For a journal: one under each of the column's `subheadings`, or one mark across them."""

    @classmethod
    def of(cls, value: "Entry", bold: bool = False) -> "Cell":
        """Text as it is, an integer in full, any other number to three digits."""
        if isinstance(value, Cell):
            return value
        if isinstance(value, str):
            return cls(value, bold)
        if value is None or math.isnan(value):
            return cls(ABSENT, order=math.inf)
        return cls(rounded(value), bold, value)

    @classmethod
    def span(cls, low: float, high: float, form: Callable[[float], str]) -> "Cell":
        text = " to ".join(dict.fromkeys([form(low), form(high)]))
        return cls.of(None) if math.isnan(low) else cls(text, order=low)


@dataclass(frozen=True)
class Column:
    """`prose` is left-aligned and may wrap. Neighbours of one `group` share a heading."""

    title: str
    kind: Literal["name", "number", "prose"] = "number"
    group: str = ""
    subheadings: tuple[str, ...] = ()
    """Of the values in a cell such as 3/7/5. A journal's table aligns them."""


METHOD = Column("Method", "name")
PROBLEM_COLUMNS = (Column("Problem", "name"), Column("n"))
Entry: TypeAlias = Cell | str | float | None


@dataclass(frozen=True)
class Table:
    """A table too wide for a page is split, and each part repeats the first `key_columns`."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    key_columns: int = 1
    name: str = ""
    """Of its file and its label in LaTeX. By default it is made from the section's title."""

    @classmethod
    def of(
        cls,
        caption: str,
        columns: Iterable[Column | str],
        rows: Iterable[Iterable[Entry]],
        key_columns: int = 1,
        name: str = "",
    ) -> Self:
        """From plain values. A title alone is a column of numbers."""
        typed = [Column(column) if isinstance(column, str) else column for column in columns]
        return cls(caption, typed, [list(map(Cell.of, row)) for row in rows], key_columns, name)

    @classmethod
    def of_texts(cls, name: str, caption: str, key: str, value: str, texts: dict[str, str]) -> Self:
        columns = [Column(key, "name"), Column(value, "prose")]
        return cls.of(caption, columns, texts.items(), name=name)

    def __bool__(self) -> bool:
        return bool(self.rows)

    def split(self, widths: Sequence[float], room: float) -> list[tuple[str, list[int]]]:
        """The caption and the column numbers of each part, if the table is wider than `room`."""
        parts = column_parts(widths, self.key_columns, room)
        # Later parts repeat the caption's first sentence only.
        brief = self.caption.partition(". ")[0].rstrip(".") + "."
        captions = [self.caption, *[brief] * (len(parts) - 1)]
        if len(parts) > 1:
            captions = [f"{text} Part {i} of {len(parts)}." for i, text in enumerate(captions, 1)]
        return list(zip(captions, parts, strict=True))


@dataclass(frozen=True)
class Figure:
    """A drawing, saved as `name`.png and `name`.pdf."""

    name: str
    caption: str
    png: bytes
    pdf: bytes
    data: dict[str, str] = field(default_factory=dict)
    """The coordinates: CSV text by file name."""
    plot: Plot | None = None
    """What pgfplots draws again, in a paper's own font."""


Content: TypeAlias = str | Table | Figure


class Section:
    """A heading over paragraphs, tables and figures. Those that are empty are left out.

    `data` has further files that the text refers to, by name.
    """

    def __init__(
        self, title: str, blocks: Iterable[Content] = (), data: dict[str, str] | None = None
    ) -> None:
        self.title, self.blocks, self.data = title, list(filter(None, blocks)), data or {}

    def __bool__(self) -> bool:
        return bool(self.blocks or self.data)


@dataclass(frozen=True)
class Document:
    title: str
    sections: Sequence[Section]
    command: Command | None = None
    """The command that repeats the report."""


def rounded(value: float, digits: int = 3) -> str:
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}".replace("e-0", "e-")


def one_format(values: Iterable[float | None], digits: int, scientific: bool = False) -> Format:
    """A fixed point if it shows about `digits` of every value in little room, else an exponent."""
    sizes = {abs(value) for value in values if value and math.isfinite(value)} or {1}
    low, high = (math.floor(math.log10(size)) for size in (min(sizes), max(sizes)))
    wanted = max(digits - 1 - low, digits - high, 0)
    # Values that were given with few decimals gain no zeros.
    decimals = next((d for d in range(wanted) if all(round(s, d) == s for s in sizes)), wanted)
    decimals = min(decimals, max(0, digits + _MOST_IDLE_DIGITS - 1 - max(high, 0)))
    fixed = not scientific and high < 9 and decimals >= -low
    exponent_digits = max(len(str(abs(power))) for power in (low, high))

    def text(value: float | None) -> str:
        if value is None or math.isnan(value):
            return ABSENT
        if fixed or math.isinf(value):
            return f"{value:.{decimals}f}"
        mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
        return f"{mantissa}e{int(power):+0{exponent_digits + 1}d}"

    return text


def column_parts(widths: Sequence[float], key_columns: int, room: float) -> list[list[int]]:
    """Column numbers for each part of a split table, as few and as even as fit in `room`."""
    keys = list(range(key_columns))
    room -= sum(widths[:key_columns])

    def pack(most: int) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for index in range(key_columns, len(widths)):
            width = sum(widths[i] for i in parts[-1]) + widths[index]
            if parts[-1] and (width > room or len(parts[-1]) == most):
                parts.append([])
            parts[-1].append(index)
        return parts

    fewest = pack(len(widths))
    even = pack(math.ceil((len(widths) - key_columns) / len(fewest)))
    return [keys + part for part in (even if len(even) == len(fewest) else fewest)]
