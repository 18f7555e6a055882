"""The one path from a file of results to rows, with an account of how it was understood."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.formats.files import read_tables
from cutest_cg.importers.formats.table import Line, Table, check_tables, has_figure
from cutest_cg.importers.inference.blocks import Block, find_blocks, names_problems
from cutest_cg.importers.inference.columns import Column, spelt
from cutest_cg.importers.inference.fields import make_sheet
from cutest_cg.importers.inference.outcomes import ALL_OTHERS
from cutest_cg.importers.inference.rows import make_rows, with_own_figures
from cutest_cg.importers.inference.schema import NEEDED, Layout, NoRunsError, find_layout
from cutest_cg.importers.options import NONE, Choices
from cutest_cg.importers.vocabulary import COSTS
from cutest_cg.prose import listed
from cutest_cg.results import CSV_COLUMNS, Row


@dataclass(frozen=True)
class Runs:
    """The rows under one header."""

    rows: list[Row]
    lines: list[int]
    costs: frozenset[str]
    """Those that the table has columns for."""
    account: str
    """Empty for our own files."""
    notices: list[str]


def read_runs(path: Path, method: str, choices: Choices, notices: list[str]) -> list[Runs]:
    """The runs in a file. `method` is for a table that names none.

    A document may hold other tables too. They are named in `notices`, as every guess is.
    """
    tables = read_tables(path)
    if not tables:
        raise UserError(f"{path} is empty. {NEEDED}")
    if any("*:" in table.caption for table in tables):
        tables = [_without_stars(table) for table in tables]
    named = _chosen(tables, choices, path)
    # Beside tables with a column of problems, the others are summaries and the like.
    likely = {name: table for name, table in named.items() if names_problems(table)}
    read: dict[str, list[Runs]] = {}
    refusals = []
    for name, table in (likely or named).items():
        own_name = table.sheet if len(tables) > 1 else ""
        try:
            read[name] = list(_table_runs(path, table, own_name or method, choices))
        except NoRunsError as refusal:
            refusals.append((len(table.lines), refusal))
    if not read:
        raise max(refusals, key=lambda pair: pair[0])[1]
    used = _belonging_together(read, are_sheets=bool(tables[0].sheet))
    found = [runs for name in used for runs in read[name]]
    passed_over = [
        name if table.sheet else f"{name} (line {table.lines[0].number})"
        for name, table in named.items()
        if name not in used
    ]
    notices += dict.fromkeys(notice for runs in found for notice in runs.notices)
    if passed_over:
        notices.append(
            f"{path.name}: tables not used: {listed(passed_over)}. Choose one with --read table=..."
        )
    return found


def _without_stars(table: Table) -> Table:
    """A star that a caption explains is a footnote's mark, and no part of a name such as PRP*."""
    lines = [
        Line(number, [cell if has_figure(cell) else cell.rstrip("*") or cell for cell in cells])
        for number, cells in table.lines
    ]
    return replace(table, lines=lines)


def _chosen(tables: Sequence[Table], choices: Choices, path: Path) -> dict[str, Table]:
    named = {table.sheet or str(number): table for number, table in enumerate(tables, 1)}
    if not choices.table:
        return named
    for number, (name, table) in enumerate(named.items(), 1):
        if choices.table.casefold() in (name.casefold(), str(number)):
            return {name: table}
    raise unknown_name(f"table in {path}", choices.table, named)


def _belonging_together(read: dict[str, list[Runs]], are_sheets: bool) -> list[str]:
    """The first table with most costs, and those with new runs or with new costs of its runs."""
    costs = {name: own[0].costs for name, own in read.items()}
    leader = max(read, key=lambda name: len(costs[name]))
    used: set[str] = set()
    seen: dict[tuple[str, int | None, str], frozenset[str]] = {}
    for name in sorted(read, key=lambda name: name != leader):
        keys = [(row.problem, row.n, row.method) for runs in read[name] for row in runs.rows]
        shared = [seen[key] for key in keys if key in seen]
        if 2 * len(shared) > len(keys):
            belongs = all(map(costs[name].isdisjoint, shared))
        else:
            belongs = costs[name] == costs[leader] or are_sheets
        if belongs:
            used.add(name)
            seen |= {key: seen.get(key, frozenset()) | costs[name] for key in keys}
    return [name for name in read if name in used]


def _table_runs(path: Path, table: Table, name: str, choices: Choices) -> Iterator[Runs]:
    sheet_name = f", sheet {table.sheet}" if table.sheet else ""
    origin, short = f"{path}{sheet_name}", f"{path.name}{sheet_name}"
    if table.successes and not choices.success:
        choices = replace(choices, success=table.successes, failure=(ALL_OTHERS,))
    chosen = choices.columns.get("method", NONE)
    method = chosen if chosen.lower() != NONE else table.method or name
    skipped: list[Line] = []
    blocks = [block for block in find_blocks(table, choices.header, skipped) if block.rows]
    check_tables(origin, len(blocks))
    if not blocks:
        raise NoRunsError(f"{origin} has no rows of results under a header. {NEEDED}")
    for block in blocks:
        layout = find_layout(block, choices, origin, name)
        sheet = make_sheet(block, layout, choices, origin, method, skipped)
        if not sheet.lines:
            raise NoRunsError(f"{origin} has a header but no rows of results.")
        rows, statuses = make_rows(sheet, choices)
        unused = layout.unused
        if _is_ours(block):
            rows, unused = with_own_figures(rows, sheet.lines, block, unused)
        notes = [f"columns not used: {listed(unused)}."] if unused else []
        notes += [*layout.guesses, *sheet.notes]
        if skipped and block is blocks[-1]:
            lines = (f"{line.number} ('{line.text[:30]}')" for line in sorted(skipped))
            notes.append(f"lines skipped, as they are not runs: {listed(lines, 5)}.")
        account = (
            "" if _is_ours(block) else f"{short}: {_account(layout, method)}. Runs: {statuses}."
        )
        costs = frozenset(COSTS).intersection(sheet.columns)
        yield Runs(rows, sheet.lines, costs, account, [f"{short}: {note}" for note in notes])


def _is_ours(block: Block) -> bool:
    return block.headings[: len(CSV_COLUMNS)] == [(name,) for name in CSV_COLUMNS]


def _account(layout: Layout, method: str) -> str:
    def described(column: Column) -> str:
        name = spelt(column.fields)
        return name if column.title.lower() == name else f"{name} from '{column.title}'"

    if not layout.labels:
        columns = sorted(layout.columns, key=lambda column: column.index)
        whose = "" if layout.column_of("method") else f"the method {method}, with "
        return whose + ", ".join(map(described, columns))
    by_content: dict[str, list[str]] = {}
    for label, group in layout.groups.items():
        by_content.setdefault(", ".join(spelt(c.fields) for c in group), []).append(label)
    groups = (
        f"{content} for the {layout.labels}s {listed(own)}" for content, own in by_content.items()
    )
    return "; ".join([", ".join(map(described, layout.shared)), *groups])
