"""Many methods in order, by measures that need no problem that all of them solve."""

import math
from dataclasses import replace

import numpy as np

from cutest_cg.papers.claims import heights
from cutest_cg.report.analysis.costs import measure
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NT, TIME
from cutest_cg.report.analysis.statistics import performance_ratios, wins
from cutest_cg.report.document import Cell, Column, Table, cell
from cutest_cg.report.sections.results_table import PROBLEM_COLUMNS, problem_cells
from cutest_cg.results import TOO_LARGE


def ranks(grid: Grid) -> dict[str, int]:
    """By problems solved, and then by the height of the NT profile. Equals share a rank."""
    costs, _ = measure(grid, NT)
    if costs is None:
        return {}
    solved = np.isfinite(costs.values).sum(axis=0)
    scores = [(count, h[0]) for count, h in zip(solved, heights(costs).values(), strict=True)]
    places = [1 + sum(bool(other > own) for other in scores) for own in scores]
    return dict(zip(costs.methods, places, strict=True))


def ranked(grid: Grid) -> list[str]:
    place = ranks(grid)
    return sorted(grid.methods, key=lambda method: place.get(method, 0))


def ranking_table(grid: Grid) -> list[Table]:
    measured = [costs for metric in (NT, TIME) if (costs := measure(grid, metric)[0])]
    if not measured:
        return []
    place = ranks(grid)
    columns = [Column("Rank"), Column("Method", "name"), Column("Solved")]
    rows = [
        [cell(place[m]), Cell(m), cell(sum(run.solved for run in grid.runs_of(m)))]
        for m in grid.methods
    ]
    for costs in measured:
        columns += [Column(t, group=costs.metric.heading) for t in ("height", "wins", "ratio")]
        height, won = heights(costs), wins(costs)
        for row, m, ratios in zip(
            rows, grid.methods, performance_ratios(costs.values).T, strict=True
        ):
            logs = np.log(ratios[np.isfinite(ratios)])
            ratio = _fixed(math.exp(logs.mean()), 2) if logs.size else cell(None)
            row += [_fixed(height[m][0], 3), cell(won[m]), ratio]
    within_limits = {
        problem: runs
        for problem, runs in grid.runs.items()
        if not any(run and run.status == TOO_LARGE for run in runs)
    }
    filtered, small = replace(grid, filtered=True), replace(grid, runs=within_limits)
    for title, subset in (("filtered", filtered), ("small", small)):
        columns.append(Column(title, group="Rank"))
        place = ranks(subset)
        for row, method in zip(rows, grid.methods, strict=True):
            row.append(cell(place.get(method)))
    caption = (
        f"The methods, by how many of the {len(grid.runs)} problems they solve, and then by the "
        "height of the NT profile. Wins: problems with the least cost, ties included. Ratio: the "
        "geometric mean of the cost over the least cost, on the problems that the method solves. "
        f"Rank filtered: on the {len(filtered.compared)} problems that the same-minimizer filter "
        f"keeps. Rank small: on the {len(small.compared)} within every method's size limit."
    )
    return [Table(caption, columns, rows, key_columns=2)]


def cost_table(grid: Grid) -> list[Table]:
    """One figure for each run, so that many methods fit a page."""
    rows = []
    for problem, runs in grid.runs.items():
        costs = [NT.of(run) if run and run.solved else None for run in runs]
        least = min((cost for cost in costs if cost is not None), default=None)
        entries = (Cell("F", order=math.inf) if c is None else cell(c, c == least) for c in costs)
        rows.append([*problem_cells(problem), *entries])
    caption = f"{NT.label} of each run. Bold: the least. F: failed. results.csv has all counts."
    columns = [*PROBLEM_COLUMNS, *map(Column, grid.methods)]
    return [Table(caption, columns, rows, key_columns=2)] if rows else []


def _fixed(value: float, decimals: int) -> Cell:
    return Cell(f"{value:.{decimals}f}", order=value)
