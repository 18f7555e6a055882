"""What a user may choose of a report: the filter, the cost, and what a cell holds."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.report.analysis import metrics
from cutest_cg.report.analysis.grid import SAME_MINIMIZER_TOLERANCE, Grid
from cutest_cg.report.analysis.metrics import (
    CALLS,
    ITERATIONS,
    NF,
    NG,
    NT,
    TIME,
    FurtherMetrics,
    Metric,
)
from cutest_cg.report.command import Words
from cutest_cg.results import ACCOUNT_PREFIX, FurtherColumns, Row

_COLUMNS = {m.name: m for m in (ITERATIONS, NF, NG, NT, TIME)}
_COLUMNS |= {m.name: m for m in (metrics.GRADIENT_NORM, metrics.FINAL_VALUE)}
_COSTS = {m.name: m for m in (*metrics.METRICS, CALLS)} | {ACCOUNT_PREFIX + CALLS.name: CALLS}
_ALIASES = {
    **dict.fromkeys(("iter", "iters", "itr", "it", "nit", "ni"), "iterations"),
    **dict.fromkeys(("seconds", "cpu", "tcpu"), "time"),
    **dict.fromkeys(("|g|", "||g||", "gradnorm"), "gnorm"),
    "nfev": "nf",
    "njev": "ng",
    "ngev": "ng",
    "cost": "nt",
    "fun": "f",
}
_NUMBER = r"\d+\.?\d*|\.\d+"
_TERM = re.compile(rf"(?:({_NUMBER})\s*\*?\s*)?([a-z][a-z.]*)(?:\s*\*\s*({_NUMBER}))?")


@dataclass(frozen=True)
class ReportOptions:
    tolerance: float | None = SAME_MINIMIZER_TOLERANCE
    """Of the same-minimizer filter. None turns it off."""
    cost: Metric = NT
    """What decides the bold entries, the pairs and the noise."""
    columns: tuple[str, ...] = ()
    """What a cell of the results holds. None are named by default."""
    command: Words = ()
    """The words of the command that repeats the report, without these options."""

    @classmethod
    def parse(
        cls,
        filter: str | float | None = None,
        columns: str | Sequence[str] | None = None,
        cost: str | None = None,
        command: Words = (),
    ) -> "ReportOptions":
        """From what a user typed. None is the default. `shown` checks the columns' names."""
        return cls(
            SAME_MINIMIZER_TOLERANCE if filter is None else _tolerance(filter),
            NT if cost is None else _cost(cost),
            () if columns is None else _column_names(columns),
            tuple(command),
        )

    def grid(
        self,
        rows: Sequence[Row],
        methods: Sequence[str] | None = None,
        not_compiled: Mapping[str, str] | None = None,
    ) -> Grid:
        if self.tolerance is None:
            return Grid.of(rows, methods, filtered=False, not_compiled=not_compiled)
        return Grid.of(rows, methods, tolerance=self.tolerance, not_compiled=not_compiled)

    @property
    def costs(self) -> list[Metric]:
        """Those that get a profile. A chosen sum takes the place of the usual NT."""
        return list(({m.name: m for m in metrics.METRICS} | {self.cost.name: self.cost}).values())

    def shown(self, further: FurtherColumns) -> list[Metric]:
        """The chosen columns, which may be among the `further` ones."""
        own, account, counters = FurtherMetrics.of(further)
        known = _COLUMNS | {m.name: m for m in self.costs if m is not CALLS}
        known |= {m.name: m for m in (*own, *account, *counters)}
        prefixed = {ACCOUNT_PREFIX + f: m for f, m in zip(further.account, account, strict=True)}
        # A user's name wins over another spelling of a built-in one.
        folded = {alias: known[name] for alias, name in _ALIASES.items()} | prefixed
        folded |= {name.casefold(): metric for name, metric in known.items()}
        chosen = []
        for name in self.columns:
            if not (metric := known.get(name) or folded.get(name.casefold())):
                raise unknown_name("column", name, known, "Separate the names with commas.")
            chosen.append(metric)
        return list(dict.fromkeys(chosen))

    def arguments(self) -> list[str]:
        """The words that give these options on the command line."""
        words = []
        if self.tolerance != SAME_MINIMIZER_TOLERANCE:
            words += ["--filter", "off" if self.tolerance is None else repr(self.tolerance)]
        if self.columns:
            words += ["--columns", ",".join(self.columns)]
        if self.cost != NT:
            formula = self.cost.label.removeprefix("NT = ").replace(" ", "").lower()
            words += ["--cost", formula if self.cost.name == NT.name else self.cost.name]
        return words

    def whole_command(self) -> Words:
        return (*self.command, *self.arguments()) if self.command else ()


DEFAULTS = ReportOptions()


def _tolerance(given: str | float) -> float | None:
    if given is False or str(given).strip().lower() == "off":
        return None
    try:
        tolerance = math.nan if given is True else float(given)
    except (TypeError, ValueError):
        tolerance = math.nan
    if not 0 <= tolerance < math.inf:
        raise UserError(
            f"The filter must be a tolerance of at least 0, such as 1e-3, or off. It is '{given}'."
        )
    return tolerance


def _cost(text: str) -> Metric:
    refusal = UserError(
        f"Cannot read the cost '{text}'. Give time, iterations, nf, ng, calls, or a sum of the "
        "last four with positive weights, such as nf+3ng."
    )
    weights: dict[Metric, float] = {}
    for term in re.sub(r"^\s*nt\s*=", "", str(text).lower()).split("+"):
        match = _TERM.fullmatch(term.strip())
        metric = _COSTS.get(_ALIASES.get(match[2], match[2])) if match else None
        if not match or metric is None:
            raise refusal
        weights[metric] = weights.get(metric, 0) + float(match[1] or 1) * float(match[3] or 1)
    if list(weights.values()) == [1]:
        return next(iter(weights))
    if TIME in weights or NT in weights or not all(1e-4 <= w < 1e6 for w in weights.values()):
        raise refusal
    return metrics.weighted_sum(
        {m: weights[m] for m in (ITERATIONS, NF, NG, CALLS) if m in weights}
    )


def _column_names(given: str | Sequence[str]) -> tuple[str, ...]:
    texts = [given] if isinstance(given, str) else given
    names = [name.strip() for text in texts for name in re.split("[,/]", str(text))]
    if not any(names):
        raise UserError("Name at least one column, as in iterations,time,gnorm.")
    return tuple(filter(None, names))
