"""Cells between commas, semicolons, tabs, bars, ampersands or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from cutest_cg.importers.formats.table import (
    SPACES,
    SourceLine,
    SourceTable,
    check_size,
    error_at,
    has_number,
)
from cutest_cg.importers.vocabulary import fields_of

_MARKS = ",;\t|&"
_GAPS = "  "
"""Two spaces or more, which lets a name have several words."""
_SAMPLE_LINES = 80
_LONGEST_LINE = 20_000
_BARS = str.maketrans("│┃║", "|||")
# Spaces within "31 / 77", "time (s)" and quotation marks do not end a cell.
_WORD = re.compile(r'"([^"]*)"|((?:[^\s/]|/ ?| /)+(?: [(\[][^()\[\]]*[)\]](?!\S))?)')
_CONTENT = re.compile(r"[^\W_]")


def table(path: Path, text: str) -> SourceTable:
    texts = text.translate(_BARS).split("\n") if "│" in text or "┃" in text else text.split("\n")
    sample = [line[:_LONGEST_LINE] for line in texts if _CONTENT.search(line)][:_SAMPLE_LINES]
    delimiter = max((*_MARKS, SPACES, _GAPS), key=lambda mark: _fitness(sample, mark))
    if delimiter == "\t" and _is_aligned_by_tabs(sample):
        texts = [re.sub(r"\t+", "\t", line.strip()) for line in texts]
    if delimiter in _MARKS:
        lines = _records(path, texts, delimiter)
    else:
        check_size(path, 0, sum(len(line.split(None, _LONGEST_LINE)) for line in texts))
        lines = (SourceLine(n, _cells(line, delimiter)) for n, line in enumerate(texts, 1))
    return SourceTable(
        [line for line in lines if any(map(_CONTENT.search, line.cells))], delimiter[0]
    )


def _is_aligned_by_tabs(sample: Sequence[str]) -> bool:
    """Whether lines differ in their number of tabs, and not in that of their cells."""
    lines = [line.rstrip().split("\t") for line in sample if "\t" in line.strip()]
    filled = {sum(bool(cell.strip()) for cell in cells) for cells in lines}
    return len(filled) == 1 and any(len(cells) != len(lines[0]) for cells in lines)


def _words(line: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(line)]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return _words(line)
    if delimiter == _GAPS:
        return re.split(r"\s{2,}|\t", line.strip())
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _fitness(sample: Sequence[str], delimiter: str) -> tuple[bool, int, int]:
    """Whether a mark gives a header and rows, how many fields it finds and how many rows fit."""
    lines = [[cell.strip() for cell in _cells(line, delimiter)] for line in sample]
    named = [_named(cells) for cells in lines]
    most = max(named, default=0)
    is_mark = delimiter in _MARKS
    if most:
        header, *rows = lines[named.index(most) :]
        width = len(header) - (header[0] in ("#", "%"))
        fitting = sum(len(row) > 1 if is_mark else len(row) in (width, len(header)) for row in rows)
    else:
        widths = Counter(len(row) for row in lines if any(map(has_number, row[1:])))
        fitting = max(widths.values(), default=0)
    # Splitting at spaces finds names in any title, so it only comes second.
    is_table = is_mark and fitting > 0 and (most > 1 or 2 * fitting >= len(lines) - 5)
    return is_table, most if is_mark else min(most, 1), fitting


def _named(cells: Sequence[str]) -> int:
    fields = {name for cell in cells for name in fields_of(cell)}
    is_header = "problem" in fields or (len(fields) > 1 and not any(map(has_number, cells)))
    return len(fields) if len(cells) > 1 and is_header else 0


def _records(path: Path, texts: Sequence[str], delimiter: str) -> Iterator[SourceLine]:
    # A comment may hold a lone quotation mark.
    tame = (t.replace('"', "") if _is_odd_comment(t) else t for t in texts)
    reader = csv.reader((text + "\n" for text in tame), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            following = reader.line_num + 1
            # A stray quotation mark swallows whole rows, delimiters and all.
            if following > line + 1 and any(
                "\n" in cell and cell.rstrip().rpartition("\n")[2].count(delimiter) >= 2
                for cell in cells
            ):
                raise error_at(path, line, "a quotation mark is not closed.")
            yield SourceLine(line, [cell.strip() for cell in cells])
            line = following
    except csv.Error as error:
        raise error_at(path, line, f"{error}. Is a quotation mark not closed?") from error


def _is_odd_comment(text: str) -> bool:
    return text.startswith(("#", "%")) and text.count('"') % 2 == 1
