"""A table as a file holds it."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from cutest_cg.errors import UserError

MAX_LINES = 200_000
MAX_CELLS = 4_000_000
MAX_COLUMNS = 2_000
MAX_TABLES = 1_000
MAX_LINE_LENGTH = 100_000

SPACES = " "
"""The delimiter of a table whose empty cells leave no trace."""

_NUMBER = r"[<>~+\u2212-]?\s?[.,]?\d[\d.,'\u2019\s]*([ed][+\u2212-]?\d+|[x\xd7*]\s?10\^\S+)?"
_NUMBER_CELL = re.compile(rf"{_NUMBER}\s?([mu\xb5]?s)?[*†‡%]?", re.IGNORECASE)


class SourceLine(NamedTuple):
    number: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class SourceTable:
    """Lines of trimmed, plain cells, with any titles, headers and notes among them."""

    lines: list[SourceLine]
    delimiter: str = ""
    caption: str = ""
    sheet: str = ""
    method: str = ""
    """The method that the file itself names."""
    successes: tuple[str, ...] = ()
    """The statuses that the file itself declares to be the only successes."""


def has_number(cell: str) -> bool:
    """Whether a cell holds a number, alone or among others as in 31/77/0.01."""
    if cell.isdigit():
        return True
    return len(cell) < 200 and any(_NUMBER_CELL.fullmatch(part.strip()) for part in cell.split("/"))


def error_at(origin: object, line: int, cause: str) -> UserError:
    return UserError(f"{origin}, line {line}: {cause}")


def check_size(origin: object, lines: int, cells: int) -> None:
    if lines > MAX_LINES or cells > MAX_CELLS:
        raise UserError(
            f"{origin} is too large for a report: the limit is {MAX_LINES:,} lines and "
            f"{MAX_CELLS:,} cells. Keep the runs and the columns that you want to compare."
        )


def check_tables(origin: object, count: int) -> None:
    if count > MAX_TABLES:
        raise UserError(f"{origin} has {count:,} tables, and the limit is {MAX_TABLES:,}.")


def padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))
