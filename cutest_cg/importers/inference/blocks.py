"""Tell a table's headers and rows from its titles, comments and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from cutest_cg.importers.formats.table import SPACES, Line, Table, has_figure
from cutest_cg.importers.vocabulary import KEYS, field_of, fields_of, is_mark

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
    rows: list[Line] = field(default_factory=list)

    @cached_property
    def lowest_titles(self) -> list[str]:
        return [heading[-1] if heading else "" for heading in self.headings]


def find_blocks(table: Table, given: Sequence[str], skipped: list[Line]) -> list[Block]:
    """A block for each different header, or for the `given` one. Other lines go to `skipped`."""
    lines = table.lines
    start = _first_header(lines[:HEADER_WITHIN_LINES])
    blocks: dict[tuple[Heading, ...], Block] = {}
    fixed: list[Heading] = [(title,) for title in given]
    block = Block(fixed, lines[0].number, table.caption, table.delimiter)
    if start is None:
        blocks[()] = block
    index, loose = 0, list[Line]()
    while index < len(lines):
        line = lines[index]
        if index == start or (blocks and _is_next_header(line.cells, block)):
            first, index = _header_span(lines, index)
            header = lines[first:index]
            for taken in (loose, block.rows):
                while taken and taken[-1].number >= header[0].number and taken[-1] in header:
                    taken.pop()
            headings = fixed or _headings(header, lines[index : index + 20], table)
            caption = " ".join([table.caption, *(title.text for title in loose[-3:])]).strip()
            key = tuple(tuple(part.casefold() for part in heading) for heading in headings)
            block = blocks.setdefault(key, Block(headings, line.number, caption, table.delimiter))
            continue
        if blocks and _is_row(line.cells, block):
            block.rows.append(_rejoined(line, block) if block.delimiter == SPACES else line)
        else:
            loose.append(line)
        index += 1
    skipped += [line for line in loose if not _UNREMARKABLE.search(line.text[:200])]
    return [_unfolded(block) for block in blocks.values()]


def names_problems(table: Table) -> bool:
    return any("problem" in _fields(cells) for _, cells in table.lines[:HEADER_WITHIN_LINES])


def _fields(cells: Sequence[str]) -> set[str]:
    return {name for cell in cells for name in fields_of(cell) if name}


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _has_figures(cells: Sequence[str]) -> bool:
    return any(map(has_figure, cells))


def _first_header(lines: Sequence[Line]) -> int | None:
    """The line above the rows that names most fields, or else the line just above them."""
    widths = Counter(_filled(cells) for _, cells in lines if _has_figures(cells[1:]))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    best, most = None, (0, 0)
    for index, (_, cells) in enumerate(lines):
        fields, figures = _fields(cells), _has_figures(cells)
        if best is not None and figures and _filled(cells) >= usual:
            break
        is_header = "problem" in fields or (len(fields) > 1 and not figures)
        if is_header and _filled(cells) > 1 and (score := (len(fields), _filled(cells))) > most:
            best, most = index, score
    if best is not None:
        return best
    for index, (_, cells) in enumerate(lines):
        if _has_figures(cells[1:]) and _filled(cells) >= usual:
            above = [i for i in range(index) if not all(map(is_mark, lines[i].cells[1:]))]
            fits = above and len(lines[above[-1]].cells) >= usual - 1
            return above[-1] if fits and not _has_figures(lines[above[-1]].cells) else None
    return None


def _is_next_header(cells: Sequence[str], block: Block) -> bool:
    """Joined files and long tables repeat their header, or go on with other methods."""
    if _filled(cells) < 2:
        return False
    if _has_figures(cells):
        return cells == block.lowest_titles
    leading = next(filter(None, cells))
    if not fields_of(leading) and not any(leading in heading for heading in block.headings):
        return False
    known = {part.casefold() for heading in block.headings for part in heading}
    titles = [cell for cell in cells if cell.casefold() in known or not is_mark(cell)]
    if "problem" in _fields(titles):
        # A failure on a problem called "test" is no header.
        return leading.casefold() in known or len(_fields(titles)) > 2
    return all(not cell or cell.casefold() in known for cell in cells)


def _header_span(lines: Sequence[Line], anchor: int) -> tuple[int, int]:
    """The first line of a header and the line after it. Methods may stand over their figures."""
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
    if _has_figures(cells) or (COMMENT.match(cells[0]) and not field_of(cells[0])):
        return False
    if _filled(cells) == 1:
        return bool(_fields(cells))
    leading = "".join(cells[problem : problem + 1])
    titles = [cell for cell in cells if not is_mark(cell)]
    if not leading or field_of(leading) == "method" or leading.lower() == "problem":
        return True
    return bool(fields_of(leading)) and len(_fields(titles)) > 1


def _opens_header(above: Sequence[str], cells: Sequence[str], problem: int) -> bool:
    """Whether `cells` need the line above, as they repeat their titles or leave out the keys."""
    if len(above) < 2 or any(map(has_figure, above[: problem + 1])):
        return False
    titles = [cell.casefold() for cell in cells if cell]
    is_in_strips = sum("problem" in fields_of(title) for title in titles) > 1
    repeats = len(set(titles)) < len(titles) and not is_in_strips
    return _filled(above) > 1 and (repeats or "problem" in _fields(above) - _fields(cells))


def _headings(header: Sequence[Line], rows: Sequence[Line], table: Table) -> list[Heading]:
    *upper, lowest = (list(line.cells) for line in header)
    widths = Counter(len(cells) for _, cells in rows if _has_figures(cells))
    width = max(widths, key=widths.__getitem__, default=len(lowest))
    if table.delimiter == SPACES and lowest[0] in ("#", "%") and len(lowest) > width:
        del lowest[0]
    # R and pandas print their row numbers without a heading.
    is_numbered = [cells[0] for _, cells in rows[:2]] in (["0", "1"], ["1", "2"])
    if (table.delimiter == SPACES and upper) or (is_numbered and len(lowest) == width - 1):
        lowest[:0] = [""] * (width - len(lowest))
    width = max(map(len, (*upper, lowest)))
    lowest += [""] * (width - len(lowest))
    levels = [*(_spread(cells + [""] * (width - len(cells)), lowest) for cells in upper), lowest]
    return [
        tuple(" ".join(part.split()) for part in parts if part and not _is_unit(part, parts))
        for parts in zip(*levels, strict=True)
    ]


def _is_unit(part: str, parts: Sequence[str]) -> bool:
    return part != parts[0] and "ms" not in part and bool(_UNIT.fullmatch(part))


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """`upper` with each heading repeated over all the columns that it spans."""
    own = [i for i, cell in enumerate(lower) if cell and not _fields([cell]) & set(KEYS)]
    if not own:
        return upper
    keys = [cell if i < own[0] and _is_key(cell) else "" for i, cell in enumerate(upper)]
    names = [cell for cell, key in zip(upper, keys, strict=True) if cell and not key]
    below = [lower[i] for i in own]
    size = len(own) // max(1, len(names))
    if names and below == below[:size] * len(names):
        # This also places headings that are centred, or that only spaces had aligned.
        for place, column in enumerate(own):
            keys[column] = names[place // size]
        return keys
    spread = list(upper)
    for column in own[1:]:
        if not spread[column] and column - 1 in own:
            spread[column] = spread[column - 1]
    return spread


def _is_key(cell: str) -> bool:
    return bool(_fields([cell]) & set(KEYS)) or cell.lower().strip(".") in ("no", "nr", "#", "id")


def _is_row(cells: Sequence[str], block: Block) -> bool:
    if _filled(cells) < 2 or COMMENT.match(next(filter(None, cells))):
        return False
    if block.delimiter == SPACES and len(cells) != len(block.headings):
        return _has_figures(cells) or is_mark(cells[-1]) or len(cells) == 2
    return True


def _rejoined(line: Line, block: Block) -> Line:
    """A row whose name or status has several words, if only one column can have them all."""
    surplus = len(line.cells) - len(block.headings)
    spans = [
        slice(index, index + surplus + 1)
        for index, heading in enumerate(block.headings if surplus > 0 else ())
        if _fields(heading) & {"problem", "method", "status"}
        and not _has_figures(line.cells[index : index + surplus + 1])
    ]
    if len(spans) != 1:
        return line
    cells = list(line.cells)
    cells[spans[0]] = [" ".join(cells[spans[0]])]
    return Line(line.number, cells)


def _unfolded(block: Block) -> Block:
    """A table that was set in two or three strips side by side, as one strip."""
    headings = block.headings
    starts = [i for i, heading in enumerate(headings) if "problem" in _fields(heading)]
    size = starts[1] - starts[0] if len(starts) > 1 else 0
    strips = [headings[i : i + size] for i in range(0, len(headings), size)] if size > 1 else []
    if not strips or any(list(filter(None, s)) != list(filter(None, strips[0])) for s in strips):
        return block
    rows = [
        Line(number, cells[start : start + size])
        for start in range(0, len(headings), size)
        for number, cells in block.rows
        if any(cells[start : start + size])
    ]
    return Block(strips[0], block.line, block.caption, block.delimiter, rows)
