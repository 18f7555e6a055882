"""The `report` command."""

from pathlib import Path
from typing import Annotated, TypeVar

import typer

from cutest_cg.errors import UserError

_Value = TypeVar("_Value")

_FILTER = typer.Option(
    "--filter",
    metavar="TOL|off",
    help="Profile only the problems on which the methods' final f agree to TOL. Default: 1e-6.",
)
Filter = Annotated[str | None, _FILTER]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--columns",
        metavar="NAME,...",
        help="What a cell of the results holds, from iterations, nf, ng, nt, time, gnorm, f, "
        "calls, restarts, fallbacks, descent, a method's counters and a problem's own values. "
        "Default: iterations,nf,ng,time.",
    ),
]
_COST = typer.Option(
    "--cost",
    metavar="SUM",
    help="The cost that ranks the methods: a sum such as nf+3ng, or iterations, nf, ng, calls or "
    "time. Default: nf+5ng.",
)
Cost = Annotated[str | None, _COST]
Read = Annotated[
    list[str] | None,
    typer.Option(
        "--read",
        metavar="[FILE:]KEY=VALUE",
        help="Correct how a table is read; repeatable. A column: nf=HEADING, method=NAME. "
        "Statuses: success=A,B or failure=A,B. What a cell holds: cell=iterations/nf/time. "
        "Other keys: header, skip, limit, gtol, blank, decimal, table.",
    ),
]


def _last(flag: str, given: list[_Value] | None) -> _Value | None:
    """Scripts override an option by repeating it, so that is no error."""
    if given and len(set(given)) > 1:
        typer.echo(f"{flag} takes one value, so only the last is used: {given[-1]}.")
    return given[-1] if given else None


def report(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="DIR|FILE...",
            help="Run folders and tables of results to merge: CSV, text, Markdown, LaTeX or .xlsx.",
        ),
    ],
    outs: Annotated[
        list[Path] | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="Where to write. Default: the folder, if only one is given.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Report only this method; repeatable. The log-ratio plot shows the first two.",
        ),
    ] = None,
    tolerances: Annotated[list[str] | None, _FILTER] = None,
    columns: Columns = None,
    costs: Annotated[list[str] | None, _COST] = None,
    read: Read = None,
) -> None:
    """Make tables and profiles from stored runs, or from any program's tables."""
    from cutest_cg.importers.options import check_read_options
    from cutest_cg.importers.sources import load
    from cutest_cg.report.options import ReportOptions

    out = _last("--out", outs)
    tolerance, cost = _last("--filter", tolerances), _last("--cost", costs)
    words: list[str | Path] = ["cutest-cg", "report", *sources]
    words += ["--out", out] if out else []
    words += [word for name in method or () for word in ("--method", name)]
    words += [word for choice in read or () for word in ("--read", choice)]
    options = ReportOptions.parse(tolerance, columns, cost, words)
    check_read_options(read or (), sources)
    loaded = load(sources, method or (), read or ())
    if out is None:
        if len(sources) > 1 or not sources[0].is_dir():
            raise UserError("Say where the report should go, with --out DIR.")
        out = sources[0]

    from cutest_cg.report.write import write_report

    notices = write_report(
        loaded.results, out, method, warnings=loaded.warnings, inputs=loaded.inputs, options=options
    )
    typer.echo("\n".join([*loaded.descriptions, *notices, f"The report is in {out}."]))
