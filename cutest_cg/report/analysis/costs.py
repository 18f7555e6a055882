"""The part of a grid that one metric can compare."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from cutest_cg.prose import listed
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import METRICS, NT, TIME, Metric, by_preference
from cutest_cg.report.analysis.timing import Timing


@dataclass(frozen=True)
class Costs:
    """One metric's values: problems by methods, with inf for a failed run."""

    metric: Metric
    methods: tuple[str, ...]
    problems: tuple[str, ...]
    values: Floats
    repeats: tuple[Floats, ...] = ()
    """The same from each perturbed start. A method that was not repeated keeps its `values`."""
    repeated: tuple[str, ...] = ()
    timing: Timing = field(default_factory=Timing)
    """It marks no method unless the metric is time."""

    @property
    def starts(self) -> Floats:
        """Starts by problems by methods, x0 first."""
        return np.stack([self.values, *self.repeats])


def measure(grid: Grid, metric: Metric) -> tuple[Costs | None, list[str]]:
    """The costs, unless too few were recorded, and notices of what was left out."""
    values = grid.costs(metric)
    if not values.size:
        return None, []
    recorded = [any(metric.of(run) is not None for run in grid.runs_of(m)) for m in grid.methods]
    columns = np.isinf(values).all(axis=0) | np.array(recorded)
    lacking = listed(compress(grid.methods, ~columns))
    if lacking and (columns.sum() < 2 or not any(recorded)):
        whose = f" for {lacking}" if any(recorded) else ""
        return None, [f"No profile of {metric.label}: not recorded{whose}."]
    known = np.isnan(values[:, columns]).sum(axis=1) == 0
    labels = list(map(grid.label, grid.compared))
    left_out = {
        "not recorded": lacking,
        "a solved run there has no such value": listed(compress(labels, ~known)),
    }
    opening = f"The profile of {metric.label} leaves out"
    notices = [f"{opening} {names}: {why}." for why, names in left_out.items() if names]
    if not known.any():
        return None, notices
    kept, timing = np.ix_(known, columns), grid.timing if metric is TIME else Timing()
    methods, problems = tuple(compress(grid.methods, columns)), tuple(compress(labels, known))
    costs = Costs(metric, methods, problems, values[kept], timing=timing)
    costs = _with_repeats(costs, [grid.costs(metric, repeat)[kept] for repeat in grid.repeats])
    if (complete := len(costs.repeats)) < len(grid.repeats):
        notices.append(
            f"Only {complete} of the {len(grid.repeats)} repeats are complete; "
            "the rest are not used."
        )
    return costs, notices


def _with_repeats(costs: Costs, starts: list[Floats]) -> Costs:
    """An unfinished start is left out. It would understate the noise if its gaps were filled."""
    repeated = (~np.isnan(np.reshape(starts, (-1, len(costs.methods))))).sum(axis=0) > 0
    complete = [s for s in starts if repeated.any() and not np.isnan(s[:, repeated]).any()]
    repeats = tuple(np.where(repeated, start, costs.values) for start in complete)
    methods = tuple(compress(costs.methods, repeated)) if complete else ()
    return replace(costs, repeats=repeats, repeated=methods)


def measure_all(grid: Grid, metrics: Sequence[Metric] = METRICS) -> tuple[list[Costs], list[str]]:
    """The costs of every metric that has enough of them, and notices of what was left out."""
    found = [measure(grid, metric) for metric in metrics]
    return [costs for costs, _ in found if costs], [text for _, texts in found for text in texts]


def leading(measured: Sequence[Costs], chosen: Metric = NT) -> Costs:
    """The costs that stand for all: the preferred metric among those that cover the most."""
    order = by_preference(chosen)
    return min(measured, key=lambda c: (-len(c.methods), order.index(c.metric.name)))
