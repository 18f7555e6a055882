"""Run a paper's experiments, and write its report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cutest_cg.bench.runner import run_benchmark
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.summary import describe_faults
from cutest_cg.csv_files import REPEAT_COLUMNS, rows_csv
from cutest_cg.papers import NAMES, hager_zhang, li_feng_liu, liu_wu, sections, yuan_lu_wei
from cutest_cg.papers.protocol import Experiment, Paper
from cutest_cg.problems.lists import read_list
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.command import Words
from cutest_cg.report.document import Document, Section
from cutest_cg.report.sections.notes import caveats, remarks_section
from cutest_cg.report.sections.provenance import provenance_section
from cutest_cg.report.write import write_document
from cutest_cg.results import UNAVAILABLE, Results, Row
from cutest_cg.store.schema import FAULTS

_MODULES = (li_feng_liu, liu_wu, yuan_lu_wei, hager_zhang)
PAPERS: dict[str, Paper] = {name: m.PAPER for name, m in zip(NAMES, _MODULES, strict=True)}


def run_paper(
    paper: Paper,
    chosen: Settings,
    repeats: int | None,
    out: Path,
    finish: Callable[..., None],
    **how: Any,
) -> None:
    """Compute the missing runs. `how` is for `run_benchmark`.

    Without `repeats`, each experiment has its own number of them. `finish` gets each experiment's
    results while `out` is still locked.
    """

    def run(experiment: Experiment, then: Callable[[Results], None] | None = None) -> Results:
        wanted, methods = experiment.problems, experiment.methods.values()
        problems = read_list(wanted) if isinstance(wanted, str) else wanted
        folder = out / experiment.subfolder
        if experiment.subfolder:
            print(f"A further experiment, in {folder}.")
        starts = experiment.repeats if repeats is None else repeats
        settings = replace(chosen, stopping=experiment.stopping, repeats=starts)
        return run_benchmark(problems, methods, settings, folder, finish=then, **how)

    main, *further = paper.experiments
    run(main, lambda results: finish(results, *map(run, further)))


def write_findings(paper: Paper, runs: Sequence[Results], out: Path, command: Words) -> str:
    """Write the report on each experiment's results, and return the text for the terminal."""
    labelled = [e.labelled(results) for e, results in zip(paper.experiments, runs, strict=True)]
    findings = paper.findings(*labelled)
    main = replace(labelled[0], rows=_terse(labelled[0].rows))
    grid = Grid.of(main.rows, filtered=False)
    notices = [
        *caveats(grid, main),
        *findings.notices,
        *sections.single_start_notices(findings.judgements),
    ]
    further_rows = {
        f"{experiment.subfolder}.csv": rows_csv(_terse(results.rows), REPEAT_COLUMNS)
        for experiment, results in zip(paper.experiments[1:], runs[1:], strict=True)
    }
    contents = [
        sections.claims_section(findings.judgements),
        Section("Notices", notices),
        Section("Protocol", paper.protocol, further_rows),
        sections.variants_section(findings.judgements),
        *findings.sections,
        sections.evidence_section(findings.judgements, findings.published),
        remarks_section(grid, main),
        provenance_section(grid, main),
    ]
    rows = replace(runs[0], rows=_terse(runs[0].rows))
    moved = write_document(Document(paper.title, contents), rows, out, words=command)
    faults = describe_faults([row for results in labelled for row in results.rows])
    verdicts = sections.claims_text(findings.judgements)
    return "\n".join([paper.title, "", verdicts, "", *notices, *moved, *faults])


def _terse(rows: Sequence[Row]) -> tuple[Row, ...]:
    """A solver's own messages repeat its status, thousands of times in a large report."""
    return tuple(r if r.status in {*FAULTS, UNAVAILABLE} else replace(r, message="") for r in rows)
