"""Tables as LaTeX: floats that preamble.tex fits to a paper, or longtables for an A4 page.

Both set their columns, headings and rows alike. Widths are estimates in ems.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from cutest_cg.report.document import Cell, Column, Table, column_parts
from cutest_cg.report.rendering.latex_text import escape, escape_breakable, lines_within, width

_GAP, _INNER_GAP = 1.2, 0.5
_WIDEST_NAME, _NARROWEST_HEADING, _NARROWEST_PROSE = 15.0, 7.0, 11.0
_EXPONENT = re.compile(r"(?<=\de)[+-](?=\d)")

_UPRIGHT, _TURNED, _AT_A_PINCH = 55.0, 98.0, 128.0
"""The widest float that can be read on a page of `article`."""
_MOST_METHODS = 6
"""With several values each. So many are kept together even at a pinch."""
_PROSE_FLOAT = 45.0
_MOST_ROWS = 400
"""That TeX holds in one box."""

_PAGE_WIDTHS = {r"\footnotesize": 62.0, r"\scriptsize": 66.0}
"""186 mm, by the size of type."""
_LEAST_GAP, _WIDEST_GAP, _SLACK = 0.65, 1.45, 0.2
_MOST_ROWS_UNBROKEN = 10
# A longtable does without preamble.tex, and defines those of its macros that it uses.
_MACROS = {
    r"\cgname": r"#1{{\tabular[t]{@{}l@{}}#1\endtabular}}",
    r"\cgheading": r"#1{{\tabular[b]{@{}c@{}}#1\endtabular}}",
    r"\textbf": r"#1{{\fontseries{b}\selectfont#1}}",
}


@dataclass(frozen=True)
class _LatexColumn:
    """One entry a row, which fills `span` columns of the tabular."""

    column: Column
    span: int
    heading: str
    entries: list[str]
    width: float
    prose: float
    """The width that its longest text would take on one line, if it wraps."""
    indent: float
    """Keeps its values together under a wider heading."""


def table_floats(table: Table, caption: str) -> str:
    """Under one number. Columns that do not fit go to a continuation, with the keys again."""
    columns = [_typeset(c, cells) for c, *cells in zip(table.columns, *table.rows, strict=True)]
    floats = []
    for part in _float_parts(columns, table.key_columns):
        own = [columns[index] for index in part]
        layout = " ".join(map(_float_layout, own, _stretched(own, _PROSE_FLOAT, _GAP)))
        for start in range(0, len(table.rows), _MOST_ROWS):
            rows = _rows(own, r"\\", slice(start, start + _MOST_ROWS))
            lines = [rf"\begin{{tabular}}{{{layout}}}", *_head(own), rows, r"\bottomrule"]
            tabular = "\n".join([*lines, r"\end{tabular}"])
            floats.append(f"\\cgtable{{{caption}}}{{%\n{tabular}}}\n")
            caption = r"\cgcontinued"
    return "".join(floats)


def _float_parts(columns: Sequence[_LatexColumn], keys: int) -> list[list[int]]:
    widths = [column.width + _GAP for column in columns]
    methods = sum(bool(column.column.subheadings) for column in columns)
    if sum(widths) <= (_AT_A_PINCH if 0 < methods <= _MOST_METHODS else _TURNED):
        return [list(range(len(columns)))]
    # Narrow columns are better upright, where a page holds more rows.
    narrow = sum(widths[:keys]) + 5 * max(widths[keys:], default=0) <= _UPRIGHT
    return column_parts(widths, keys, _UPRIGHT if narrow else _TURNED)


def _float_layout(column: _LatexColumn, ems: float) -> str:
    if column.prose:
        return rf">{{\raggedright\arraybackslash}}p{{{ems:.1f}em}}"
    indent = rf">{{\hspace*{{{column.indent:.1f}em}}}}" if column.indent else ""
    return indent + _alignment(column)


def longtables(table: Table) -> str:
    """For booktabs and longtable alone, in the larger type unless that takes more parts."""
    columns = [_compact(c, cells) for c, *cells in zip(table.columns, *table.rows, strict=True)]
    widths = [column.width + _SLACK + _LEAST_GAP for column in columns]
    splits = {size: table.split(widths, page + _LEAST_GAP) for size, page in _PAGE_WIDTHS.items()}
    size = min(splits, key=lambda size: len(splits[size]))
    parts = ((caption, [columns[index] for index in part]) for caption, part in splits[size])
    return "\n\n".join(_longtable(own, caption, size) for caption, own in parts)


def _compact(column: Column, cells: Sequence[Cell]) -> _LatexColumn:
    """With each cell's own text, such as 3/7/5 or "F (maxiter)"."""
    if column.kind == "number":  # The minus of an exponent is wider than a hyphen.
        cells = [Cell(re.sub(r"(?<=\de)-", "\N{MINUS SIGN}", c.text), c.bold) for c in cells]
    own = _typeset(replace(column, subheadings=()), cells)
    return replace(own, entries=[rf"\raggedright {e}" for e in own.entries]) if own.prose else own


