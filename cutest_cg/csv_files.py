"""results.csv and the other CSV files: safe in a spreadsheet, and read back unchanged."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeAlias

from cutest_cg.results import CSV_COLUMNS, FurtherColumns, Row

RESULTS_FILE = "results.csv"
REPEATS_FILE = "repeats.csv"
REPEAT_COLUMNS = (*CSV_COLUMNS, "repeat")

Field: TypeAlias = str | float | Decimal | None

# Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def unguarded(text: str) -> str:
    """A cell without the apostrophe that `csv_text` put before it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Field]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([csv_field(value) for value in row] for row in rows)
    return buffer.getvalue()


def rows_csv(rows: Iterable[Row], columns: Sequence[str] = CSV_COLUMNS) -> str:
    """The problems' own values, the account and the counters follow the `columns`."""
    rows = list(rows)
    further = FurtherColumns.of_rows(rows)

    def fields(row: Row) -> list[Field]:
        usual = [_final_value(row) if name == "f" else getattr(row, name) for name in columns]
        return [*usual, *further.values(row)]

    return csv_text(
        [*columns, *(str(csv_field(name)) for name in further.names)], map(fields, rows)
    )


def _final_value(row: Row) -> Decimal | float | None:
    """A rounded f keeps its number of digits, so that it reads back as rounded."""
    if row.f is None or not row.f_error:
        return row.f
    last_place = round(math.log10(2 * row.f_error))
    return Decimal(round(Decimal(repr(row.f)).scaleb(-last_place))).scaleb(last_place)


def csv_field(value: Field) -> Field:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value:e}" if isinstance(value, Decimal) else value
