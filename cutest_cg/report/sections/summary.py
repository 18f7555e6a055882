"""The summary per method: solved, wins, geometric-mean cost and failures by cause."""

from collections import Counter
from collections.abc import Callable, Sequence

from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import TIME
from cutest_cg.report.analysis.statistics import geometric_means, wins
from cutest_cg.report.analysis.timing import Timing
from cutest_cg.report.document import METHOD, Cell, Column, Entry, Section, Table, one_format


def summary_section(grid: Grid, measured: Sequence[Costs], name: str = "summary") -> Section:
    overview = (
        f"{counted(len(grid.methods), 'method')} on {counted(len(grid.runs), 'problem')}, "
        f"of which the profiles use {len(grid.compared)}."
    )
    failures = failure_table(grid, name.replace("summary", "failures"))
    return Section("Summary", [overview, _summary_table(grid, measured, name), failures])


def _summary_table(grid: Grid, measured: Sequence[Costs], name: str) -> Table:
    solved = {method: grid.solved_by(method) for method in grid.methods}
    most = max(solved.values())
    timing = next((costs.timing for costs in measured if costs.metric is TIME), Timing())
    columns: list[Sequence[Entry]] = [
        list(map(timing.label, grid.methods)),
        [Cell(f"{n} of {len(grid.runs_of(m))}", 0 < n == most, n) for m, n in solved.items()],
        *(_scores(grid, wins(costs), max) for costs in measured),
        *(_scores(grid, geometric_means(c)[0], min, c.metric.scientific) for c in measured),
    ]
    headings = [Column(c.metric.heading, group=g) for g in ("Wins", "Mean") for c in measured]
    explanation = _explanation(measured, 0 in solved.values()) if measured else ""
    caption = f"Summary per method.{explanation} Bold: the best of the column.{timing.note}"
    return Table.of(caption, [METHOD, "Solved", *headings], zip(*columns, strict=True), name=name)


def _scores(
    grid: Grid, scores: dict[str, float], best_of: Callable[..., float], scientific: bool = False
) -> list[Cell]:
    best, text = best_of(scores.values(), default=0), one_format(scores.values(), 3, scientific)
    values = map(scores.get, grid.methods)
    return [Cell.of(value, 0 < best == value)._replace(values=(text(value),)) for value in values]


def _explanation(measured: Sequence[Costs], some_solve_none: bool) -> str:
    common = listed(dict.fromkeys(str(geometric_means(costs)[1]) for costs in measured))
    profiled = listed(dict.fromkeys(str(len(costs.problems)) for costs in measured))
    return (
        f" Wins: on how many of the profiled problems ({profiled}) the method has the least "
        "cost, ties included. Mean: the geometric mean of the cost on those that all solve "
        f"({common}){', methods that solve none aside' if some_solve_none else ''}."
    ) + "".join(f" {costs.metric.meaning}" for costs in measured if costs.metric.meaning)


def failure_table(grid: Grid, name: str = "failures") -> Table:
    failures = {m: Counter(r.status for r in grid.runs_of(m) if not r.solved) for m in grid.methods}
    causes = [cause for cause, _ in sum(failures.values(), Counter[str]()).most_common()]
    rows: list[list[Entry]] = [[m, *(own[c] for c in causes)] for m, own in failures.items()]
    return Table.of("Failures by cause.", [METHOD, *causes], rows if causes else [], name=name)
