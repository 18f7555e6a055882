"""What `benchmark` returns: the rows, and a summary for a terminal or a notebook."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from cutest_cg.bench.display.summary import troubles
from cutest_cg.experiment.notebook import as_html
from cutest_cg.experiment.standings import standings
from cutest_cg.report.analysis.costs import Costs, leading, measure_all
from cutest_cg.report.document import Figure
from cutest_cg.report.options import ReportOptions
from cutest_cg.report.sections.provenance import differing_components
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import CSV_COLUMNS, Results


class ResultRow(dict[str, Any]):
    """A row of results.csv, read as `row["nf"]` or as `row.nf`. An empty cell is None."""

    def __getattr__(self, column: str) -> Any:
        if column not in self:
            raise AttributeError(f"A row has no '{column}'. Its columns are {', '.join(self)}.")
        return self[column]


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
        absent = dict.fromkeys(figure.name for row in rows for figure in row.figures)
        return [
            ResultRow(
                {name: getattr(row, name) for name in CSV_COLUMNS} | absent | dict(row.figures)
            )
            for row in rows
        ]

    def __repr__(self) -> str:
        return "\n".join([*standings(self._grid, self._costs), "", *self._remarks()])

    def _repr_html_(self) -> str:
        summary = summary_section(self._grid, self._measured).blocks
        return as_html([*summary, *filter(None, [self._profile]), *self._remarks()])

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
        lines = [*troubles(self._results.rows), *self._notices]
        if differing := differing_components(self._grid, self._results):
            lines.append(
                f"The methods differ in more than their directions: {', '.join(differing)}. "
                "--with gives them the same parts."
            )
        return [*lines, f"The report is in {self.out}."]
