"""A whole report, from rows to files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cutest_cg.csv_files import REPEAT_COLUMNS, REPEATS_FILE, RESULTS_FILE, rows_csv
from cutest_cg.errors import UserError
from cutest_cg.manifest import Record
from cutest_cg.report.analysis.costs import Costs, leading, measure_all
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import GRADIENT_NORM
from cutest_cg.report.command import stated
from cutest_cg.report.document import Document, Figure, Section
from cutest_cg.report.folder import is_among, replace_report
from cutest_cg.report.options import DEFAULTS, ReportOptions
from cutest_cg.report.rendering.latex import render_journal, render_latex
from cutest_cg.report.rendering.markdown import render_markdown
from cutest_cg.report.rendering.page import render_page
from cutest_cg.report.sections.figures import (
    HISTORY_PREFIX,
    history_section,
    log_ratio_figure,
    profile_figure,
)
from cutest_cg.report.sections.notes import caveats, discarded_section, remarks_section
from cutest_cg.report.sections.pairs import noise_section, pairs_section
from cutest_cg.report.sections.provenance import parts_section, provenance_section
from cutest_cg.report.sections.results_table import (
    results_section,
    shown_figures,
    unrecorded_notices,
)
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import Results


def write_report(
    results: Results,
    out: Path,
    methods: Sequence[str] | None = None,
    *,
    warnings: Sequence[str] = (),
    inputs: Sequence[Path] = (),
    options: ReportOptions = DEFAULTS,
) -> list[str]:
    """Write the report on `methods` (default: all) to `out`, and return notices for the terminal.

    `warnings` join the report's own at its top. `inputs` are the files and run folders that
    `results` came from: nothing that they hold is lost.
    """
    grid = options.grid(results.rows, methods, results.not_compiled)
    if methods and not _rows_stay(out, inputs) and not is_among(out, inputs):
        results = replace(results, rows=tuple(r for r in results.rows if r.method in grid.methods))
    document, notices = build_document(grid, results, warnings, options)
    return notices + write_document(document, results, out, inputs)


def write_document(
    document: Document, results: Results, out: Path, inputs: Sequence[Path] = ()
) -> list[str]:
    """Replace the report in `out` by `document` and the rows of `results`. Returns notices."""
    files = render_files(document, out)
    if not _rows_stay(out, inputs):
        return replace_report(out, files | _row_files(results), results, inputs)
    # Histories are not among the rows, so they could not be drawn again.
    record = Record.of(out)
    drawn = [name for name in record.files if Path(name).name.startswith(HISTORY_PREFIX)]
    return replace_report(out, files, results, inputs, kept=[*record.row_files(), *drawn])


def build_document(
    grid: Grid, results: Results, warnings: Sequence[str] = (), options: ReportOptions = DEFAULTS
) -> tuple[Document, list[str]]:
    """The report, and the notices that it opens with."""
    measured, left_out = measure_all(grid, options.costs)
    show_gradient = "himmelblau" in results.stop_rule
    shown = shown_figures(grid, options, show_gradient)
    norms, lacking = measure_all(grid, [m for m in shown if m is GRADIENT_NORM])
    lacking += unrecorded_notices(grid, shown) if options.columns else []
    notices = list(dict.fromkeys([*warnings, *caveats(grid, results), *left_out, *lacking]))
    lead = leading(measured, options.cost) if measured else None
    sections = [
        Section("Notices", notices),
        summary_section(grid, measured),
        parts_section(grid, results),
        _figure_section(grid, [*measured, *norms], lead),
        pairs_section(measured, options.cost),
        noise_section(lead) if lead else Section("", []),
        results_section(grid, show_gradient, options=options),
        discarded_section(grid),
        history_section(grid),
        remarks_section(grid, results),
        provenance_section(grid, results),
    ]
    return Document.of("Benchmark results", sections, options.whole_command()), notices


def render_files(document: Document, out: Path = Path()) -> dict[str, bytes]:
    """The document in every format, with its figures and their data, by file name."""
    command = stated(document.command, out) if document.command else None
    whole, fragment = render_latex(document, command)
    texts = {
        "table.md": render_markdown(document, command),
        "table.tex": whole,
        "table_fragment.tex": fragment,
        "report.html": render_page(document, command),
    }
    texts |= render_journal(document, command)
    for section in document.sections:
        texts |= section.data
    files: dict[str, bytes] = {}
    for block in document.blocks():
        if isinstance(block, Figure):
            texts |= block.data
            files |= {f"{block.name}.png": block.png, f"{block.name}.pdf": block.pdf}
    return files | {name: _encoded(text) for name, text in texts.items()}


def _figure_section(grid: Grid, measured: Sequence[Costs], lead: Costs | None) -> Section:
    figures = [profile_figure(costs, order=grid.methods) for costs in measured]
    if lead and len(lead.methods) > 1:
        figures.append(log_ratio_figure(lead, lead.methods[0], lead.methods[1]))
    return Section("Profiles", figures)


def _row_files(results: Results) -> dict[str, bytes]:
    texts = {RESULTS_FILE: rows_csv(row for row in results.rows if not row.repeat)}
    if repeats := [row for row in results.rows if row.repeat]:
        texts[REPEATS_FILE] = rows_csv(repeats, REPEAT_COLUMNS)
    return {name: _encoded(text) for name, text in texts.items()}


def _rows_stay(out: Path, inputs: Sequence[Path]) -> bool:
    """Whether the folder's own results.csv is the input, and so stays as it is."""
    own = [out / name for name in Record.of(out).row_files()]
    if not is_among(own[0], inputs):
        return False
    if not all(is_among(path, own) for path in inputs):
        raise UserError(
            f"The report would overwrite its input {own[0]}. Choose another --out folder."
        )
    return True


def _encoded(text: str) -> bytes:
    # A message may quote a file name that is not valid Unicode.
    return text.encode("utf-8", "replace")