def _longtable(columns: Sequence[_LatexColumn], caption: str, size: str) -> str:
    page = _PAGE_WIDTHS[size]
    spare = page - sum(column.width + _SLACK for column in columns)
    gap = min(max(spare / len(columns), _LEAST_GAP), _WIDEST_GAP)
    layout = "".join(
        f"p{{{ems / page:.3f}\\linewidth}}" if column.prose else _alignment(column)
        for column, ems in zip(columns, _stretched(columns, page, gap + _SLACK), strict=True)
    )
    # longtable sets the head before it has seen the rows, and learns their widths from \kill.
    hidden = ("" if c.prose else rf"\hspace*{{{c.width + _SLACK:.2f}em}}" for c in columns)
    end = r"\tabularnewline" if columns[-1].prose else r"\\"  # \raggedright redefines \\.
    if len(columns[0].entries) <= _MOST_ROWS_UNBROKEN and sum(c.prose > 0 for c in columns) < 2:
        end += "*"
    head = "\n".join(_head(columns))
    body = rf"""\begin{{longtable}}{{@{{}}{layout}@{{}}}}
{" & ".join(hidden)} \kill
\caption{{{escape_breakable(caption)}}} \\
{head}
\endfirsthead
{head}
\endhead
\bottomrule
\endfoot
{_rows(columns, end)}
\end{{longtable}}"""
    macros = "".join(rf"\def{name}{text}" for name, text in _MACROS.items() if name in body)
    lengths = rf"\setlength{{\tabcolsep}}{{{gap / 2:.2f}em}}\setlength{{\LTcapwidth}}{{\linewidth}}"
    return "\n".join([rf"\begingroup{size}{lengths}{macros}", body, r"\endgroup"])


def _typeset(column: Column, cells: Sequence[Cell]) -> _LatexColumn:
    span = max(1, len(column.subheadings))
    prose = 0.0
    if column.kind == "number":
        entries, body = [_values(cell, span) for cell in cells], _values_width(column, cells, span)
    elif column.kind == "prose" and (longest := max(width(c.text) for c in cells)) > _WIDEST_NAME:
        prose, body = longest, _NARROWEST_PROSE
        entries = [_bold(escape_breakable(c.text, 0.8 * body), c.bold) for c in cells]
    else:
        wrapped = [(lines_within(cell.text, _WIDEST_NAME), cell.bold) for cell in cells]
        entries = [_stacked(lines, "cgname", bold) for lines, bold in wrapped]
        body = max(width(line.strip()) for lines, _ in wrapped for line in lines)
    title = lines_within(column.title, max(body, _NARROWEST_HEADING))
    total = max(body, *map(width, map(str.strip, title)))
    indent = total - body if span > 1 else 0.0
    return _LatexColumn(column, span, _stacked(title, "cgheading"), entries, total, prose, indent)


def _values(cell: Cell, span: int) -> str:
    plain = (_EXPONENT.sub(r"$\g<0>$", escape(text)) for text in cell.values or (cell.text,))
    texts = [_bold(text, cell.bold) for text in plain]
    return " & ".join(texts) if len(texts) == span else _across(span, "/".join(texts))


def _values_width(column: Column, cells: Sequence[Cell], span: int) -> float:
    rows = [values for cell in cells if len(values := cell.values or (cell.text,)) == span]
    rows += [column.subheadings] if span > 1 else []
    widest = (max(map(width, set(texts))) for texts in zip(*rows, strict=True))
    return sum(widest) + (span - 1) * _INNER_GAP


def _bold(text: str, bold: bool) -> str:
    return rf"\textbf{{{text}}}" if bold else text


def _across(span: int, text: str) -> str:
    return rf"\multicolumn{{{span}}}{{c}}{{{text}}}"


def _stacked(lines: Sequence[str], macro: str, bold: bool = False) -> str:
    """A break within a word is marked, so that the name can be read back without a space."""
    ends = [r"\\" if line.endswith(" ") else r"\allowbreak\\" for line in lines[:-1]]
    texts = (_bold(escape(line.strip()), bold) for line in lines)
    text = "".join(map(str.__add__, texts, [*ends, ""]))
    return f"\\{macro}{{{text}}}" if ends else text


def _alignment(column: _LatexColumn) -> str:
    return r"@{\enspace}".join("r" * column.span) if column.column.kind == "number" else "l"


def _stretched(columns: Sequence[_LatexColumn], room: float, gap: float) -> list[float]:
    """The width of each column of prose. They share the spare room, the longer the more."""
    spare = max(0.0, room - sum(column.width + gap for column in columns))
    length = sum(column.prose for column in columns) or 1.0
    return [min(c.width + spare * c.prose / length, 1.1 * c.prose) for c in columns]


def _head(columns: Sequence[_LatexColumn]) -> list[str]:
    """Up to three rows: the groups, the titles over several values, and one for each column."""
    groups = []
    for group, members in groupby(columns, lambda column: column.column.group):
        spans, widths = zip(*((c.span, c.width + _GAP) for c in members), strict=True)
        lines = lines_within(group, max(sum(widths), _NARROWEST_HEADING))
        groups.append((sum(spans), _stacked(lines, "cgheading")))
    titles = [(column.span, column.heading if column.span > 1 else "") for column in columns]
    lowest = " & ".join(
        " & ".join(map(escape, c.column.subheadings)) if c.span > 1 else c.heading for c in columns
    )
    return [r"\toprule", *_ruled(groups), *_ruled(titles), lowest + r" \\", r"\midrule"]


def _ruled(headings: Sequence[tuple[int, str]]) -> list[str]:
    """A row of headings over several columns each, and the rules beneath them."""
    rules, first = "", 1
    for span, text in headings:
        rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}" if text else ""
        first += span
    row = " & ".join(_across(span, text) if text or span > 1 else "" for span, text in headings)
    return [row + r" \\", rules] if rules else []


def _rows(columns: Sequence[_LatexColumn], end: str, chosen: slice = slice(None)) -> str:
    entries = zip(*(column.entries[chosen] for column in columns), strict=True)
    rows = [f"{' & '.join(row)} {end}" for row in entries]
    # Rows of several lines would run into each other.
    tall = any(c.prose for c in columns) or any(r"\cgname" in row for row in rows)
    return ("\n\\addlinespace[2pt] " if tall else "\n").join(rows)
