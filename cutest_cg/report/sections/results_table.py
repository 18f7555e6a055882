"""The table of all runs."""

import math
from collections.abc import Collection, Iterator, Sequence

from cutest_cg.prose import listed
from cutest_cg.report.analysis import metrics
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import CALLS, GRADIENT_NORM, ITERATIONS, NF, NG, TIME, Metric
from cutest_cg.report.document import (
    ABSENT,
    PROBLEM_COLUMNS,
    Cell,
    Column,
    Format,
    Section,
    Table,
    one_format,
    rounded,
)
from cutest_cg.report.options import DEFAULTS, ReportOptions
from cutest_cg.results import FurtherColumns, Row


def run_text(run: Row | None, shown: Sequence[Metric]) -> str:
    """A run as Iter/Nf/Ng/Time or the like, or the cause of its failure."""
    if run is None:
        return "not run"
    if not run.solved:
        return "F" if run.status == "failed" else f"F ({run.status})"
    return "/".join(_value_text(metric, run) for metric in shown)


def _value_text(metric: Metric, run: Row) -> str:
    value = metric.of(run)
    if value is None:
        return ABSENT
    if metric is GRADIENT_NORM and value >= 1000:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return rounded(value, metric.digits if abs(value) < 1 else max(3, metric.digits))


def shown_metrics(grid: Grid, options: ReportOptions, show_gradient: bool = False) -> list[Metric]:
    """What a cell holds: the chosen columns, or else the costs and the problems' own values."""
    further = FurtherColumns.of_rows(grid.every_run)
    if options.columns:
        return options.shown(further)
    own, (calls, *_), _ = metrics.FurtherMetrics.of(further)
    usual = ITERATIONS, NF, NG, *([calls] if options.cost is CALLS else []), TIME
    costs = [metric for metric in usual if not _is_absent(metric, grid)]
    return [*costs, *([GRADIENT_NORM] if show_gradient else []), *own]


def absence_notices(grid: Grid, shown: Sequence[Metric]) -> list[str]:
    empty = listed(metric.name for metric in shown if _is_absent(metric, grid))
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
    solved = [run for run in grid.every_run if run.solved]
    order = metrics.by_preference(options.cost)
    costs = sorted(options.costs, key=lambda metric: order.index(metric.name))
    ranking = max(costs, key=lambda metric: sum(metric.of(run) is not None for run in solved))
    shown = shown_metrics(grid, options, show_gradient)
    marks = dict.fromkeys(grid.incomplete, "‡") | dict.fromkeys(grid.discarded, "†")
    cells = zip(grid.runs, run_cells(grid.runs.values(), shown, ranking), strict=True)
    rows = [(problem.name + marks.get(problem, ""), problem.n, *own) for problem, own in cells]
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
    columns = [*PROBLEM_COLUMNS, *(Column(method, subheadings=headings) for method in names)]
    return Section(title, [Table.of(caption, columns, rows, 2, name)])


def _is_absent(metric: Metric, grid: Grid) -> bool:
    """Whether there are solved runs, and none of them records this metric."""
    return {metric.of(run) for run in grid.every_run if run.solved} == {None}


def run_cells(
    rows: Collection[Sequence[Row | None]], shown: Sequence[Metric], ranking: Metric
) -> list[list[Cell]]:
    """Each metric has one format in all rows. The run that is least by `ranking` is bold."""
    solved = [run for runs in rows for run in runs if run and run.solved]
    formats = {m: one_format(map(m.of, solved), m.digits, m.scientific) for m in shown}
    return [list(_row_cells(runs, formats, ranking)) for runs in rows]


def _row_cells(
    runs: Sequence[Row | None], formats: dict[Metric, Format], ranking: Metric
) -> Iterator[Cell]:
    known = (ranking.of(run) if run and run.solved else None for run in runs)
    costs = [math.inf if cost is None else cost for cost in known]
    least, shown = min(costs), list(formats)
    for run, cost in zip(runs, costs, strict=True):
        text = run_text(run, shown)
        if run and run.solved:
            values = tuple(form(metric.of(run)) for metric, form in formats.items())
        else:
            values = ("F" if run else text,)
        yield Cell(text, cost == least < math.inf, cost, values)
