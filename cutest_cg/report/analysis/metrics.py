"""The costs by which methods are compared."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter, methodcaller
from typing import NamedTuple

from cutest_cg.results import FurtherColumns, Row


@dataclass(frozen=True)
class Metric:
    """A value of a run. `name` goes into file names, `heading` into tables, `label` into prose."""

    name: str
    heading: str
    label: str
    of: Callable[[Row], float | None] = field(compare=False)
    digits: int = 2
    """How many are worth showing of a value that is no integer."""
    scientific: bool = False
    """Whether a journal's table always shows an exponent."""
    meaning: str = ""
    """A sentence that explains the heading in a caption."""


def weighted_sum(weights: Mapping[Metric, float]) -> Metric:
    """NT, the sum of w c over a run's counts c with the weights w."""
    terms = [(m, int(w) if w == int(w) else w) for m, w in weights.items()]

    def total(row: Row) -> float | None:
        result: float = 0
        for metric, weight in terms:
            if (count := metric.of(row)) is None:
                return None
            result += weight * count
        # Equal totals must tie, which 0.1 * 3 and 0.3 would not.
        return result if isinstance(result, int) else float(f"{result:.14g}")

    formula = " + ".join(f"{w:g} {m.heading}".removeprefix("1 ") for m, w in terms)
    return Metric("nt", "NT", f"NT = {formula}", total, meaning=f"NT = {formula}.")


def own_value(name: str) -> Metric:
    """A value that a user's problem computes from the final x."""

    def value(row: Row) -> float | None:
        return next((v for key, v in row.figures if key == name and not math.isnan(v)), None)

    return Metric(name, name, name, value, digits=4)


TIME = Metric("time", "Time", "CPU time", attrgetter("seconds"), meaning="Time is in seconds.")
ITERATIONS = Metric("iterations", "Iter", "iterations", attrgetter("iterations"))
NF = Metric("nf", "Nf", "function evaluations", attrgetter("nf"))
NG = Metric("ng", "Ng", "gradient evaluations", attrgetter("ng"))
NT = weighted_sum({NF: 1, NG: 5})
GRADIENT_NORM = Metric(
    "gnorm",
    "gnorm",
    "the final gradient norm",
    attrgetter("gnorm"),
    scientific=True,
    meaning="The final gradient norm is gnorm.",
)
FINAL_VALUE = Metric("f", "f", "the final f", attrgetter("f"), digits=5, scientific=True)

CALLS = Metric(
    "calls",
    "Calls",
    "calls",
    attrgetter("calls"),
    meaning="Calls are the points at which f, g or both were evaluated.",
)
_ACCOUNT = (
    CALLS,
    Metric("restarts", "Restarts", "restarts", attrgetter("restarts")),
    Metric("fallbacks", "Fallbacks", "fallbacks", attrgetter("fallbacks")),
    Metric("descent", "Descent", "the worst descent", attrgetter("descent"), digits=3),
)

METRICS = (TIME, ITERATIONS, NF, NG, NT)
"""The costs that every report compares."""


class FurtherMetrics(NamedTuple):
    """A metric for each of `FurtherColumns`, under the column's name."""

    own_values: list[Metric]
    account: list[Metric]
    counters: list[Metric]

    @classmethod
    def of(cls, columns: FurtherColumns) -> "FurtherMetrics":
        account = [
            m if column == m.name else replace(m, name=column, heading=column, meaning="")
            for m, column in zip(_ACCOUNT, columns.account.values(), strict=True)
        ]
        counters = [
            Metric(column, column, column, methodcaller("counter", name), digits=3)
            for name, column in columns.counters.items()
        ]
        return cls(list(map(own_value, columns.own_values)), account, counters)


def further_metrics(rows: Iterable[Row]) -> FurtherMetrics:
    return FurtherMetrics.of(FurtherColumns.of_rows(rows))


def by_preference(chosen: Metric = NT) -> list[str]:
    """Names, for when one cost must stand for all. Counts do not depend on the machine."""
    return list(dict.fromkeys(m.name for m in (chosen, NT, NF, ITERATIONS, NG, TIME)))
