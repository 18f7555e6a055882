"""Performance profiles after Dolan and Moré (2002): from costs to ratios to curves.

Costs are arrays of problems by methods, with inf for a failed run.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Floats
from cutest_cg.report.plot import Band

BAND_POINTS = 129


@dataclass(frozen=True)
class Curve:
    """A step function: `rho[i]` holds from `tau[i]` on."""

    tau: Floats
    rho: Floats


def zero_floor(costs: Floats) -> float:
    """What a zero cost counts as: half the least positive one, so that it still wins."""
    positive = costs[(costs > 0) & np.isfinite(costs)]
    return max(float(positive.min()) / 2, math.ulp(0)) if positive.size else 1.0


def floored(costs: Floats) -> Floats:
    return np.where(costs == 0, zero_floor(costs), costs)


def performance_ratios(costs: Floats) -> Floats:
    """Each cost over the least on its problem; inf for a failure."""
    costs = floored(costs)
    best = costs.min(axis=-1, keepdims=True)
    with np.errstate(over="ignore"):
        ratios: Floats = costs / np.where(np.isfinite(best), best, 1.0)
    return ratios


def right_edge(ratios: Floats) -> float:
    """Where all curves end: far enough past the last step to show it, and at least 2."""
    largest = float(ratios[np.isfinite(ratios)].max(initial=1.0))
    return max(2.0, min(largest, 1e280) ** 1.06)


def share_within(ratios: Floats, tau: Floats) -> Floats:
    """rho at each `tau`, from one method's ratios."""
    return np.searchsorted(np.sort(ratios), tau, side="right") / len(ratios)


def profile_curves(ratios: Floats, edge: float) -> list[Curve]:
    curves = []
    for column in ratios.T:
        tau = np.unique(np.concatenate([[1.0, edge], column[column < edge]]))
        curves.append(Curve(tau, share_within(column, tau)))
    return curves


def profile_band(ratios_by_start: Sequence[Floats] | Floats, edge: float) -> Band:
    """The range of one method's profile over several starts."""
    tau = np.geomspace(1.0, edge, BAND_POINTS)
    rho = np.array([share_within(ratios, tau) for ratios in ratios_by_start])
    low, high = rho.min(axis=0), rho.max(axis=0)
    moves = np.concatenate([[True], (np.diff(low) != 0) | (np.diff(high) != 0)])
    moves[-1] = True
    return Band(tau[moves], low[moves], high[moves])


def wins(costs: Costs) -> dict[str, float]:
    """On how many problems each method has the least cost. A tie is a win for all in it."""
    counts = (performance_ratios(costs.values) == 1).sum(axis=0)
    return dict(zip(costs.methods, counts.tolist(), strict=True))


def geometric_means(costs: Costs) -> tuple[dict[str, float], int]:
    """Each method's mean cost on the problems that all solve, and their number.

    A method that solved nothing is left out, or it would leave no such problem.
    """
    solved = np.isfinite(costs.values)
    active = solved.sum(axis=0) > 0
    common = solved[:, active].all(axis=1) & active.any()
    if not common.any():
        return {}, 0
    means = np.exp(np.log(floored(costs.values)[common]).mean(axis=0))
    by_method = zip(costs.methods, means.tolist(), active, strict=True)
    return {method: mean for method, mean, solves in by_method if solves}, int(common.sum())


def outcomes(costs: Costs) -> NDArray[np.int64]:
    """Methods by methods by four counts: better, worse, equal, and both fail."""
    values = costs.values
    better = np.array([(own[:, None] < values).sum(axis=0) for own in values.T])
    failed = np.isinf(values).astype(np.int64)
    neither = failed.T @ failed
    return np.stack([better, better.T, len(values) - better - better.T - neither, neither], axis=-1)


@dataclass(frozen=True)
class Difference:
    """Two methods, compared from each start."""

    first: str
    second: str
    solved: Floats
    """How many more problems `first` solved."""
    log_ratio: Floats
    """The mean log of its cost over `second`'s, on the problems that both solved; NaN if none."""

    @property
    def solves_more(self) -> str:
        """The method that does so beyond noise, if either."""
        return ("", self.first, self.second)[sign_beyond_noise(self.solved)]

    @property
    def costs_less(self) -> str:
        return ("", self.second, self.first)[sign_beyond_noise(self.log_ratio)]


def sign_beyond_noise(samples: Floats) -> int:
    """1 or -1 if all samples have that sign and their mean exceeds two standard deviations."""
    if not ((samples > 0).all() or (samples < 0).all()):
        return 0
    return int(np.sign(samples[0])) if abs(samples.mean()) > 2 * samples.std(ddof=1) else 0


def differences(costs: Costs) -> list[Difference]:
    """One for each pair of the methods that were repeated."""
    starts = floored(costs.starts)[:, :, [costs.methods.index(m) for m in costs.repeated]]
    solved = np.isfinite(starts)
    logs = np.log(np.where(solved, starts, 1.0))
    counts = solved.sum(axis=1).astype(np.float64)
    found = []
    for i, first in enumerate(costs.repeated):
        both = solved[:, :, i, None] & solved
        with np.errstate(invalid="ignore"):
            means = ((logs[:, :, i, None] - logs) * both).sum(axis=1) / both.sum(axis=1)
        found += [
            Difference(first, second, counts[:, i] - counts[:, j], means[:, j])
            for j, second in enumerate(costs.repeated)
            if j > i
        ]
    return found
