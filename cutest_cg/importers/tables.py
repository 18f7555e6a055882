"""The one path from a file of results to rows, with a description of how it was read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.formats.files import read_tables
from cutest_cg.importers.formats.table import SourceLine, SourceTable, check_tables, has_number
from cutest_cg.importers.inference.blocks import find_blocks, names_problems
from cutest_cg.importers.inference.columns import SourceColumn, slashed
from cutest_cg.importers.inference.fields import extract_fields
from cutest_cg.importers.inference.outcomes import ALL_OTHERS
from cutest_cg.importers.inference.rows import make_rows
from cutest_cg.importers.inference.schema import NEEDED, NoRunsError, Schema, infer_schema
from cutest_cg.importers.options import NONE, ReadOptions
from cutest_cg.importers.own_columns import is_ours, with_own_columns, without_account
from cutest_cg.importers.vocabulary import COSTS
from cutest_cg.manifest import with_manifest
from cutest_cg.prose import listed
from cutest_cg.results import Results


@dataclass(frozen=True)
class Batch:
    """The rows under one header of a file, or those of a run folder."""

    path: Path
    results: Results
    lines: Sequence[int] = ()
    """Each row's line. A run folder has none."""
    costs: frozenset[str] = frozenset(COSTS)
    """Those that it has columns for."""
    description: str = ""
    """How another program's table was read."""
    notices: Sequence[str] = ()

    def place(self, index: int) -> str:
        return f"{self.path}, line {self.lines[index]}" if self.lines else str(self.path)


def read_runs(path: Path, method: str, options: ReadOptions, notices: list[str]) -> list[Batch]:
    """The runs in a file. `method` is for a table that names none.

    A document may hold other tables too. They are named in `notices`, as every guess is.
    """
    tables = read_tables(path)
    if not tables:
        raise UserError(f"{path} is empty. {NEEDED}")
    if any("*:" in table.caption for table in tables):
        tables = list(map(_without_stars, tables))
    named = _chosen(tables, options, path)
    read = _readable(path, named, method, options, is_alone=len(tables) == 1)
    used = _belonging_together(read, are_sheets=bool(tables[0].sheet))
    found = [batch for name in used for batch in read[name]]
    notices += dict.fromkeys(notice for batch in found for notice in batch.notices)
    others = [(name, table) for name, table in named.items() if name not in used]
    if unused := listed(t.sheet or f"{name} (line {t.lines[0].number})" for name, t in others):
        notices.append(f"{path.name}: tables not used: {unused}. Choose one with --read table=...")
    return found


def _readable(
    path: Path, tables: dict[str, SourceTable], method: str, options: ReadOptions, is_alone: bool
) -> dict[str, list[Batch]]:
    """The runs of each table that has some. If none has, the longest one's refusal is raised."""
    # Beside tables with a column of problems, the others are summaries and the like.
    likely = {name: table for name, table in tables.items() if names_problems(table)}
    read, refusals = {}, []
    for name, table in (likely or tables).items():
        try:
            own_name = table.sheet if table.sheet and not is_alone else method
            read[name] = list(_table_runs(path, table, own_name, options))
        except NoRunsError as refusal:
            refusals.append((len(table.lines), refusal))
    if not read:
        raise max(refusals, key=lambda pair: pair[0])[1]
    return read


def _without_stars(table: SourceTable) -> SourceTable:
    """A star that a caption explains is a footnote's mark, and no part of a name such as PRP*."""
    lines = [
        SourceLine(
            number, [cell if has_number(cell) else cell.rstrip("*") or cell for cell in cells]
        )
        for number, cells in table.lines
    ]
    return replace(table, lines=lines)


def _chosen(
    tables: Sequence[SourceTable], options: ReadOptions, path: Path
) -> dict[str, SourceTable]:
    named = {table.sheet or str(number): table for number, table in enumerate(tables, 1)}
    if not options.table:
        return named
    for number, (name, table) in enumerate(named.items(), 1):
        if options.table.casefold() in (name.casefold(), str(number)):
            return {name: table}
    raise unknown_name(f"table in {path}", options.table, named)


