"""What happened within each method's runs: restarts, fallbacks, descent, calls and counters."""

import math
from collections.abc import Iterable, Sequence

from cutest_cg.prose import counted
from cutest_cg.report.analysis.grid import Grid, ProblemKey
from cutest_cg.report.analysis.metrics import CALLS, further_metrics
from cutest_cg.report.document import METHOD, Cell, Column, Entry, Section, Table
from cutest_cg.results import ACCOUNT, Row

LARGE_SHARE = 0.2
"""Of a method's steps. With more fallbacks, its results are much those of steepest descent."""
FEWEST_FALLBACKS = 10
"""A share of fewer than these says little about a method."""


def account_section(grid: Grid) -> Section:
    """Methods that record nothing, such as those of other programs' tables, have no line."""
    counters = further_metrics(grid.every_run).counters
    rows: list[list[Entry]] = []
    for method in grid.methods:
        runs = grid.runs_of(method)
        if any(r.counters or any(getattr(r, name) is not None for name in ACCOUNT) for r in runs):
            steps = _total(run.iterations for run in runs)
            rows.append([method, steps, _total(map(CALLS.of, runs))])
            rows[-1] += [*_share_cells(runs, "restarts"), *_share_cells(runs, "fallbacks")]
            rows[-1] += [*_worst_descent(grid, runs), *(_total(map(c.of, runs)) for c in counters)]
    columns = [
        METHOD,
        Column("Steps"),
        Column("Calls"),
        *(Column(title, group=g) for g in ("Restarts", "Fallbacks") for title in ("Total", "%")),
        Column("Value", group="Worst descent"),
        Column("Problem", "name", "Worst descent"),
        *(Column(counter.heading, group="Counters") for counter in counters),
    ]
    caption = (
        "What happened in each method's runs, solved or not. Calls: points at which f, g or both "
        "were evaluated. Restarts: steps at which the restart rule fired. Fallbacks: steps at "
        "which the safeguard replaced the rule's direction by steepest descent. Worst descent: the "
        "greatest g·d / g·g that the rule proposed, before the safeguard; a negative value is "
        "downhill. Counts are totals, and percentages are of the steps."
    )
    return Section(
        "Restarts, fallbacks and descent", [Table.of(caption, columns, rows, 1, "account")]
    )


def overruled_notices(grid: Grid) -> list[str]:
    """A warning for each method whose own direction was often not the one that was taken."""
    notices = []
    for method in grid.methods:
        runs = grid.runs_of(method)
        fallbacks, steps = _count_and_steps(runs, "fallbacks")
        if fallbacks >= FEWEST_FALLBACKS and fallbacks > LARGE_SHARE * steps > 0:
            often = sum((r.fallbacks or 0) > LARGE_SHARE * (r.iterations or math.inf) for r in runs)
            notices.append(
                f"Warning: the safeguard overruled {method} on {fallbacks} of its {steps} steps "
                f"({100 * fallbacks / steps:.1f} %), and on over a fifth of the steps of {often} "
                f"of {counted(len(runs), 'problem')}. Where its direction was not downhill or not "
                "finite, steepest descent took its place, so these are not the results of its "
                "formula alone. Check the formula's signs, and what it needs of the line search."
            )
    return notices


def _total(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def _count_and_steps(runs: Sequence[Row], field: str) -> tuple[int, int]:
    """The totals of `field` and of the steps, over the runs that record both."""
    pairs = [(getattr(run, field), run.iterations) for run in runs]
    known = [(count, steps) for count, steps in pairs if count is not None and steps is not None]
    return sum(count for count, _ in known), sum(steps for _, steps in known)


def _share_cells(runs: Sequence[Row], field: str) -> list[Entry]:
    count, steps = _count_and_steps(runs, field)
    if not steps:
        return [_total(getattr(run, field) for run in runs), None]
    return [count, Cell(f"{100 * count / steps:.1f}", order=count / steps)]


def _worst_descent(grid: Grid, runs: Sequence[Row]) -> list[Entry]:
    known = [(r.descent, r) for r in runs if r.descent is not None and not math.isnan(r.descent)]
    if not known:
        return [None, None]
    descent, run = max(known, key=lambda pair: pair[0])
    return [descent, grid.label(ProblemKey(run.problem, run.n))]
