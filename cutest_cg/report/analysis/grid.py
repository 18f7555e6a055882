"""Rows arranged by problem and method, and which problems a comparison may use."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.report.analysis.metrics import Metric
from cutest_cg.report.analysis.timing import Timing
from cutest_cg.results import UNAVAILABLE, Row

SAME_MINIMIZER_TOLERANCE = 1e-6

Floats = NDArray[np.float64]


class ProblemKey(NamedTuple):
    name: str
    n: int | None


def same_minimizer(
    values: Iterable[float],
    tolerance: float = SAME_MINIMIZER_TOLERANCE,
    errors: Sequence[float] = (),
) -> bool:
    """Li, Feng and Liu's filter: whether final values f_i, with rounding errors e_i, all agree.

    (|f_i - f_j| - e_i - e_j) / (1 + |f_i|) <= tolerance    for all i and j.
    """
    known = list(zip_longest(values, errors, fillvalue=0.0))
    low = min((f + error for f, error in known), default=0.0)
    high = max((f - error for f, error in known), default=0.0)
    # The partner farthest from any value is one of the two extremes.
    return all((max(f - low, high - f) - error) / (1 + abs(f)) <= tolerance for f, error in known)


def choose_methods(rows: Iterable[Row], wanted: Sequence[str] | None) -> tuple[str, ...]:
    """The `wanted` methods as the rows spell them, or else all in the rows' order."""
    present = dict.fromkeys(row.method for row in rows)
    if not present:
        raise UserError("There are no runs to report.")
    chosen = []
    for name in wanted or present:
        alike = [name] if name in present else [m for m in present if m.lower() == name.lower()]
        if len(alike) != 1:
            raise unknown_name("method", name, present)
        chosen += alike
    return tuple(dict.fromkeys(chosen))


@dataclass(frozen=True)
class Grid:
    """The runs of some methods. A problem's runs are in method order, None where there is none."""

    methods: tuple[str, ...]
    runs: dict[ProblemKey, list[Row | None]]
    """From x0, on the problems that were loaded."""
    repeats: dict[int, dict[ProblemKey, list[Row | None]]]
    unavailable: dict[ProblemKey, str]
    """The problems that could not be loaded, with the reason."""
    filtered: bool = True
    """Whether the same-minimizer filter applies."""
    tolerance: float = SAME_MINIMIZER_TOLERANCE
    timing: Timing = field(default_factory=Timing)

    @classmethod
    def of(
        cls,
        rows: Sequence[Row],
        methods: Sequence[str] | None = None,
        *,
        filtered: bool = True,
        tolerance: float = SAME_MINIMIZER_TOLERANCE,
        not_compiled: Mapping[str, str] | None = None,
    ) -> "Grid":
        chosen = choose_methods(rows, methods)
        column = {method: index for index, method in enumerate(chosen)}
        starts: dict[int, dict[ProblemKey, list[Row | None]]] = defaultdict(dict)
        reasons: dict[ProblemKey, str] = {}
        for row in rows:
            if row.method not in column:
                continue
            problem = ProblemKey(row.problem, row.n)
            if row.status == UNAVAILABLE:
                reasons.setdefault(problem, row.message)
                continue
            starts[row.repeat].setdefault(problem, [None] * len(chosen))[column[row.method]] = row
        runs = starts.pop(0, {})
        unavailable = {problem: why for problem, why in reasons.items() if problem not in runs}
        timing = Timing({m: why for m, why in (not_compiled or {}).items() if m in column})
        repeats = dict(sorted(starts.items()))
        return cls(chosen, runs, repeats, unavailable, filtered, tolerance, timing)

    @property
    def discarded(self) -> dict[ProblemKey, list[Row]]:
        return self.different_minimizers if self.filtered else {}

    @cached_property
    def different_minimizers(self) -> dict[ProblemKey, list[Row]]:
        """The problems whose solvers reached different minimizers, with those solvers' runs."""
        different = {}
        for problem, runs in self.runs.items():
            solved = [r for r in runs if r and r.solved and r.f is not None and math.isfinite(r.f)]
            values = (r.f for r in solved if r.f is not None)
            if not same_minimizer(values, self.tolerance, [r.f_error for r in solved]):
                different[problem] = solved
        return different

    @cached_property
    def incomplete(self) -> list[ProblemKey]:
        """The problems that some method did not run. A missing run is not a failure."""
        return [problem for problem, runs in self.runs.items() if not all(runs)]

    @cached_property
    def compared(self) -> list[ProblemKey]:
        """The problems that enter the profiles."""
        left_out = {*self.discarded, *self.incomplete}
        return [problem for problem in self.runs if problem not in left_out]

    @cached_property
    def every_run(self) -> list[Row]:
        return [run for runs in self.runs.values() for run in runs if run]

    def solved_by(self, method: str) -> int:
        return sum(run.solved for run in self.runs_of(method))

    def runs_of(self, method: str) -> list[Row]:
        column = self.methods.index(method)
        return [run for runs in self.runs.values() if (run := runs[column])]

    def costs(self, metric: Metric, repeat: int = 0) -> Floats:
        """Compared problems by methods: inf for a failure, NaN for a cost that is not known."""
        start = self.repeats[repeat] if repeat else self.runs
        absent = [None] * len(self.methods)
        costs = [
            None if run is None else metric.of(run) if run.solved else math.inf
            for problem in self.compared
            for run in start.get(problem, absent)
        ]
        values = np.array(costs, dtype=np.float64).reshape(-1, len(self.methods))
        return np.where(values < 0, math.nan, values)  # Some tables give a norm of -1 for none.

    def label(self, problem: ProblemKey) -> str:
        """The name, with the size if the name alone is ambiguous."""
        if problem.name in self._names_of_several_sizes:
            return f"{problem.name} (n = {problem.n})"
        return problem.name

    @cached_property
    def _names_of_several_sizes(self) -> set[str]:
        sizes = {problem.name: problem.n for problem in self.runs}
        return {problem.name for problem in self.runs if sizes[problem.name] != problem.n}