def _belonging_together(read: dict[str, list[Batch]], are_sheets: bool) -> list[str]:
    """The first table with most costs, and those with new runs or with new costs of its runs."""
    costs = {name: own[0].costs for name, own in read.items()}
    leader = max(read, key=lambda name: len(costs[name]))
    used: set[str] = set()
    seen: dict[tuple[str, int | None, str], frozenset[str]] = {}
    for name in sorted(read, key=lambda name: name != leader):
        keys = [row.key[:3] for batch in read[name] for row in batch.results.rows]
        shared = [seen[key] for key in keys if key in seen]
        if 2 * len(shared) > len(keys):
            belongs = all(map(costs[name].isdisjoint, shared))
        else:
            belongs = costs[name] == costs[leader] or are_sheets
        if belongs:
            used.add(name)
            seen |= {key: seen.get(key, frozenset()) | costs[name] for key in keys}
    return [name for name in read if name in used]


def _table_runs(path: Path, table: SourceTable, name: str, options: ReadOptions) -> Iterator[Batch]:
    sheet = f", sheet {table.sheet}" if table.sheet else ""
    origin, short = f"{path}{sheet}", f"{path.name}{sheet}"
    if table.successes and not options.success:
        options = replace(options, success=table.successes, failure=(ALL_OTHERS,))
    chosen = options.columns.get("method", NONE)
    method = chosen if chosen.lower() != NONE else table.method or name
    skipped: list[SourceLine] = []
    blocks = [block for block in find_blocks(table, options.header, skipped) if block.rows]
    check_tables(origin, len(blocks))
    if not blocks:
        raise NoRunsError(f"{origin} has no rows of results under a header. {NEEDED}")
    for block in blocks:
        inferred, account = without_account(block, options) if is_ours(block) else (block, [])
        schema = replace(infer_schema(inferred, options, origin, name), method=method)
        runs = extract_fields(inferred, schema, options, origin, skipped)
        if not runs.lines:
            raise NoRunsError(f"{origin} has a header but no rows of results.")
        rows, statuses = make_rows(runs, options)
        description = f"{short}: {_description(schema)}. Runs: {statuses}."
        unused = schema.unused + account
        if is_ours(block):
            description, (rows, unused) = "", with_own_columns(rows, runs.lines, block, unused)
        notes = _notes(unused, schema.guesses + runs.notes, skipped if block is blocks[-1] else [])
        costs = frozenset(COSTS).intersection(runs.columns)
        results = with_manifest(Results(tuple(rows)), path)
        yield Batch(path, results, runs.lines, costs, description, [f"{short}: {n}" for n in notes])


def _notes(unused: list[str], guesses: list[str], skipped: list[SourceLine]) -> Iterator[str]:
    if unused:
        yield f"columns not used: {listed(unused)}."
    yield from guesses
    if lines := listed((f"{line.number} ('{line.text[:30]}')" for line in sorted(skipped)), 5):
        yield f"lines skipped, as they are not runs: {lines}."


def _description(schema: Schema) -> str:
    def described(column: SourceColumn) -> str:
        name = slashed(column.fields)
        return name if column.title.lower() == name else f"{name} from '{column.title}'"

    if not schema.group_field:
        columns = sorted(schema.columns, key=lambda column: column.index)
        whose = "" if schema.column_of("method") else f"the method {schema.method}, with "
        return whose + ", ".join(map(described, columns))
    by_content: dict[str, list[str]] = {}
    for label, group in schema.groups.items():
        by_content.setdefault(", ".join(slashed(c.fields) for c in group), []).append(label)
    groups = (f"{c} for the {schema.group_field}s {listed(own)}" for c, own in by_content.items())
    return "; ".join([", ".join(map(described, schema.keys)), *groups])
