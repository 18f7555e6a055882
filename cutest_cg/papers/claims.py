"""Claims, their tests, and the verdict on each over all starts and variants.

A test is a set of differences between methods, each of which must pass a bound. A difference has
one value for each start, x0 first. A variant settles what a paper leaves open in another way.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutest_cg.report.analysis.costs import Costs, measure
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import Metric
from cutest_cg.report.analysis.statistics import performance_ratios
from cutest_cg.results import UNAVAILABLE, Row

# With these two, the published tables bear out what their authors read from their profiles.
LARGEST_TAU = 16
CLOSE = 0.05

HEIGHT = (
    f"A profile's height is its mean over τ from 1 to {LARGEST_TAU}, on the log2 axis: "
    "1 for a method that is always best, 0 for one that solves nothing. A gap is one method's "
    f"height less another's. A gap of at most {CLOSE} counts as close."
)

Differences = Mapping[str, Floats]
"""By what is compared. Empty if there is no problem to compare on."""


@dataclass(frozen=True)
class Bound:
    """A difference passes if it is above `low`, or equal to it unless `strict`, up to `high`."""

    low: float
    high: float = np.inf
    strict: bool = False

    def margin(self, values: Floats) -> Floats:
        # Rounded, so that the order of a sum cannot decide a tie.
        margin: Floats = np.minimum(values - self.low, self.high - values).round(12)
        return margin

    def passes(self, values: Floats) -> list[bool]:
        return [bool(m > 0 if self.strict else m >= 0) for m in self.margin(values)]


AHEAD = Bound(0, strict=True)
NOT_BEHIND = Bound(0)
FAR_AHEAD = Bound(CLOSE, strict=True)
NOT_FAR_BEHIND = Bound(-CLOSE)
SIMILAR = Bound(-CLOSE, CLOSE)


@dataclass(frozen=True)
class Claim:
    statement: str
    test: str
    bound: Bound
    differences: Differences
    timed: bool = False
    """Whether CPU times enter the test, which brings the noise of timing too."""
    remark: str = ""
    """What a reader needs to be fair to the paper."""

    @property
    def passes_by_start(self) -> list[bool]:
        passed = map(self.bound.passes, self.differences.values())
        return [all(from_one_start) for from_one_start in zip(*passed, strict=False)]

    @property
    def outcomes(self) -> set[bool]:
        """Both if the start decides, and none if there is nothing to compare."""
        return set(self.passes_by_start)

    @property
    def is_repeated(self) -> bool:
        return len(self.passes_by_start) > 1

    @property
    def worst(self) -> str:
        """The difference that is least favourable to the claim, from x0."""
        return min(self.differences, key=lambda name: self.bound.margin(self.differences[name])[0])

    @property
    def worst_by_start(self) -> Floats:
        """The value of the least favourable difference from each start."""
        by_start = zip(*self.differences.values(), strict=False)
        return np.array([min(values, key=self.bound.margin) for values in by_start])


def costs_among(
    rows: Sequence[Row], methods: Sequence[str], metric: Metric, *, filtered: bool
) -> list[Costs]:
    """The costs of these methods alone: one item, or none if no problem is left."""
    costs, _ = measure(Grid.of(rows, methods, filtered=filtered), metric)
    return [costs] if costs else []


def heights(costs: Costs) -> Floats:
    """Starts by methods: the mean of rho(tau) over log2 tau in [0, log2 T], with T = LARGEST_TAU.

    That integral is mean_p max(0, 1 - log2 r(p) / log2 T), with r the performance ratio.
    """
    octaves = np.log2(performance_ratios(costs.starts))
    height: Floats = (1 - octaves / np.log2(LARGEST_TAU)).clip(min=0).mean(axis=1)
    return height


def leads(
    measured: Iterable[Costs],
    score: Callable[[Costs], NDArray[np.number]],
    pairs: Iterable[Sequence[str]],
    what: str = "",
) -> Differences:
    """The first method's score less the second's, for each pair. Scores are starts by methods."""
    found = {}
    for costs, (a, b) in product(measured, pairs):
        scores = dict(zip(costs.methods, score(costs).astype(np.float64).T, strict=True))
        found[f"{a} over {b}, {what or f'{costs.metric.heading} profile'}"] = scores[a] - scores[b]
    return found


def gaps(measured: Iterable[Costs], pairs: Iterable[Sequence[str]]) -> Differences:
    """The gap of each pair of methods in each profile."""
    return leads(measured, heights, pairs)


@dataclass(frozen=True)
class Variant:
    """The protocol with one choice made differently."""

    choice: str
    """What is open, in words that can follow "It turns on"."""
    reading: str
    """How this variant settles it."""
    methods: Mapping[str, str] = field(default_factory=dict)
    """A label of the protocol to the method that takes its place."""


Reading = tuple[Variant, Sequence[Row]]


def readings(
    variants: Iterable[Variant], rows: Sequence[Row], varied: Sequence[Row]
) -> list[Reading]:
    """The protocol's `rows` under each variant, whose methods' runs are among `varied`."""
    found: list[Reading] = []
    for variant in variants:
        label = {text: label for label, text in variant.methods.items()}
        own = [replace(row, method=label[row.method]) for row in varied if row.method in label]
        found.append((variant, substituted(rows, own)))
    return found


def substituted(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
    """`rows`, each replaced by the same run of `others` if it has one, from the starts of both."""
    starts = {row.repeat for row in others} | {0}
    replacement = {row.key: row for row in others}
    return [
        row if row.status == UNAVAILABLE else replacement.get(row.key, row)
        for row in rows
        if row.repeat in starts
    ]


class Verdict(StrEnum):
    HELD = "held"
    NOT_REPRODUCED = "not reproduced"
    INCONCLUSIVE = "inconclusive"


class Alternative(NamedTuple):
    """A claim's test under a variant."""

    variant: Variant
    claim: Claim


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    """Under the protocol."""
    alternatives: Sequence[Alternative] = ()

    @property
    def turns_on_noise(self) -> bool:
        return len(self.claim.outcomes) > 1

    @property
    def turning(self) -> list[Variant]:
        """The variants under which the test comes out otherwise."""
        return [
            variant
            for variant, claim in self.alternatives
            if claim.outcomes not in (self.claim.outcomes, set())
            # Where the start alone can turn the test, one start says nothing about a variant.
            and (claim.is_repeated or not self.turns_on_noise)
        ]

    @property
    def verdict(self) -> Verdict:
        if len(self.claim.outcomes) != 1 or self.turning:
            return Verdict.INCONCLUSIVE
        return Verdict.HELD if True in self.claim.outcomes else Verdict.NOT_REPRODUCED


def judge(
    test: Callable[[Sequence[Row]], Claim], rows: Sequence[Row], readings: Iterable[Reading]
) -> Judgement:
    return Judgement(test(rows), [Alternative(variant, test(own)) for variant, own in readings])
