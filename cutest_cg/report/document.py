"""What a report says, apart from its format. All text is plain: the renderers escape it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from cutest_cg.report.command import Words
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
    parts: tuple[str, ...] = ()
    """For a journal: a figure under each of the column's `parts`, or one mark across them."""


@dataclass(frozen=True)
class Column:
    """`prose` is left-aligned and may wrap. Neighbours of one `group` share a heading."""

    title: str
    kind: Literal["name", "number", "prose"] = "number"
    group: str = ""
    parts: tuple[str, ...] = ()
    """The headings of the figures in a cell such as 3/7/5. A journal's table aligns them."""


@dataclass(frozen=True)
class Table:
    """A table too wide for a page is split, and each part repeats the first `key_columns`."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    key_columns: int = 1
    name: str = ""
    """Of its file and its label in LaTeX. By default it is made from the section's title."""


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


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and figures."""

    title: str
    blocks: Sequence[str | Table | Figure]
    data: dict[str, str] = field(default_factory=dict)
    """Further files that the text refers to, by name."""


@dataclass(frozen=True)
class Document:
    title: str
    sections: Sequence[Section]
    command: Words = ()
    """The command that repeats the report."""

    @classmethod
    def of(cls, title: str, sections: Iterable[Section], command: Words = ()) -> "Document":
        """Without the sections that are empty."""
        return cls(title, [s for s in sections if s.blocks or s.data], command)

    def blocks(self) -> Iterator[str | Table | Figure]:
        for section in self.sections:
            yield from section.blocks


def cell(value: str | float | None, bold: bool = False) -> Cell:
    """Text as it is, a whole number in full, any other number to three digits."""
    if isinstance(value, str):
        return Cell(value, bold)
    if value is None or math.isnan(value):
        return Cell(ABSENT, order=math.inf)
    return Cell(rounded(value), bold, value)


def rounded(value: float, digits: int = 3) -> str:
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}".replace("e-0", "e-")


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


def split(table: Table, parts: Sequence[Sequence[int]]) -> list[Table]:
    """One table for each list of column numbers."""
    if len(parts) == 1:
        return [table]
    # Later parts repeat the caption's first sentence only.
    brief = table.caption.partition(". ")[0].rstrip(".") + "."
    return [
        replace(
            table,
            caption=f"{table.caption if number == 1 else brief} Part {number} of {len(parts)}.",
            columns=[table.columns[index] for index in part],
            rows=[[row[index] for index in part] for row in table.rows],
        )
        for number, part in enumerate(parts, 1)
    ]


def one_format(values: Iterable[float | None], digits: int, scientific: bool = False) -> Format:
    """A fixed point if it shows about `digits` of every value in little room, else an exponent."""
    sizes = {abs(value) for value in values if value and math.isfinite(value)} or {1}
    low, high = (math.floor(math.log10(size)) for size in (min(sizes), max(sizes)))
    wanted = max(digits - 1 - low, digits - high, 0)
    # Figures that were given with few decimals gain no zeros.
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
