"""The table of all runs."""

import math
from collections.abc import Sequence

from cutest_cg.prose import listed
from cutest_cg.report.analysis.grid import Grid, ProblemKey
from cutest_cg.report.analysis.metrics import (
    GRADIENT_NORM,
    ITERATIONS,
    NF,
    NG,
    TIME,
    Metric,
    by_preference,
    own_figure,
)
from cutest_cg.report.document import (
    ABSENT,
    Cell,
    Column,
    Format,
    Section,
    Table,
    cell,
    one_format,
    rounded,
)
from cutest_cg.report.options import DEFAULTS, ReportOptions
from cutest_cg.results import Row

PROBLEM_COLUMNS = (Column("Problem", "name"), Column("n"))


def problem_cells(problem: ProblemKey) -> list[Cell]:
    return [Cell(problem.name), cell(problem.n)]


def entry(run: Row | None, shown: Sequence[Metric]) -> str:
    """A run as Iter/Nf/Ng/Time or the like, or the cause of its failure."""
    if run is None:
        return "not run"
    if not run.solved:
        return "F" if run.status == "failed" else f"F ({run.status})"
    return "/".join(_figure(metric, run) for metric in shown)


def _figure(metric: Metric, run: Row) -> str:
    value = metric.of(run)
    if value is None:
        return ABSENT
    if metric is GRADIENT_NORM and value >= 1000:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return rounded(value, metric.digits if value < 1 else max(3, metric.digits))


def shown_figures(grid: Grid, options: ReportOptions, show_gradient: bool = False) -> list[Metric]:
    """What a cell holds: the chosen columns, or else the costs and the problems' own figures."""
    runs = (run for runs in grid.runs.values() for run in runs if run)
    own = dict.fromkeys(figure.name for run in runs for figure in run.figures)
    if options.columns:
        return options.shown(own)
    solved = _solved(grid)
    costs = [m for m in (ITERATIONS, NF, NG, TIME) if not solved or _recorded(m, solved)]
    return [*costs, *[GRADIENT_NORM] * show_gradient, *map(own_figure, own)]


def unrecorded_notices(grid: Grid, shown: Sequence[Metric]) -> list[str]:
    solved = _solved(grid)
    empty = listed(metric.name for metric in shown if solved and not _recorded(metric, solved))
    return [f"No solved run records {empty}, so the results have a dash there."] if empty else []


def results_section(
    grid: Grid,
    show_gradient: bool = False,
    title: str = "Results",
    subject: str = "each run",
    *,
    options: ReportOptions = DEFAULTS,
    name: str = "results",
) -> Section:
    solved = _solved(grid)
    order = by_preference(options.cost)
    costs = sorted(options.costs, key=lambda metric: order.index(metric.name))
    ranking = max(costs, key=lambda metric: _recorded(metric, solved))
    shown = shown_figures(grid, options, show_gradient)
    formats = {m: one_format(map(m.of, solved), m.digits, m.scientific) for m in shown}
    marks = dict.fromkeys(grid.incomplete, "‡") | dict.fromkeys(grid.discarded, "†")
    rows = [
        [
            Cell(problem.name + marks.get(problem, "")),
            cell(problem.n),
            *run_cells(runs, ranking, formats),
        ]
        for problem, runs in grid.runs.items()
    ]
    headings = tuple(metric.heading for metric in shown)
    caption = f"{'/'.join(headings)} of {subject}."
    caption += "".join(f" {metric.meaning}" for metric in shown if metric.meaning)
    caption += f" Bold: the best of the row by {ranking.label}. F: failed."
    if grid.discarded:
        caption += " †: discarded from the profiles, as the methods reached different minimizers."
    if "‡" in marks.values():
        caption += " ‡: left out of the profiles, as not every method ran it."
    names = list(grid.methods)
    if TIME in (*shown, ranking):
        names, caption = list(map(grid.timing.label, names)), caption + grid.timing.note
    columns = [*PROBLEM_COLUMNS, *(Column(method, parts=headings) for method in names)]
    return Section(title, [Table(caption, columns, rows, 2, name)] if rows else [])


def _solved(grid: Grid) -> list[Row]:
    return [run for runs in grid.runs.values() for run in runs if run and run.solved]


def _recorded(metric: Metric, runs: Sequence[Row]) -> int:
    return sum(metric.of(run) is not None for run in runs)


def run_cells(
    runs: Sequence[Row | None], ranking: Metric, formats: dict[Metric, Format]
) -> list[Cell]:
    known = (ranking.of(run) if run and run.solved else None for run in runs)
    costs = [math.inf if cost is None else cost for cost in known]
    least, shown = min(costs), list(formats)
    cells = []
    for run, cost in zip(runs, costs, strict=True):
        if run and run.solved:
            parts = tuple(text(metric.of(run)) for metric, text in formats.items())
        else:
            parts = ("F" if run else entry(None, shown),)
        cells.append(Cell(entry(run, shown), cost == least < math.inf, cost, parts))
    return cells
