"""The `reproduce` command."""

from pathlib import Path
from typing import Annotated

import typer

from cutest_cg.bench.settings import Settings
from cutest_cg.cli import options
from cutest_cg.papers import NAMES, paper_name
from cutest_cg.paths import expand_home
from cutest_cg.results import Results


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help=f"One of {', '.join(NAMES)}.")],
    source: options.Source = Settings.source,
    timeout: options.Timeout = Settings.timeout,
    repeats: Annotated[
        int | None,
        options.option(
            "--repeats",
            "K",
            "Make every run from K last-digit perturbations of x0 too. "
            "Default: up to 4, for the runs behind a claim.",
        ),
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: Annotated[
        Path | None, options.option("--out", "DIR", "The run folder. Default: results/<paper>.")
    ] = None,
    retry_failed: options.RetryFailed = False,
    fresh: options.Fresh = False,
) -> None:
    """Repeat a paper's experiment, and test its claims.

    A claim that turns on rounding, or on a choice that the paper leaves open, is inconclusive.
    Every run is stored as it finishes. The same command again computes only what is missing.
    """
    name = paper_name(paper)
    settings = Settings(source, timeout=timeout, repeats=repeats or 0)
    folder = expand_home(out or Path("results") / name)
    command = ["cutest-cg", "reproduce", name]
    command += ["--source", source] if source != Settings.source else []
    command += ["--timeout", f"{timeout:g}"] if timeout != Settings.timeout else []
    command += ["--repeats", str(repeats)] if repeats is not None else []

    from cutest_cg.bench.runner import runs_are_stored
    from cutest_cg.papers.reproduction import PAPERS, run_paper, write_findings

    def report(*runs: Results) -> None:
        with runs_are_stored(folder):
            text = write_findings(PAPERS[name], runs, folder, [*command, "--out", folder])
        typer.echo(f"\n{text}\nThe report is in {folder}.")

    run_paper(
        PAPERS[name],
        settings,
        repeats,
        folder,
        report,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        fresh=fresh,
    )
