"""Documents as GitHub's Markdown, and tables as plain text for a terminal."""

import re
import textwrap
from collections.abc import Callable, Sequence

from tabulate import tabulate

from cutest_cg.report.command import Command
from cutest_cg.report.document import Cell, Document, Figure, Section, Table, column_parts, split
from cutest_cg.report.rendering.spelling import one_line

PAGE_CHARACTERS = 140

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# An underscore inside a word is no markup, so `cg_descent` stays readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]|~$<>]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|:(?=[\w+-]+:)")
_BLOCK_START = re.compile(r"^(\d*)([#+=-]|(?<=\d)[.)])")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda match: _ENTITIES.get(match[0], "\\" + match[0]), one_line(text))


def render_markdown(document: Document, command: Command | None = None) -> str:
    pieces = [f"# {escape(document.title)}"]
    if command:
        pieces += [command.introduction, textwrap.indent(command.line, "    ")]
    for section in document.sections:
        pieces.append(f"## {escape(section.title)}")
        for block in section.blocks:
            if isinstance(block, Table):
                pieces.append(markdown_table(block))
            elif isinstance(block, Figure):
                pieces += [f"![{escape(block.name)}]({block.name}.png)", _paragraph(block.caption)]
            else:
                pieces.append(_paragraph(block))
    return "\n\n".join(pieces) + "\n"


def markdown_table(table: Table) -> str:
    widths = [
        0 if column.kind == "prose" else 2 + max(len(cell.text) for cell in cells)
        for column, *cells in zip(
            table.columns, [Cell(c.title) for c in table.columns], *table.rows, strict=True
        )
    ]
    parts = split(table, column_parts(widths, table.key_columns, PAGE_CHARACTERS))
    return "\n\n".join(
        f"{_paragraph(part.caption)}\n\n{_tabulated(part, 'pipe', _marked_up)}" for part in parts
    )


def render_plain(sections: Sequence[Section]) -> str:
    pieces = []
    for section in sections:
        pieces.append(f"{section.title}\n{'=' * len(section.title)}".strip())
        for block in section.blocks:
            text = block if isinstance(block, str) else block.caption
            pieces.append(textwrap.fill(one_line(text), 100, break_on_hyphens=False))
            if isinstance(block, Table):
                pieces.append(_tabulated(block, "simple", lambda cell: one_line(cell.text)))
    return "\n\n".join(filter(None, pieces))


def _paragraph(text: str) -> str:
    return _BLOCK_START.sub(r"\1\\\2", escape(text))


def _marked_up(cell: Cell) -> str:
    return f"**{escape(cell.text)}**" if cell.bold and cell.text else escape(cell.text)


def _tabulated(table: Table, style: str, write: Callable[[Cell], str]) -> str:
    aligned = ["right" if column.kind == "number" else "left" for column in table.columns]
    return tabulate(
        [[write(cell) for cell in row] for row in table.rows],
        headers=[write(Cell(f"{column.group} {column.title}".strip())) for column in table.columns],
        tablefmt=style,
        colalign=aligned if table.rows else None,
        disable_numparse=True,
    )
