"""Tell a table's headers and rows from its titles, comments and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from cutest_cg.importers.formats.table import SPACES, SourceLine, SourceTable, has_number, padded
from cutest_cg.importers.vocabulary import KEYS, field_of, fields_of, is_placeholder

Heading: TypeAlias = tuple[str, ...]
"""What stands above a column, from the top down."""

HEADER_WITHIN_LINES = 50
COMMENT = re.compile(r"#(?!\d+$|N/A|[A-Z/0]+[!?])|%|//|[*†‡] ?[A-Za-z]+ |(?i:notes?|source):")

_MOST_HEADER_LINES = 3
_UNREMARKABLE = re.compile(r"(?i)^sep=|\bcontinu(ed|ation)\b")
_UNIT = re.compile(r"[(\[].*[)\]]|m?s|sec|-+")


@dataclass
class Block:
    """The rows under one header. A table without a header has no headings."""

    headings: list[Heading]
    line: int
    caption: str
    delimiter: str
    rows: list[SourceLine] = field(default_factory=list)

    @cached_property
    def lowest_titles(self) -> list[str]:
        return [heading[-1] if heading else "" for heading in self.headings]


def find_blocks(table: SourceTable, given: Sequence[str], skipped: list[SourceLine]) -> list[Block]:
    """A block for each different header, or for the `given` one. Other lines go to `skipped`."""
    lines = table.lines
    start = _first_header(lines[:HEADER_WITHIN_LINES])
    fixed: list[Heading] = [(title,) for title in given]
    block = Block(fixed, lines[0].number, table.caption, table.delimiter)
    blocks: dict[tuple[Heading, ...], Block] = {(): block} if start is None else {}
    index, loose = 0, list[SourceLine]()
    while index < len(lines):
        line = lines[index]
        if index == start or (blocks and _is_next_header(line.cells, block)):
            first, index = _header_span(lines, index)
            _take_back(lines[first:index], loose, block.rows)
            headings = fixed or _headings(lines[first:index], lines[index : index + 20], table)
            caption = " ".join([table.caption, *(title.text for title in loose[-3:])]).strip()
            key = tuple(tuple(map(str.casefold, heading)) for heading in headings)
            block = blocks.setdefault(key, Block(headings, line.number, caption, table.delimiter))
            continue
        if blocks and _is_row(line.cells, block):
            block.rows.append(_rejoined(line, block))
        else:
            loose.append(line)
        index += 1
    skipped += [line for line in loose if not _UNREMARKABLE.search(line.text[:200])]
    return list(map(_unfolded, blocks.values()))


def _take_back(header: Sequence[SourceLine], *collected: list[SourceLine]) -> None:
    """A header's upper line was read as a title or a row before the header was found."""
    for lines in collected:
        while lines and lines[-1] in header:
            lines.pop()


def names_problems(table: SourceTable) -> bool:
    return any("problem" in _fields(cells) for _, cells in table.lines[:HEADER_WITHIN_LINES])


def _fields(cells: Sequence[str]) -> set[str]:
    return {name for cell in cells for name in fields_of(cell) if name}


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _has_numbers(cells: Sequence[str]) -> bool:
    return any(map(has_number, cells))


def _first_header(lines: Sequence[SourceLine]) -> int | None:
    """The line above the rows that names most fields, or else the line just above them."""
    widths = Counter(_filled(cells) for _, cells in lines if _has_numbers(cells[1:]))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    scores: dict[int, tuple[int, int]] = {}
    for index, (_, cells) in enumerate(lines):
        if scores and _has_numbers(cells) and _filled(cells) >= usual:
            break
        fields = _fields(cells)
        is_header = "problem" in fields or (len(fields) > 1 and not _has_numbers(cells))
        if is_header and _filled(cells) > 1:
            scores[index] = len(fields), _filled(cells)
    return max(scores, key=scores.__getitem__) if scores else _line_above_rows(lines, usual)


def _line_above_rows(lines: Sequence[SourceLine], usual: int) -> int | None:
    """`usual` is the number of filled cells in most rows."""
    for index, (_, cells) in enumerate(lines):
        if _has_numbers(cells[1:]) and _filled(cells) >= usual:
            above = [i for i in range(index) if not all(map(is_placeholder, lines[i].cells[1:]))]
            fits = above and len(lines[above[-1]].cells) >= usual - 1
            return above[-1] if fits and not _has_numbers(lines[above[-1]].cells) else None
    return None


def _is_next_header(cells: Sequence[str], block: Block) -> bool:
    """Joined files and long tables repeat their header, or go on with other methods."""
    if _filled(cells) < 2:
        return False
    if _has_numbers(cells):
        return cells == block.lowest_titles
    leading = next(filter(None, cells))
    if not fields_of(leading) and not any(leading in heading for heading in block.headings):
        return False
    known = {part.casefold() for heading in block.headings for part in heading}
    titles = [cell for cell in cells if cell.casefold() in known or not is_placeholder(cell)]
    if "problem" in _fields(titles):
        # A failure on a problem called "test" is no header.
        return leading.casefold() in known or len(_fields(titles)) > 2
    return all(not cell or cell.casefold() in known for cell in cells)


def _header_span(lines: Sequence[SourceLine], anchor: int) -> tuple[int, int]:
    """The first line of a header and the line after it. Methods may stand over their fields."""
    cells = lines[anchor].cells
    problem = next((i for i, cell in enumerate(cells) if "problem" in fields_of(cell)), 0)
    end = anchor + 1
    for _, below in lines[end : anchor + _MOST_HEADER_LINES]:
        if below == cells or not _continues_header(below, problem):
            break
        end += 1
    if anchor and end == anchor + 1 and _opens_header(lines[anchor - 1].cells, cells, problem):
        return anchor - 1, end
    return anchor, end


