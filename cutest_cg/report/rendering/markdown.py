"""Documents as GitHub's Markdown, and tables as plain text for a terminal."""

import re
import textwrap
from collections.abc import Callable, Sequence

from tabulate import tabulate

from cutest_cg.report.document import Cell, Document, Figure, Section, Table
from cutest_cg.report.rendering.text import one_line

_PAGE_CHARACTERS = 140

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# An underscore inside a word is no markup, so `cg_descent` stays readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]|~$<>]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|:(?=[\w+-]+:)")
_BLOCK_START = re.compile(r"^(\d*)([#+=-]|(?<=\d)[.)])")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda match: _ENTITIES.get(match[0], "\\" + match[0]), one_line(text))


def render_markdown(document: Document) -> str:
    pieces = [f"# {escape(document.title)}"]
    if command := document.command:
        pieces += [command.introduction, textwrap.indent(command.line, "    ")]
    for section in document.sections:
        pieces.append(f"## {escape(section.title)}")
        for block in section.blocks:
            if isinstance(block, Table):
                pieces.append(_table(block))
            elif isinstance(block, Figure):
                pieces += [f"![{escape(block.name)}]({block.name}.png)", _paragraph(block.caption)]
            else:
                pieces.append(_paragraph(block))
    return "\n\n".join(pieces) + "\n"


def _table(table: Table) -> str:
    widths = [
        0 if column.kind == "prose" else 2 + max(len(column.title), *(len(c.text) for c in cells))
        for column, *cells in zip(table.columns, *table.rows, strict=True)
    ]
    return "\n\n".join(
        f"{_paragraph(caption)}\n\n{_tabulated(table, part, 'pipe', _marked_up)}"
        for caption, part in table.split(widths, _PAGE_CHARACTERS)
    )


def render_plain(sections: Sequence[Section]) -> str:
    pieces = []
    for section in filter(None, sections):
        pieces.append(f"{section.title}\n{'=' * len(section.title)}".strip())
        for block in section.blocks:
            text = block if isinstance(block, str) else block.caption
            pieces.append(textwrap.fill(one_line(text), 100, break_on_hyphens=False))
            if isinstance(block, Table):
                every = range(len(block.columns))
                pieces.append(_tabulated(block, every, "simple", lambda cell: one_line(cell.text)))
    return "\n\n".join(filter(None, pieces))


def _paragraph(text: str) -> str:
    return _BLOCK_START.sub(r"\1\\\2", escape(text))


def _marked_up(cell: Cell) -> str:
    return f"**{escape(cell.text)}**" if cell.bold and cell.text else escape(cell.text)


def _tabulated(table: Table, part: Sequence[int], style: str, write: Callable[[Cell], str]) -> str:
    columns = [table.columns[index] for index in part]
    return tabulate(
        [[write(row[index]) for index in part] for row in table.rows],
        headers=[write(Cell(f"{column.group} {column.title}".strip())) for column in columns],
        tablefmt=style,
        colalign=["right" if column.kind == "number" else "left" for column in columns],
        disable_numparse=True,
    )
