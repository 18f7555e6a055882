"""The part of a grid that one metric can compare."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from cutest_cg.prose import listed
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import METRICS, NT, TIME, Metric, by_preference
from cutest_cg.report.analysis.timing import Timing


@dataclass(frozen=True)
class Costs:
    """One metric's figures: problems by methods, with inf for a failed run."""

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
    recorded = np.array(
        [any(metric.of(run) is not None for run in grid.runs_of(m)) for m in grid.methods]
    )
    solved_none = np.isinf(values).all(axis=0)
    columns = recorded | solved_none
    lacking = listed(compress(grid.methods, ~columns))
    if not columns.all() and (columns.sum() < 2 or not recorded.any()):
        whose = f" for {lacking}" if recorded.any() else ""
        return None, [f"No profile of {metric.label}: not recorded{whose}."]
    notices = []
    if lacking:
        notices.append(f"The profile of {metric.label} leaves out {lacking}: not recorded.")
    known = np.isnan(values[:, columns]).sum(axis=1) == 0
    labels = [grid.label(problem) for problem in grid.compared]
    if not known.all():
        notices.append(
            f"The profile of {metric.label} leaves out {listed(compress(labels, ~known))}: "
            "a solved run there has no such figure."
        )
    if not known.any():
        return None, notices
    part = np.ix_(known, columns)
    methods = tuple(compress(grid.methods, columns))
    starts = [grid.costs(metric, repeat)[part] for repeat in grid.repeats]
    repeated = np.array(
        [not all(np.isnan(s[:, j]).all() for s in starts) for j in range(len(methods))]
    )
    # An unfinished start would understate the noise if its gaps were filled.
    whole = [s for s in starts if repeated.any() and not np.isnan(s[:, repeated]).any()]
    if len(whole) < len(starts):
        notices.append(
            f"Only {len(whole)} of the {len(starts)} repeats are complete; the rest are not used."
        )
    costs = Costs(
        metric,
        methods,
        tuple(compress(labels, known)),
        values[part],
        tuple(np.where(repeated, start, values[part]) for start in whole),
        tuple(compress(methods, repeated)) if whole else (),
        grid.timing if metric is TIME else Timing(),
    )
    return costs, notices


def measure_all(grid: Grid, metrics: Sequence[Metric] = METRICS) -> tuple[list[Costs], list[str]]:
    """The costs of every metric that has enough of them, and notices of what was left out."""
    found = [measure(grid, metric) for metric in metrics]
    return [costs for costs, _ in found if costs], [text for _, texts in found for text in texts]


def leading(measured: Sequence[Costs], chosen: Metric = NT) -> Costs:
    """The costs that stand for all: the preferred metric among those that cover the most."""
    order = by_preference(chosen)
    return min(measured, key=lambda c: (-len(c.methods), order.index(c.metric.name)))
