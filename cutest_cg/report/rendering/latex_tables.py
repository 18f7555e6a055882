"""Tables as floats with aligned figures. Widths are estimates in ems; TeX does the fitting."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from cutest_cg.report.document import Cell, Column, Table, column_parts
from cutest_cg.report.rendering.latex_text import escape, escape_breakable, lines_within, width

_GAP, _INNER_GAP = 1.2, 0.5
_UPRIGHT, _TURNED, _AT_A_PINCH = 55.0, 98.0, 128.0
"""The widest table that can be read on a page of `article`."""
_MOST_METHODS = 6
"""With several figures each. So many are kept together even at a pinch."""
_PROSE_TABLE, _NARROWEST_PROSE = 45.0, 11.0
_WIDEST_NAME, _NARROWEST_HEADING = 15.0, 7.0
_MOST_ROWS = 400
"""That TeX holds in one box."""
_EXPONENT = re.compile(r"(?<=\de)[+-](?=\d)")


@dataclass(frozen=True)
class _Set:
    """A column as LaTeX: one entry a row, which fills `span` columns of the tabular."""

    column: Column
    span: int
    heading: str
    entries: list[str]
    width: float
    prose: float = 0.0
    """The width that its longest text would take on one line, if it wraps."""
    indent: float = 0.0
    """Keeps its figures together under a wider heading."""


def table_floats(table: Table, caption: str) -> str:
    """Under one number. Columns that do not fit go to a continuation, with the keys again."""
    by_column = zip(table.columns, zip(*table.rows, strict=True), strict=True)
    columns = [_set(column, cells) for column, cells in by_column]
    floats = []
    for part in _parts(columns, table.key_columns):
        for start in range(0, len(table.rows), _MOST_ROWS):
            tabular = _tabular([columns[index] for index in part], slice(start, start + _MOST_ROWS))
            floats.append(f"\\cgtable{{{caption}}}{{%\n{tabular}}}\n")
            caption = r"\cgcontinued"
    return "".join(floats)


def _parts(columns: Sequence[_Set], keys: int) -> list[list[int]]:
    widths = [column.width + _GAP for column in columns]
    methods = sum(bool(column.column.parts) for column in columns)
    if sum(widths) <= (_AT_A_PINCH if 0 < methods <= _MOST_METHODS else _TURNED):
        return [list(range(len(columns)))]
    # Narrow columns are better upright, where a page holds more rows.
    narrow = sum(widths[:keys]) + 5 * max(widths[keys:], default=0) <= _UPRIGHT
    return column_parts(widths, keys, _UPRIGHT if narrow else _TURNED)


def _set(column: Column, cells: Sequence[Cell]) -> _Set:
    span = max(1, len(column.parts))
    prose = 0.0
    if column.kind == "number":
        figures = [cell.parts or (cell.text,) for cell in cells]
        entries = [_figures(parts, c.bold, span) for parts, c in zip(figures, cells, strict=True)]
        aligned = [parts for parts in figures if len(parts) == span]
        aligned += [column.parts] * (span > 1)
        body = sum(max(map(width, set(texts))) for texts in zip(*aligned, strict=True))
        body += (span - 1) * _INNER_GAP
    elif column.kind == "prose" and (longest := max(width(c.text) for c in cells)) > _WIDEST_NAME:
        prose, body = longest, _NARROWEST_PROSE
        entries = [_bold(escape_breakable(c.text, 0.8 * body), c.bold) for c in cells]
    else:
        wrapped = [lines_within(cell.text, _WIDEST_NAME) for cell in cells]
        entries = [
            _stacked(lines, "cgname", c.bold) for lines, c in zip(wrapped, cells, strict=True)
        ]
        body = max(width(line) for lines in wrapped for line in lines)
    title = lines_within(column.title, max(body, _NARROWEST_HEADING))
    whole = max(body, *map(width, title))
    indent = (whole - body) * (span > 1)
    return _Set(column, span, _stacked(title, "cgheading"), entries, whole, prose, indent)


def _figures(parts: Sequence[str], bold: bool, span: int) -> str:
    texts = [_bold(_EXPONENT.sub(r"$\g<0>$", escape(part)), bold) for part in parts]
    return " & ".join(texts) if len(texts) == span else _across(span, "/".join(texts))


def _bold(text: str, bold: bool) -> str:
    return rf"\textbf{{{text}}}" if bold else text


def _across(span: int, text: str) -> str:
    return rf"\multicolumn{{{span}}}{{c}}{{{text}}}"


def _stacked(lines: Sequence[str], macro: str, bold: bool = False) -> str:
    text = r"\\".join(_bold(escape(line), bold) for line in lines)
    return f"\\{macro}{{{text}}}" if len(lines) > 1 else text


def _tabular(columns: Sequence[_Set], chosen: slice) -> str:
    rows = [
        " & ".join(row) + r" \\" for row in zip(*(c.entries[chosen] for c in columns), strict=True)
    ]
    # Rows of several lines would run into each other.
    tall = any(c.prose for c in columns) or any(r"\cgname" in row for row in rows)
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{_layout(columns)}}}",
            r"\toprule",
            *_headings(columns),
            r"\midrule",
            ("\n\\addlinespace[2pt] " if tall else "\n").join(rows),
            r"\bottomrule",
            r"\end{tabular}",
        ]
    )


def _layout(columns: Sequence[_Set]) -> str:
    """Prose shares the spare room, the longer the more."""
    spare = max(0.0, _PROSE_TABLE - sum(column.width + _GAP for column in columns))
    length = sum(column.prose for column in columns)
    layouts = []
    for column in columns:
        if column.prose:
            ems = min(column.width + spare * column.prose / length, 1.1 * column.prose)
            layouts.append(rf">{{\raggedright\arraybackslash}}p{{{ems:.1f}em}}")
        elif column.column.kind == "number":
            indent = rf">{{\hspace*{{{column.indent:.1f}em}}}}" if column.indent else ""
            layouts.append(indent + r"@{\enspace}".join("r" * column.span))
        else:
            layouts.append("l")
    return " ".join(layouts)


def _headings(columns: Sequence[_Set]) -> list[str]:
    """Up to three rows: the groups, the titles over several figures, and one for each column."""
    groups = []
    for group, members in groupby(columns, lambda column: column.column.group):
        spans, widths = zip(
            *((member.span, member.width + _GAP) for member in members), strict=True
        )
        lines = lines_within(group, max(sum(widths), _NARROWEST_HEADING))
        groups.append((sum(spans), _stacked(lines, "cgheading")))
    titles = [(column.span, column.heading * (column.span > 1)) for column in columns]
    lowest = (
        " & ".join(map(escape, column.column.parts)) if column.span > 1 else column.heading
        for column in columns
    )
    return [*_ruled(groups), *_ruled(titles), " & ".join(lowest) + r" \\"]


def _ruled(headings: Sequence[tuple[int, str]]) -> list[str]:
    """A row of headings over several columns each, and the rules beneath them."""
    rules, first = "", 1
    for span, text in headings:
        rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}" if text else ""
        first += span
    row = " & ".join(_across(span, text) if text or span > 1 else "" for span, text in headings)
    return [row + r" \\", rules] if rules else []
