"""The summary per method: solved, wins, geometric-mean cost and failures by cause."""

from collections import Counter
from collections.abc import Sequence

from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import TIME
from cutest_cg.report.analysis.statistics import geometric_means, wins
from cutest_cg.report.analysis.timing import Timing
from cutest_cg.report.document import Cell, Column, Section, Table, cell, one_format


def summary_section(grid: Grid, measured: Sequence[Costs], name: str = "summary") -> Section:
    overview = (
        f"{counted(len(grid.methods), 'method')} on {counted(len(grid.runs), 'problem')}, "
        f"of which the profiles use {len(grid.compared)}."
    )
    failures = failure_table(grid, name.replace("summary", "failures"))
    return Section("Summary", [overview, _summary_table(grid, measured, name), *failures])


def _summary_table(grid: Grid, measured: Sequence[Costs], name: str) -> Table:
    runs = {method: grid.runs_of(method) for method in grid.methods}
    solved = {method: sum(run.solved for run in own) for method, own in runs.items()}
    most = max(solved.values())
    timing = next((costs.timing for costs in measured if costs.metric is TIME), Timing())
    columns = [Column("Method", "name"), Column("Solved")]
    rows = [
        [Cell(timing.label(m)), Cell(f"{count} of {len(runs[m])}", 0 < count == most, count)]
        for m, count in solved.items()
    ]
    means = [geometric_means(costs) for costs in measured]
    for group, figures, best_of in (
        ("Wins", [wins(costs) for costs in measured], max),
        ("Mean", [by_method for by_method, _ in means], min),
    ):
        for costs, by_method in zip(measured, figures, strict=True):
            columns.append(Column(costs.metric.heading, group=group))
            best = best_of(by_method.values(), default=0)
            text = one_format(by_method.values(), 3, group == "Mean" and costs.metric.scientific)
            for row, method in zip(rows, grid.methods, strict=True):
                value = by_method.get(method)
                row.append(cell(value, 0 < best == value)._replace(parts=(text(value),)))
    caption = "Summary per method."
    if measured:
        common = listed(dict.fromkeys(str(count) for _, count in means))
        profiled = listed(dict.fromkeys(str(len(costs.problems)) for costs in measured))
        caption += (
            f" Wins: on how many of the profiled problems ({profiled}) the method has the least "
            "cost, ties included. Mean: the geometric mean of the cost on those that all solve "
            f"({common})"
        )
        caption += ", methods that solve none aside." if 0 in solved.values() else "."
        caption += "".join(f" {c.metric.meaning}" for c in measured if c.metric.meaning)
    caption += " Bold: the best of the column."
    return Table(caption + timing.note, columns, rows, name=name)


def failure_table(grid: Grid, name: str = "failures") -> list[Table]:
    failures = {
        method: Counter(run.status for run in grid.runs_of(method) if not run.solved)
        for method in grid.methods
    }
    causes = [cause for cause, _ in sum(failures.values(), Counter[str]()).most_common()]
    columns = [Column("Method", "name"), *map(Column, causes)]
    rows = [[Cell(m), *(cell(counts[cause]) for cause in causes)] for m, counts in failures.items()]
    return [Table("Failures by cause.", columns, rows, name=name)] if causes else []
