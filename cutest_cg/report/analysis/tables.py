"""The tables that say what was left out and what made the report."""

from collections import defaultdict
from collections.abc import Iterable

from cutest_cg.importers import references
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.runs import PROBLEM_COLUMNS, problem_cells
from cutest_cg.report.document import (
    Cell,
    Column,
    Section,
    Table,
    cell,
    listed,
)
from cutest_cg.results import Results, Row
from cutest_cg.version import __version__

_LONGEST_MESSAGE = 400
_MOST_MESSAGES = 200


def discarded_section(grid: Grid) -> Section:
    if not any(run and run.f is not None for runs in grid.runs.values() for run in runs):
        return Section("Discarded problems", [])
    tolerance = f"{grid.tolerance:g}".replace("e-0", "e-")
    if not grid.filtered:
        names = listed(map(grid.label, grid.different_minimizers)) or "no problem"
        text = (
            "The same-minimizer filter is off, so no problem is discarded. "
            f"The methods' final f differ by more than {tolerance} (1 + |f|) on {names}."
        )
        return Section("Discarded problems", [text])
    blocks: list[str | Table] = [
        "A problem is discarded from the profiles unless every two methods that solved it have "
        f"|f1 - f2| / (1 + |fi|) ≤ {tolerance} for i = 1 and i = 2."
        + ("" if grid.discarded else " None was discarded.")
    ]
    problems = list(grid.discarded)
    columns = [*PROBLEM_COLUMNS]
    columns += [Column("Least f"), Column("By", "name"), Column("Greatest f"), Column("By", "name")]
    beside_paper = references.is_table2_experiment(grid)
    if beside_paper:
        ours = listed((problem.name for problem in problems), len(problems)) or "none"
        blocks.append(
            f"Discarded here: {ours}. "
            f"Discarded by Li, Feng and Liu: {listed(references.DISCARDED_IN_PAPER)}."
        )
    rows = [[*problem_cells(p), *_extremes(grid.discarded[p])] for p in problems]
    if beside_paper:
        columns.append(Column("In the paper", "name"))
        for problem, row in zip(problems, rows, strict=True):
            row.append(
                Cell("discarded" if problem.name in references.DISCARDED_IN_PAPER else "kept")
            )
    if rows:
        blocks.append(Table("Problems with different minimizers.", columns, rows, 2, "discarded"))
    return Section("Discarded problems", blocks)


def remarks_section(grid: Grid, results: Results) -> Section:
    unavailable = [
        [*problem_cells(problem), Cell(_shortened(reason) or "no reason recorded")]
        for problem, reason in grid.unavailable.items()
    ]
    names = {problem.name for problem in grid.runs}
    notes = {name: note for name, note in results.problem_notes.items() if note and name in names}
    return Section(
        "Remarks",
        [
            table
            for table in (
                Table(
                    "Unavailable problems. They could not be loaded, and count nowhere.",
                    [*PROBLEM_COLUMNS, Column("Reason", "prose")],
                    unavailable,
                    name="unavailable",
                ),
                _pairs("notes", "Notes on problems.", "Problem", "Note", notes),
                _message_table(grid),
            )
            if table.rows
        ],
    )


def provenance_section(grid: Grid, results: Results) -> Section:
    facts = dict(results.provenance)
    labels = " ".join(facts).lower()
    if "stop" not in labels:
        facts["Stop rule"] = results.stop_rule or "not recorded"
    sources = sorted({run.source for runs in grid.runs.values() for run in runs if run} - {""})
    if "source" not in labels:
        facts["Problem source"] = listed(sources) or "not recorded"
    facts["Report written by"] = f"cutest_cg {__version__}"
    parameters = {m: text for m in grid.methods if (text := results.method_parameters.get(m))}
    tables = [
        _pairs("provenance", "What made these results.", "Item", "Value", facts),
        _pairs("parameters", "Parameters of the methods.", "Method", "Parameters", parameters),
    ]
    return Section("Provenance", [table for table in tables if table.rows])


def _message_table(grid: Grid) -> Table:
    """One row for each message, since a broken rule says the same on every problem."""
    senders: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for problem, runs in grid.runs.items():
        for run in runs:
            if run and run.message:
                senders[_shortened(run.message)].append((grid.label(problem), run.method))
    rows = [
        [
            cell(len(runs)),
            *(Cell(listed(dict.fromkeys(names), 6)) for names in zip(*runs, strict=True)),
            Cell(message),
        ]
        for message, runs in senders.items()
    ]
    caption = "Messages of runs."
    if len(rows) > _MOST_MESSAGES:
        caption += f" The first {_MOST_MESSAGES} of {len(rows)}."
    columns = [Column("Runs"), *(Column(t, "prose") for t in ("Problems", "Methods", "Message"))]
    return Table(caption, columns, rows[:_MOST_MESSAGES], name="messages")


def _pairs(name: str, caption: str, key: str, value: str, pairs: dict[str, str]) -> Table:
    rows = [[Cell(item), Cell(text)] for item, text in pairs.items()]
    return Table(caption, [Column(key, "name"), Column(value, "prose")], rows, name=name)


def _extremes(runs: Iterable[Row]) -> list[Cell]:
    reached = [(run.f, run.method) for run in runs if run.f is not None]
    return [
        item
        for f, method in (min(reached), max(reached))
        for item in (Cell(f"{f:.8g}", order=f, parts=(f"{f:.7e}",)), Cell(method))
    ]


def _shortened(message: str) -> str:
    """The start and the end, where a traceback has its cause."""
    half = _LONGEST_MESSAGE // 2
    return message if len(message) <= 2 * half else f"{message[:half]} ... {message[-half:]}"