def _continues_header(cells: Sequence[str], problem: int) -> bool:
    if _has_numbers(cells) or (COMMENT.match(cells[0]) and not field_of(cells[0])):
        return False
    if _filled(cells) == 1:
        return bool(_fields(cells))
    leading = "".join(cells[problem : problem + 1])
    titles = [cell for cell in cells if not is_placeholder(cell)]
    if not leading or field_of(leading) == "method" or leading.lower() == "problem":
        return True
    return bool(fields_of(leading)) and len(_fields(titles)) > 1


def _opens_header(above: Sequence[str], cells: Sequence[str], problem: int) -> bool:
    """Whether `cells` need the line above, as they repeat their titles or leave out the keys."""
    if len(above) < 2 or any(map(has_number, above[: problem + 1])):
        return False
    titles = [cell.casefold() for cell in cells if cell]
    is_in_strips = sum("problem" in fields_of(title) for title in titles) > 1
    repeats = len(set(titles)) < len(titles) and not is_in_strips
    return _filled(above) > 1 and (repeats or "problem" in _fields(above) - _fields(cells))


def _headings(
    header: Sequence[SourceLine], rows: Sequence[SourceLine], table: SourceTable
) -> list[Heading]:
    *upper, lowest = (line.cells for line in header)
    lowest = _aligned(lowest, rows, table.delimiter == SPACES, bool(upper))
    width = max(map(len, (*upper, lowest)))
    *upper, lowest = (padded(cells, width) for cells in (*upper, lowest))
    return [
        tuple(" ".join(part.split()) for part in parts if part and not _is_unit(part, parts))
        for parts in zip(*(_spread(cells, lowest) for cells in upper), lowest, strict=True)
    ]


def _aligned(
    titles: list[str], rows: Sequence[SourceLine], is_spaced: bool, has_upper: bool
) -> list[str]:
    """A header's lowest line, shifted so that each title stands over its column."""
    widths = Counter(len(cells) for _, cells in rows if _has_numbers(cells))
    width = max(widths, key=widths.__getitem__, default=len(titles))
    if is_spaced and titles[0] in ("#", "%") and len(titles) > width:
        titles = titles[1:]
    # R and pandas print their row numbers without a heading.
    is_numbered = [cells[0] for _, cells in rows[:2]] in (["0", "1"], ["1", "2"])
    if (is_spaced and has_upper) or (is_numbered and len(titles) == width - 1):
        return [""] * (width - len(titles)) + titles
    return titles


def _is_unit(part: str, parts: Sequence[str]) -> bool:
    return part != parts[0] and "ms" not in part and bool(_UNIT.fullmatch(part))


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """`upper` with each heading repeated over all the columns that it spans."""
    own = [i for i, cell in enumerate(lower) if cell and _fields([cell]).isdisjoint(KEYS)]
    if own and (even := _spread_evenly(upper, own, [lower[i] for i in own])):
        return even
    spread = list(upper)
    for left, column in pairwise(own):
        if not spread[column] and left == column - 1:
            spread[column] = spread[left]
    return spread


def _spread_evenly(upper: list[str], columns: list[int], titles: list[str]) -> list[str] | None:
    """If the `titles` of these `columns` repeat once for each upper heading, wherever it stands."""
    spread = [cell if i < columns[0] and _is_key(cell) else "" for i, cell in enumerate(upper)]
    names = [cell for cell, key in zip(upper, spread, strict=True) if cell and not key]
    size = len(columns) // max(1, len(names))
    if titles != titles[:size] * len(names):
        return None
    for place, column in enumerate(columns):
        spread[column] = names[place // size]
    return spread


def _is_key(cell: str) -> bool:
    return bool(_fields([cell]) & set(KEYS)) or cell.lower().strip(".") in ("no", "nr", "#", "id")


def _is_row(cells: Sequence[str], block: Block) -> bool:
    if _filled(cells) < 2 or COMMENT.match(next(filter(None, cells))):
        return False
    if block.delimiter == SPACES and len(cells) != len(block.headings):
        return _has_numbers(cells) or is_placeholder(cells[-1]) or len(cells) == 2
    return True


def _rejoined(line: SourceLine, block: Block) -> SourceLine:
    """A row whose name or status has several words, if only one column can have them all."""
    surplus = len(line.cells) - len(block.headings) if block.delimiter == SPACES else 0
    spans = [
        slice(index, index + surplus + 1)
        for index, heading in enumerate(block.headings if surplus > 0 else ())
        if _fields(heading) & {"problem", "method", "status"}
        and not _has_numbers(line.cells[index : index + surplus + 1])
    ]
    if len(spans) != 1:
        return line
    cells = list(line.cells)
    cells[spans[0]] = [" ".join(cells[spans[0]])]
    return SourceLine(line.number, cells)


def _unfolded(block: Block) -> Block:
    """A table that was set in two or three strips side by side, as one strip."""
    headings = block.headings
    starts = [i for i, heading in enumerate(headings) if "problem" in _fields(heading)]
    size = starts[1] - starts[0] if len(starts) > 1 else 0
    strips = [headings[i : i + size] for i in range(0, len(headings), size)] if size > 1 else []
    if not strips or any(list(filter(None, s)) != list(filter(None, strips[0])) for s in strips):
        return block
    rows = [
        SourceLine(number, cells[start : start + size])
        for start in range(0, len(headings), size)
        for number, cells in block.rows
        if any(cells[start : start + size])
    ]
    return Block(strips[0], block.line, block.caption, block.delimiter, rows)
