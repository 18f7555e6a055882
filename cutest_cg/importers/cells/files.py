"""The tables in a file, whichever syntax it has. The content decides, and not the suffix."""

import re
from pathlib import Path

from cutest_cg.importers.cells import delimited, latex, markdown, perprof, workbook
from cutest_cg.importers.cells.table import (
    MAX_COLUMNS,
    MAX_LINE_LENGTH,
    Table,
    check_size,
    check_tables,
    error_at,
)
from cutest_cg.textfile import read_text

MAX_BYTES = 64_000_000
_LONG_LINE = re.compile(rf"^.{{{MAX_LINE_LENGTH + 1}}}", re.MULTILINE)


def read_tables(path: Path) -> list[Table]:
    """The tables that are not empty."""
    tables = [table for table in _tables(path) if table.lines]
    check_tables(path, len(tables))
    for number, cells in (line for table in tables for line in table.lines):
        if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
            raise error_at(path, number, f"the limit is {MAX_COLUMNS:,} columns.")
    return tables


def _tables(path: Path) -> list[Table]:
    if workbook.is_workbook(path):
        return workbook.tables(path, MAX_BYTES)
    text = read_text(path, MAX_BYTES)
    check_size(path, text.count("\n"), max(map(text.count, ",;\t|&")))
    if found := _LONG_LINE.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise error_at(path, line, f"the limit is {MAX_LINE_LENGTH:,} characters a line.")
    return (
        perprof.tables(path, text)
        or markdown.tables(text)
        or latex.tables(text)
        or [delimited.table(path, text)]
    )
