"""What `benchmark` returns and `run` ends with: the rows, who won, and what went wrong."""

import base64
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from html import escape
from pathlib import Path

from tabulate import tabulate

from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs, leading, measure_all
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.statistics import geometric_means, wins
from cutest_cg.report.document import Cell, Figure, Table, rounded
from cutest_cg.report.options import ReportOptions
from cutest_cg.report.sections.provenance import differing_components
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import CSV_COLUMNS, UNAVAILABLE, FurtherColumns, ResultRow, Results, Row
from cutest_cg.store.schema import FAULTS

_MOST_LISTED = 8
_PICTURE_PIXELS = 560


class BenchmarkResult:
    """`rows` holds the rows of results.csv, and `out` is the folder with the report.

    Printed, it is the summary that `run` ends with. A notebook shows the summary and a profile.
    """

    def __init__(
        self, results: Results, options: ReportOptions, out: Path, notices: Sequence[str]
    ) -> None:
        self.out = out
        self._results, self._options, self._notices = results, options, notices
        self._grid = options.grid(results.rows, None, results.not_compiled)
        self._measured = measure_all(self._grid, options.costs)[0]

    @cached_property
    def rows(self) -> list[ResultRow]:
        """Each run from its problem's start, with numbers as numbers. Suits `pandas.DataFrame`."""
        rows = [row for row in self._results.rows if not row.repeat]
        further = FurtherColumns.of_rows(rows)
        return [
            ResultRow(
                {name: getattr(row, name) for name in CSV_COLUMNS}
                | dict(zip(further.names, further.values(row), strict=True))
            )
            for row in rows
        ]

    def __repr__(self) -> str:
        return "\n".join([*_ranking(self._grid, self._costs), "", *self._remarks()])

    def _repr_html_(self) -> str:
        summary = summary_section(self._grid, self._measured).blocks
        return _as_html([*summary, *filter(None, [self._profile]), *self._remarks()])

    def _repr_png_(self) -> bytes | None:
        return self._profile.png if self._profile else None

    @property
    def _costs(self) -> Costs | None:
        return leading(self._measured, self._options.cost) if self._measured else None

    @cached_property
    def _profile(self) -> Figure | None:
        from cutest_cg.report.sections.figures import profile_figure

        return profile_figure(self._costs, order=self._grid.methods) if self._costs else None

    def _remarks(self) -> list[str]:
        lines = [*describe_faults(self._results.rows), *self._notices]
        if differing := differing_components(self._grid, self._results):
            lines.append(
                f"The methods differ in more than their directions: {', '.join(differing)}. "
                "--with gives them the same components."
            )
        return [*lines, f"The report is in {self.out}."]


def _ranking(grid: Grid, costs: Costs | None) -> list[str]:
    """A line for each method, with the numbers of the report's summary, and what they mean."""
    won = wins(costs) if costs else {}
    means = geometric_means(costs)[0] if costs else {}
    heading = costs.metric.heading if costs else ""
    runs = {method: grid.runs_of(method) for method in grid.methods}
    solved = {method: sum(run.solved for run in own) for method, own in runs.items()}
    columns = [
        _aligned("solved", [f"{solved[m]} of {len(runs[m])}" for m in runs]),
        _aligned("wins", [str(won.get(m, "")) for m in runs]),
        _aligned(f"mean {heading}", [rounded(means[m]) if m in means else "" for m in runs]),
    ]
    width = max(map(len, runs))
    lines = [
        "  ".join(filter(None, [method.ljust(width), *cells, _failures(own)])).rstrip()
        for (method, own), *cells in zip(runs.items(), *columns, strict=True)
    ]
    return lines if costs is None or len(runs) == 1 else lines + _leaders(grid, costs, solved)


def _leaders(grid: Grid, costs: Costs, solved: dict[str, int]) -> list[str]:
    won, (means, common) = wins(costs), geometric_means(costs)
    lines = [
        "",
        f"Most solved: {_best(solved)}. Most wins: {_best(won)}. "
        f"Least mean cost: {_best({method: -mean for method, mean in means.items()})}.",
        f"The cost is {costs.metric.label}. Wins are on {counted(len(costs.problems), 'problem')}, "
        f"ties included. The mean is geometric, on the {common} that all solve.",
    ]
    if grid.discarded:
        lines.append(
            f"Wins and means leave out {counted(len(grid.discarded), 'problem')} on which the "
            "methods reached different values of f. See --filter."
        )
    return lines


def _aligned(title: str, texts: Sequence[str]) -> list[str]:
    width = max(map(len, texts))
    return [f"{title} {text or '-':>{width}}" if width else "" for text in texts]


def _failures(runs: Sequence[Row]) -> str:
    failures = Counter(run.status for run in runs if not run.solved)
    causes = ", ".join(f"{count} {status}" for status, count in failures.most_common())
    return causes and f"({causes})"


def _best(scores: dict[str, float] | dict[str, int]) -> str:
    """Those with the highest score. A score of 0 wins nothing."""
    top = max(scores.values(), default=0)
    leaders = [method for method, score in scores.items() if score == top != 0]
    if len(leaders) == len(scores) > 1:
        return "a tie"
    return listed(leaders, 3) or "none"


def describe_faults(rows: Sequence[Row]) -> list[str]:
    """Lines on the problems that could not be loaded and the runs that were cut short."""
    lines = _first_few(
        f"{row.problem} is unavailable: {row.message}" for row in rows if row.status == UNAVAILABLE
    )
    lines += _first_few(
        f"{row.problem}: {row.message}" for row in rows if row.solved and row.message
    )
    faults = _first_few(
        f"{row.problem}, {row.method}: {row.status}. {row.message}"
        for row in rows
        if row.status in FAULTS
    )
    if faults:
        lines += [*faults, "--retry-failed runs these again."]
    return lines


def _first_few(lines: Iterable[str]) -> list[str]:
    distinct = list(dict.fromkeys(lines))
    more = len(distinct) - _MOST_LISTED
    return distinct if more <= 1 else [*distinct[:_MOST_LISTED], f"... and {more} more."]


def _as_html(blocks: Iterable[str | Table | Figure]) -> str:
    """Without a style, which the notebook gives."""
    return "\n".join(map(_block, blocks))


def _block(block: str | Table | Figure) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"
    if isinstance(block, Figure):
        shown = (
            f'<img width="{_PICTURE_PIXELS}" alt="{escape(block.name)}" '
            f'src="data:image/png;base64,{base64.b64encode(block.png).decode()}">'
        )
    else:
        headings = [escape(f"{column.group} {column.title}".strip()) for column in block.columns]
        rows = [list(map(_cell, row)) for row in block.rows]
        shown = tabulate(rows, headings, "unsafehtml", disable_numparse=True)
    return f"{shown}\n<p><small>{escape(block.caption)}</small></p>"


def _cell(cell: Cell) -> str:
    return f"<strong>{escape(cell.text)}</strong>" if cell.bold else escape(cell.text)
