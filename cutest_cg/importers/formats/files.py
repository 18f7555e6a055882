"""The tables in a text file or a workbook. The content decides the format, and not the suffix."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.importers.formats import delimited, latex, markdown, perprof
from cutest_cg.importers.formats.table import (
    MAX_COLUMNS,
    MAX_LINE_LENGTH,
    SourceLine,
    SourceTable,
    check_size,
    check_tables,
    error_at,
    padded,
)
from cutest_cg.textfile import read_text

MAX_BYTES = 64_000_000
_LONG_LINE = re.compile(rf"^.{{{MAX_LINE_LENGTH + 1}}}", re.MULTILINE)


def read_tables(path: Path) -> list[SourceTable]:
    """The tables that are not empty."""
    tables = [table for table in _tables(path) if table.lines]
    check_tables(path, len(tables))
    for number, cells in (line for table in tables for line in table.lines):
        if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
            raise error_at(path, number, f"the limit is {MAX_COLUMNS:,} columns.")
    return tables


def _tables(path: Path) -> list[SourceTable]:
    if _is_workbook(path):
        return _sheets(path)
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


def _is_workbook(path: Path) -> bool:
    if not path.is_file():
        return False  # A pipe can be read only once.
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()
    return False


def _sheets(path: Path) -> list[SourceTable]:
    try:
        import openpyxl
    except ImportError:
        raise UserError(
            f"{path} is a workbook, and reading one needs openpyxl. "
            "Install it with `pip install 'cutest_cg[xlsx]'`, or save the sheet as CSV."
        ) from None
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise UserError(f"{path} is too large: the limit is {MAX_BYTES:,} bytes, unpacked.")
    found = []
    try:
        # openpyxl warns of every feature of Excel that it drops, and judges a path by its suffix.
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                if lines := _sheet_lines(path, sheet.iter_rows(values_only=True)):
                    found.append(SourceTable(lines, sheet=sheet.title))
    except UserError:
        raise
    except Exception as error:  # A damaged part fails in zip, zlib, XML or openpyxl's own ways.
        raise UserError(f"{path} is a damaged workbook: {error}") from error
    return found


def _sheet_lines(path: Path, rows: Iterable[tuple[object, ...]]) -> list[SourceLine]:
    lines: list[SourceLine] = []
    cells = 0
    for number, values in enumerate(rows, 1):
        cells += len(values)
        check_size(path, len(lines), cells)
        if any(texts := [_text(value) for value in values]):
            lines.append(SourceLine(number, texts))
    # A sheet does not store the empty cells at the end of a row.
    width = max((len(line.cells) for line in lines), default=0)
    check_size(path, 0, width * len(lines))
    return [SourceLine(number, padded(texts, width)) for number, texts in lines]


def _text(value: object) -> str:
    if isinstance(value, datetime.date):
        # Excel makes a date of 3/7/5. Its day, month and year must not pass for counts.
        return f"the date {value:%Y-%m-%d}"
    return "" if value is None else str(value).strip()
