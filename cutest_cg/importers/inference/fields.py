"""The text of each field of each run, whichever way the table was laid out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from cutest_cg.csv_files import unguarded
from cutest_cg.errors import UserError
from cutest_cg.importers.formats.table import (
    SPACES,
    SourceLine,
    check_size,
    error_at,
    has_number,
    padded,
)
from cutest_cg.importers.inference.blocks import COMMENT, Block
from cutest_cg.importers.inference.columns import SourceColumn, slashed
from cutest_cg.importers.inference.schema import Schema
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.vocabulary import (
    KEYS,
    SECONDS_IN,
    UNSOLVED,
    cause_in,
    is_placeholder,
    means_solved,
    stored_as,
)
from cutest_cg.prose import counted, listed

CAUSE = "cause"
"""The field for the status that a mark in place of a run's values gives."""

_TOTAL = re.compile(
    r"(?i)((grand|sub|shifted|geometric|geo|geom|arithmetic|number of|no\. of|problems)\.?[ _-]?)*"
    r"(totals?|sum|summe|mean|average|avg|median|overall|wins|solved|failures|failed|success rate)"
    r"( (time|cpu|iter\w*|solved|evaluations|\(.*\)))?\s*[.:]?"
)
_WITH_SIZE = re.compile(r"(?i)(.*?[^\s,])\s*(?:[/:]\s*|[(,]\s*(?:n\s*=\s*)?)(\d+)\)?")
_NOT_RUN = ("not run", "not tested", "skipped")


@dataclass
class RunFields:
    """A column of text for each field, with an entry for each run, and each run's line."""

    origin: str
    delimiter: str
    columns: dict[str, list[str]]
    lines: list[int] = field(default_factory=list)
    short: set[int] = field(default_factory=set)
    """The runs whose row had too few cells."""
    notes: list[str] = field(default_factory=list)

    def append(self, run: dict[str, str], line: int, is_short: bool) -> None:
        if is_short:
            self.short.add(len(self.lines))
        for name, texts in self.columns.items():
            texts.append(run.get(name, ""))
        self.lines.append(line)

    def error(self, index: int, cause: str) -> UserError:
        return error_at(self.origin, self.lines[index], cause)

    def texts(self, name: str) -> list[str]:
        """Empty ones for a field that the table lacks."""
        return list(map(unguarded, self.columns.get(name) or [""] * len(self.lines)))


def extract_fields(
    block: Block, schema: Schema, options: ReadOptions, origin: str, skipped: list[SourceLine]
) -> RunFields:
    """Totals and comments go to `skipped`."""
    check_size(origin, len(block.rows) * len(schema.groups), 0)
    stored = chain(*(stored_as(name) for c in schema.columns for name in filter(None, c.fields)))
    runs = RunFields(origin, block.delimiter, {name: [] for name in (*KEYS, CAUSE, *stored)})
    blank = []
    for line, keys, is_short in _keyed_rows(block, schema, runs, skipped):
        for label, group in schema.groups.items():
            run = keys | _values(line, group, options, bool(schema.group_field), origin)
            if schema.group_field:
                run[schema.group_field] = label
                if run.get(CAUSE, "").lower() in _NOT_RUN:
                    continue
                if options.blank != "failed" and not any(line.cells[c.index] for c in group):
                    blank.append(f"{run['method']} on {run['problem']}")
                    continue
            runs.append(run, line.number, is_short)
    if blank and not options.blank:
        runs.notes.append(
            f"{counted(len(blank), 'empty cell')} taken for runs that were not made "
            f"({listed(blank, 3)}). If they are failures, give --read blank=failed."
        )
    return runs


