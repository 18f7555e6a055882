"""Statistics of the costs t(p, s) of solvers s on problems p, with t = inf for a failed run.

An array of costs is problems by methods. Where the start matters, starts are its first axis.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Floats

_BAND_POINTS = 129


def zero_floor(costs: Floats) -> float:
    """What a zero cost counts as: half the least positive one, so that it still wins."""
    positive = costs[(costs > 0) & np.isfinite(costs)]
    return max(float(positive.min()) / 2, math.ulp(0)) if positive.size else 1.0


def floored(costs: Floats) -> Floats:
    return np.where(costs == 0, zero_floor(costs), costs)


def performance_ratios(costs: Floats) -> Floats:
    """Dolan and Moré's (2002) r(p, s) = t(p, s) / min_s t(p, s). A failure has r = inf."""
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
    """One method's performance profile: rho(tau) = #{p : r(p) <= tau} / #{p}."""
    return np.searchsorted(np.sort(ratios), tau, side="right") / len(ratios)


def profile_steps(ratios: Floats, edge: float) -> tuple[Floats, Floats]:
    """The tau from 1 to `edge` at which one method's profile steps, and rho from there on."""
    tau = np.unique(np.concatenate([[1.0, edge], ratios[ratios < edge]]))
    return tau, share_within(ratios, tau)


def profile_band(ratios_by_start: Floats, edge: float) -> tuple[Floats, Floats, Floats]:
    """Values of tau, with one method's least and greatest rho(tau) over several starts."""
    tau = np.geomspace(1.0, edge, _BAND_POINTS)
    rho = np.array([share_within(ratios, tau) for ratios in ratios_by_start])
    low, high = rho.min(axis=0), rho.max(axis=0)
    moves = np.concatenate([[True], (np.diff(low) != 0) | (np.diff(high) != 0)])
    moves[-1] = True
    return tau[moves], low[moves], high[moves]


def win_counts(costs: Floats) -> NDArray[np.int64]:
    """#{p : r(p, s) = 1} for each method. A tie is a win for all in it."""
    counts: NDArray[np.int64] = (performance_ratios(costs) == 1).sum(axis=-2)
    return counts


def wins(costs: Costs) -> dict[str, float]:
    return dict(zip(costs.methods, win_counts(costs.values).tolist(), strict=True))


def geometric_means(costs: Costs) -> tuple[dict[str, float], int]:
    """exp(mean_p log t(p, s)) over the problems that all solve, and their number.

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


def pair_counts(costs: Costs) -> NDArray[np.int64]:
    """For each a and b, the problems with t(a) < t(b), t(a) > t(b), a finite tie, and both inf."""
    values = costs.values
    better = np.array([(own[:, None] < values).sum(axis=0) for own in values.T])
    failed = np.isinf(values).astype(np.int64)
    neither = failed.T @ failed
    return np.stack([better, better.T, len(values) - better - better.T - neither, neither], axis=-1)


@dataclass(frozen=True)
class PairDifference:
    """Two methods, compared from each start."""

    first: str
    second: str
    solved: Floats
    """How many more problems `first` solved."""
    log_ratio: Floats
    """mean_p log(t(p, first) / t(p, second)) on the problems that both solved; NaN if none."""

    @property
    def solves_more(self) -> str:
        """The method that does so beyond noise, if either."""
        return ("", self.first, self.second)[sign_beyond_noise(self.solved)]

    @property
    def costs_less(self) -> str:
        return ("", self.second, self.first)[sign_beyond_noise(self.log_ratio)]


def sign_beyond_noise(samples: Floats) -> int:
    """1 or -1 if all samples have that sign and |mean| > 2 s, with s their standard deviation."""
    if not ((samples > 0).all() or (samples < 0).all()):
        return 0
    return int(np.sign(samples[0])) if abs(samples.mean()) > 2 * samples.std(ddof=1) else 0


def pair_differences(costs: Costs) -> list[PairDifference]:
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
            PairDifference(first, second, counts[:, i] - counts[:, j], means[:, j])
            for j, second in enumerate(costs.repeated)
            if j > i
        ]
    return found
