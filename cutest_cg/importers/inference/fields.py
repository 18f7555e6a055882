"""The text of each field of each run, whichever way the table was laid out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from cutest_cg.errors import UserError
from cutest_cg.importers.formats.table import SPACES, Line, check_size, error_at, has_figure
from cutest_cg.importers.inference.blocks import COMMENT, Block
from cutest_cg.importers.inference.columns import Column, spelt
from cutest_cg.importers.inference.schema import Layout
from cutest_cg.importers.options import Choices
from cutest_cg.importers.vocabulary import (
    SECONDS_IN,
    UNSOLVED,
    cause_in,
    is_mark,
    meaning,
    stored_as,
)
from cutest_cg.prose import counted, listed

CAUSE = "cause"
"""The field for the status that a mark in place of a run's figures gives."""

_TOTAL = re.compile(
    r"(?i)((grand|sub|shifted|geometric|geo|geom|arithmetic|number of|no\. of|problems)\.?[ _-]?)*"
    r"(totals?|sum|summe|mean|average|avg|median|overall|wins|solved|failures|failed|success rate)"
    r"( (time|cpu|iter\w*|solved|evaluations|\(.*\)))?\s*[.:]?"
)
_WITH_SIZE = re.compile(r"(?i)(.*?[^\s,])\s*(?:[/:]\s*|[(,]\s*(?:n\s*=\s*)?)(\d+)\)?")
_NOT_RUN = ("not run", "not tested", "skipped")


@dataclass
class Sheet:
    """A column of text for each field, with an entry for each run, and each run's line."""

    origin: str
    delimiter: str
    columns: dict[str, list[str]]
    lines: list[int] = field(default_factory=list)
    short: set[int] = field(default_factory=set)
    """The runs whose row had too few cells."""
    notes: list[str] = field(default_factory=list)

    def error(self, index: int, cause: str) -> UserError:
        return error_at(self.origin, self.lines[index], cause)

    def texts(self, name: str) -> list[str]:
        return self.columns.get(name) or [""] * len(self.lines)


def make_sheet(
    block: Block, layout: Layout, choices: Choices, origin: str, method: str, skipped: list[Line]
) -> Sheet:
    """`method` is that of a table that names none. Totals and comments go to `skipped`."""
    check_size(origin, len(block.rows) * len(layout.groups), 0)
    names = {name for column in layout.columns for name in column.fields if name}
    names = {"problem", "n", "method", CAUSE, *(n for name in names for n in stored_as(name))}
    sheet = Sheet(origin, block.delimiter, {name: [] for name in names})
    titled = [index + 1 for index, heading in enumerate(block.headings) if heading]
    width = max(titled or [column.index + 1 for column in layout.columns])
    above: dict[str, str] = {}
    continued, blank = [], []
    for line in block.rows:
        cells = line.cells + [""] * (width - len(line.cells))
        try:
            keys = {"method": method} | _keys(cells, layout)
            if _is_remark(keys, cells, layout):
                skipped.append(line)
                continue
            _check_width(line, width, block, bool(layout.labels))
            if above and not keys.get("problem", True) and (keys.get("n") or not layout.labels):
                keys = above | {name: text for name, text in keys.items() if text}
                continued.append(str(line.number))
            above = {name: text for name, text in keys.items() if name != "method"}
            for label, group in layout.groups.items():
                run = keys | _figures(cells, group, choices, bool(layout.labels))
                if layout.labels:
                    run[layout.labels] = label
                    if run.get(CAUSE, "").lower() in _NOT_RUN:
                        continue
                    if choices.blank != "failed" and not any(cells[c.index] for c in group):
                        blank.append(f"{run['method']} on {run['problem']}")
                        continue
                elif len(line.cells) < width:
                    sheet.short.add(len(sheet.lines))
                for name, texts in sheet.columns.items():
                    texts.append(run.get(name, ""))
                sheet.lines.append(line.number)
        except UserError as error:
            raise error_at(origin, line.number, str(error)) from None
    if continued:
        sheet.notes.append(
            f"a row without a problem continues the one above: line {listed(continued)}."
        )
    if blank and not choices.blank:
        sheet.notes.append(
            f"{counted(len(blank), 'empty cell')} taken for runs that were not made "
            f"({listed(blank, 3)}). If they are failures, give --read blank=failed."
        )
    return sheet


def _keys(cells: Sequence[str], layout: Layout) -> dict[str, str]:
    keys: dict[str, str] = {}
    for column in layout.shared:
        parts = cells[column.index].rsplit("/", len(column.fields) - 1)
        keys |= zip(column.fields, map(str.strip, parts), strict=False)
    if "problem" in keys:
        keys["problem"] = keys["problem"].rstrip("†‡ ")
        if "n" not in keys and (sized := _WITH_SIZE.fullmatch(keys["problem"][:200])):
            keys["problem"], keys["n"] = sized.groups()
    return keys


def _is_remark(keys: dict[str, str], cells: Sequence[str], layout: Layout) -> bool:
    name = keys.get("problem") or next(filter(None, cells))
    if not (_TOTAL.fullmatch(name[:80]) or COMMENT.match(name)):
        return False
    # A user's problem may be called SUM. Our own rows say where it comes from.
    return not ((source := layout.column_of("source")) and cells[source.index])


def _check_width(line: Line, width: int, block: Block, has_several_runs: bool) -> None:
    if any(line.cells[max(width, len(block.headings)) :]):
        remedy = f"Quote any name or number that contains {block.delimiter!r}."
        raise UserError(
            f"{len(line.cells)} fields, but the header has {width}. "
            f"{remedy if block.delimiter in (*',;', SPACES) else ''}".rstrip()
        )
    if has_several_runs and len(line.cells) < width:
        raise UserError("the row has fewer fields than the header, so they may have shifted.")


def _figures(
    cells: Sequence[str], columns: Sequence[Column], choices: Choices, is_group: bool
) -> dict[str, str]:
    run: dict[str, str] = {}
    for column in columns:
        cell = cells[column.index]
        parts = [cell]
        if column.has_cost and (is_group or len(column.fields) > 1):
            if cell in choices.failure or (cell and is_mark(cell)):
                # A dash among a method's other figures only says that this one is not known.
                if len(columns) == 1 or cause_in(cell) != "failed":
                    run[CAUSE] = cause_in(cell)
                    continue
                parts = [cell] * len(column.fields)
            else:
                parts = _parts(cell, column)
        elif len(column.fields) > 1:
            parts = _parts(cell, column)
        for name, part in zip(column.fields, parts, strict=True):
            if name in SECONDS_IN and part[-1:].isdigit():
                part = f"{part} {name}"
            elif name == UNSOLVED and (failed := meaning(part)) is not None:
                part = str(not failed).lower()
            for stored in stored_as(name):
                run[stored] = part
    return run


def _parts(cell: str, column: Column) -> list[str]:
    parts = [part.strip() for part in cell.split("/")] if cell else [""] * len(column.fields)
    if len(parts) == len(column.fields) and (not cell or has_figure(cell)):
        return parts
    remedy = "what a cell holds with --read cell=..."
    if not has_figure(cell):
        remedy = f"--read failure='{cell[:40]}' if it marks a failure."
    raise UserError(
        f"'{cell[:40]}' under '{column.title}' is not {spelt(column.fields)}. Give {remedy}"
    )