def _keyed_rows(
    block: Block, schema: Schema, runs: RunFields, skipped: list[SourceLine]
) -> Iterator[tuple[SourceLine, dict[str, str], bool]]:
    """Each row of runs at its full width, its problem, n and method, and whether it was short."""
    titled = [index for index, heading in enumerate(block.headings) if heading]
    width = 1 + max(titled or [column.index for column in schema.columns])
    above: dict[str, str] = {}
    continued = []
    for line in block.rows:
        cells = padded(line.cells, width)
        keys = {"method": schema.method} | _keys(cells, schema)
        if _is_remark(keys, cells, schema):
            skipped.append(line)
            continue
        _check_width(line, width, block, bool(schema.group_field), runs.origin)
        if above and keys.get("problem") == "" and (keys.get("n") or not schema.group_field):
            keys = above | {name: text for name, text in keys.items() if text}
            continued.append(str(line.number))
        above = keys | {"method": ""}
        yield SourceLine(line.number, cells), keys, len(line.cells) < width
    if continued:
        runs.notes.append(
            f"a row without a problem continues the one above: line {listed(continued)}."
        )


def _keys(cells: Sequence[str], schema: Schema) -> dict[str, str]:
    keys: dict[str, str] = {}
    for column in schema.keys:
        parts = cells[column.index].rsplit("/", len(column.fields) - 1)
        keys |= zip(column.fields, map(str.strip, parts), strict=False)
    if "problem" in keys:
        keys["problem"] = keys["problem"].rstrip("†‡ ")
        if "n" not in keys and (sized := _WITH_SIZE.fullmatch(keys["problem"][:200])):
            keys["problem"], keys["n"] = sized.groups()
    return keys


def _is_remark(keys: dict[str, str], cells: Sequence[str], schema: Schema) -> bool:
    name = keys.get("problem") or next(filter(None, cells))
    if not (_TOTAL.fullmatch(name[:80]) or COMMENT.match(name)):
        return False
    # A user's problem may be called SUM. Our own rows say where it comes from.
    return not ((source := schema.column_of("source")) and cells[source.index])


def _check_width(line: SourceLine, width: int, block: Block, is_wide: bool, origin: str) -> None:
    if any(line.cells[max(width, len(block.headings)) :]):
        cause = f"{len(line.cells)} fields, but the header has {width}."
        if block.delimiter in (*",;", SPACES):
            cause += f" Quote any name or number that contains {block.delimiter!r}."
        raise error_at(origin, line.number, cause)
    if is_wide and len(line.cells) < width:
        cause = "the row has fewer fields than the header, so they may have shifted."
        raise error_at(origin, line.number, cause)


def _values(
    line: SourceLine, group: list[SourceColumn], options: ReadOptions, is_wide: bool, origin: str
) -> dict[str, str]:
    """The texts of one run. A table `is_wide` if a row has a run for each of several groups."""
    run: dict[str, str] = {}
    for column in group:
        cell = line.cells[column.index]
        is_compound = len(column.fields) > 1 or (is_wide and column.has_cost)
        is_marked = is_compound and (cell in options.failure or (cell and is_placeholder(cell)))
        if not (is_marked and column.has_cost):
            texts = _split(cell, column, origin, line.number) if is_compound else [cell]
        elif len(group) > 1 and cause_in(cell) == "failed":
            # A dash among a method's other values only says that this one is not known.
            texts = [cell] * len(column.fields)
        else:
            run[CAUSE] = cause_in(cell)
            continue
        for name, text in zip(column.fields, texts, strict=True):
            run |= dict.fromkeys(stored_as(name), _stored_text(name, text))
    return run


def _stored_text(name: str, text: str) -> str:
    """A time gains the unit of its heading, and a column `failed` is inverted."""
    if name in SECONDS_IN and text[-1:].isdigit():
        return f"{text} {name}"
    if name == UNSOLVED and (failed := means_solved(text)) is not None:
        return str(not failed).lower()
    return text


def _split(cell: str, column: SourceColumn, origin: str, line: int) -> list[str]:
    parts = [part.strip() for part in cell.split("/")] if cell else [""] * len(column.fields)
    if len(parts) == len(column.fields) and (not cell or has_number(cell)):
        return parts
    remedy = "what a cell holds with --read cell=..."
    if not has_number(cell):
        remedy = f"--read failure='{cell[:40]}' if it marks a failure."
    cause = f"'{cell[:40]}' under '{column.title}' is not {slashed(column.fields)}."
    raise error_at(origin, line, f"{cause} Give {remedy}")
