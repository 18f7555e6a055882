"""The `run` command."""

from dataclasses import Field
from pathlib import Path
from typing import Annotated, Any

import typer

from cutest_cg.bench.settings import TABLE_2_METHODS, Request, Settings, flag
from cutest_cg.cli import options
from cutest_cg.cli.options import option
from cutest_cg.cli.report import Columns, Cost, Filter
from cutest_cg.errors import UserError
from cutest_cg.stopping import Stopping, stopping_keywords


def _as_flag(field: Field[Any]) -> object:
    facts = field.metadata
    return Annotated[field.type, option(flag(field.name), facts["metavar"], facts["help"])]


@stopping_keywords(before="timeout", annotate=_as_flag)
def run(
    problem_list: Annotated[
        list[str] | None,
        option(
            "--list",
            "NAME|FILE",
            "A list: unconstrained, andrei, andrei-full, mgh, cutest-unconstrained or a file.",
        ),
    ] = None,
    problem: Annotated[
        list[str] | None,
        option(
            "--problem",
            "NAME[:N]",
            "A problem, the path of a SIF file, or a sweep such as TRIDIA:100/200/.../1000. "
            "Can be repeated.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        option(
            "--method",
            "SPEC|all",
            "NAME[:key=value,...], or a sweep such as dprp:t=0.3/0.5/.../1.5. The key label names "
            "it in the report. Can be repeated. "
            f"Default: {', '.join(TABLE_2_METHODS)}.",
        ),
    ] = None,
    shared: Annotated[
        list[str] | None,
        option(
            "--with",
            "key=value,...",
            "Options for every method, such as line_search=strong-wolfe,restart=none.",
        ),
    ] = None,
    plugin: options.Plugins = None,
    source: options.Source = Settings.source,
    timeout: options.Timeout = Settings.timeout,
    start: Annotated[
        list[str] | None,
        option(
            "--start",
            "POINT",
            "Start every problem from x0, a multiple such as 10*x0, numbers to repeat such as "
            "-1.2,1, or random:SEED. Can be repeated.",
        ),
    ] = None,
    repeats: options.Repeats = Settings.repeats,
    history: Annotated[
        list[str] | None,
        option("--history", "PROBLEM|all", "Plot this problem's convergence. Can be repeated."),
    ] = None,
    tolerance: Filter = None,
    columns: Columns = None,
    cost: Cost = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: Annotated[
        Path | None, option("--out", "DIR", "The run folder. Default: results/<list>.")
    ] = None,
    retry_failed: options.RetryFailed = False,
    fresh: options.Fresh = False,
    skip_unknown: options.SkipUnknown = False,
    **stopping: Any,
) -> None:
    """Run methods on problems, and write tables and profiles.

    Every run is stored as it finishes. The same command again computes only what is missing.
    """
    if not problem_list and not problem:
        raise UserError("Say what to run: for example --list unconstrained, or --problem ROSENBR.")
    settings = Settings(
        source,
        Stopping(**stopping),
        timeout,
        repeats,
        history=tuple(history or ()),
        shared=",".join(shared or ()),
        starts=tuple(start or ()),
    )
    request = Request(
        lists=tuple(problem_list or ()),
        problems=tuple(problem or ()),
        methods=tuple(method or TABLE_2_METHODS),
        plugins=tuple(plugin or ()),
        settings=settings,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        fresh=fresh,
        skip_unknown=skip_unknown,
        filter=tolerance,
        columns=tuple(columns) if columns else None,
        cost=cost,
    )

    from cutest_cg.bench.experiment import run_experiment

    typer.echo(f"\n{run_experiment(request)}")
