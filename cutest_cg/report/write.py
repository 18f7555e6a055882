"""A whole report, from rows to files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cutest_cg.csv_files import REPEAT_COLUMNS, REPEATS_FILE, RESULTS_FILE, rows_csv
from cutest_cg.errors import UserError
from cutest_cg.manifest import Manifest
from cutest_cg.report.analysis.costs import measure_all
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import GRADIENT_NORM
from cutest_cg.report.command import Words, stated
from cutest_cg.report.document import Document, Figure, Section
from cutest_cg.report.folder import is_among, replace_report
from cutest_cg.report.options import DEFAULTS, ReportOptions
from cutest_cg.report.rendering.latex import render_journal, render_latex
from cutest_cg.report.rendering.markdown import render_markdown
from cutest_cg.report.rendering.page import render_page
from cutest_cg.report.sections.account import account_section
from cutest_cg.report.sections.figures import HISTORY_PREFIX, history_section, profiles_section
from cutest_cg.report.sections.notes import caveats, discarded_section, remarks_section
from cutest_cg.report.sections.pairs import noise_section, pairs_section
from cutest_cg.report.sections.provenance import components_section, provenance_section
from cutest_cg.report.sections.results_table import absence_notices, results_section, shown_metrics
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
    return notices + write_document(document, results, out, inputs, options.whole_command())


def write_document(
    document: Document, results: Results, out: Path, inputs: Sequence[Path] = (), words: Words = ()
) -> list[str]:
    """Replace the report in `out` by `document` and the rows of `results`. Returns notices.

    `words` are those of the command that repeats the report.
    """
    files = render_files(replace(document, command=stated(words, out) if words else None))
    kept = []
    if _rows_stay(out, inputs):
        # Histories are not among the rows, so they could not be drawn again.
        manifest = Manifest.of(out)
        kept = [name for name in manifest.files if Path(name).name.startswith(HISTORY_PREFIX)]
        kept += manifest.row_files()
    else:
        files |= _row_files(results)
    try:
        return replace_report(out, files, results, inputs, kept)
    except OSError as error:
        raise UserError(
            f"Cannot write the report to {error.filename2 or out}: {error.strerror or error}. "
            "Any report already there is not up to date."
        ) from error


def build_document(
    grid: Grid, results: Results, warnings: Sequence[str] = (), options: ReportOptions = DEFAULTS
) -> tuple[Document, list[str]]:
    """The report, and the notices that it opens with."""
    measured, left_out = measure_all(grid, options.costs)
    show_gradient = "himmelblau" in results.stop_rule
    shown = shown_metrics(grid, options, show_gradient)
    norms, lacking = measure_all(grid, [m for m in shown if m is GRADIENT_NORM])
    lacking += absence_notices(grid, shown) if options.columns else []
    notices = list(dict.fromkeys([*warnings, *caveats(grid, results), *left_out, *lacking]))
    sections = [
        Section("Notices", notices),
        summary_section(grid, measured),
        components_section(grid, results),
        account_section(grid),
        profiles_section(grid, measured, norms, options.cost),
        pairs_section(measured, options.cost),
        noise_section(measured, options.cost),
        results_section(grid, show_gradient, options=options),
        discarded_section(grid),
        history_section(grid),
        remarks_section(grid, results),
        provenance_section(grid, results),
    ]
    return Document("Benchmark results", sections), notices


def render_files(document: Document) -> dict[str, bytes]:
    """The document in every format, with its figures and their data, by file name."""
    document = replace(document, sections=list(filter(None, document.sections)))
    texts = {"table.md": render_markdown(document), "report.html": render_page(document)}
    texts["table.tex"], texts["table_fragment.tex"] = render_latex(document)
    texts |= render_journal(document)
    images: dict[str, bytes] = {}
    for section in document.sections:
        texts |= section.data
        for block in section.blocks:
            if isinstance(block, Figure):
                texts |= block.data
                images |= {f"{block.name}.png": block.png, f"{block.name}.pdf": block.pdf}
    return images | {name: _encoded(text) for name, text in texts.items()}


def _row_files(results: Results) -> dict[str, bytes]:
    texts = {RESULTS_FILE: rows_csv(row for row in results.rows if not row.repeat)}
    if repeats := [row for row in results.rows if row.repeat]:
        texts[REPEATS_FILE] = rows_csv(repeats, REPEAT_COLUMNS)
    return {name: _encoded(text) for name, text in texts.items()}


def _rows_stay(out: Path, inputs: Sequence[Path]) -> bool:
    """Whether the folder's own results.csv is the input, and so stays as it is."""
    own = [out / name for name in Manifest.of(out).row_files()]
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
