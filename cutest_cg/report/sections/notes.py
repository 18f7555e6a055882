"""The tables that say what was left out and what made the report."""

from collections import defaultdict
from collections.abc import Iterable

from cutest_cg.importers.references import DISCARDED_IN_PAPER, TABLE2_METHODS, paper_problem_names
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.document import Cell, Column, Section, Table, cell
from cutest_cg.report.rendering.latex_text import latin
from cutest_cg.report.rendering.spelling import tidy
from cutest_cg.report.sections.results_table import PROBLEM_COLUMNS, problem_cells
from cutest_cg.results import Results, Row
from cutest_cg.store.provenance import INCOMPLETE, MIXED_TIMES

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
    beside_paper = _is_table2_experiment(grid)
    if beside_paper:
        ours = listed((problem.name for problem in problems), len(problems)) or "none"
        blocks.append(
            f"Discarded here: {ours}. Discarded by Li, Feng and Liu: {listed(DISCARDED_IN_PAPER)}."
        )
    rows = [[*problem_cells(p), *_extremes(grid.discarded[p])] for p in problems]
    if beside_paper:
        columns.append(Column("In the paper", "name"))
        for problem, row in zip(problems, rows, strict=True):
            row.append(Cell("discarded" if problem.name in DISCARDED_IN_PAPER else "kept"))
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
                key_value_table("notes", "Notes on problems.", "Problem", "Note", notes),
                _message_table(grid),
            )
            if table.rows
        ],
    )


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


def key_value_table(name: str, caption: str, key: str, value: str, pairs: dict[str, str]) -> Table:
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


def caveats(grid: Grid, results: Results) -> list[str]:
    """What a reader must know before trusting the figures."""
    notices = []
    if "himmelblau" in results.stop_rule:
        notices.append(
            "The Himmelblau rule also stops when f hardly changes, which can be far from a "
            "stationary point. The column gnorm gives each solved run's gradient norm."
        )
    without_f = [m for m in grid.methods if any(r.solved and r.f is None for r in grid.runs_of(m))]
    if without_f and grid.filtered:
        notices.append(
            f"No f is recorded for solved runs of {listed(without_f)}, so the same-minimizer "
            "filter cannot check them."
        )
    if grid.incomplete:
        notices.append(
            f"The profiles leave out {counted(len(grid.incomplete), 'problem')} that not every "
            f"method ran: {listed(map(grid.label, grid.incomplete))}. A missing run does not count "
            "as a failure."
        )
    if not grid.compared:
        notices.append("No profiles: no problem is left on which to compare the methods.")
    notices += [*grid.timing.notices, *_spelling_notices(grid)]
    facts = results.provenance
    return notices + [facts[label] for label in (INCOMPLETE, MIXED_TIMES) if label in facts]


def _spelling_notices(grid: Grid) -> list[str]:
    names = dict.fromkeys([*grid.methods, *(problem.name for problem in grid.runs)])
    changed = [f"{name} ({latin(name)})" for name in names if latin(name) != tidy(name)]
    notice = (
        "Where the font of LaTeX or of a figure lacks their letters, these names are spelt in "
        f"Latin ones: {listed(changed)}."
    )
    return [notice] if changed else []


def _is_table2_experiment(grid: Grid) -> bool:
    """Whether these are Table 2's four methods on its 159 problems."""
    names = {problem.name for problem in (*grid.runs, *grid.unavailable)}
    return set(grid.methods) == set(TABLE2_METHODS) and names == paper_problem_names()
