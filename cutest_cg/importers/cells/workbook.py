"""The sheets of an .xlsx workbook. openpyxl is an optional dependency."""

import datetime
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.importers.cells.table import Line, Table, check_size


def is_workbook(path: Path) -> bool:
    if not path.is_file():
        return False  # A pipe can be read only once.
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()
    return False


def tables(path: Path, limit_bytes: int) -> list[Table]:
    try:
        import openpyxl
    except ImportError:
        raise UserError(
            f"{path} is a workbook, and reading one needs openpyxl. "
            "Install it with `pip install 'cutest_cg[xlsx]'`, or save the sheet as CSV."
        ) from None
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit_bytes:
            raise UserError(f"{path} is too large: the limit is {limit_bytes:,} bytes, unpacked.")
    found = []
    try:
        # openpyxl warns of every feature of Excel that it drops, and judges a path by its suffix.
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                if lines := _lines(path, sheet.iter_rows(values_only=True)):
                    found.append(Table(lines, sheet=sheet.title))
    except UserError:
        raise
    except Exception as error:  # A damaged part fails in zip, zlib, XML or openpyxl's own ways.
        raise UserError(f"{path} is a damaged workbook: {error}") from error
    return found


def _lines(path: Path, rows: Iterable[tuple[object, ...]]) -> list[Line]:
    lines: list[Line] = []
    cells = 0
    for number, values in enumerate(rows, 1):
        cells += len(values)
        check_size(path, len(lines), cells)
        if any(texts := [_text(value) for value in values]):
            lines.append(Line(number, texts))
    # A sheet does not store the empty cells at the end of a row.
    width = max((len(line.cells) for line in lines), default=0)
    check_size(path, 0, width * len(lines))
    return [Line(number, texts + [""] * (width - len(texts))) for number, texts in lines]


def _text(value: object) -> str:
    if isinstance(value, datetime.date):
        # Excel makes a date of 3/7/5. Its parts must not pass for figures.
        return f"the date {value:%Y-%m-%d}"
    return "" if value is None else str(value).strip()
