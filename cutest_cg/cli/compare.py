"""The `compare` command."""

from pathlib import Path
from typing import Annotated

import typer

from cutest_cg.cli.report import Read


def compare(
    source: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder or a table.")],
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help=(
                "li-feng-liu, original-codes, liu-wu, a table or a run folder; repeatable. "
                "Default: each of the three that has some of these runs."
            ),
        ),
    ] = None,
    read: Read = None,
    every_row: Annotated[
        bool, typer.Option("--all", help="Print every row after the summary.")
    ] = False,
) -> None:
    """Show our counts beside published ones, the original codes' or those in a file."""
    from cutest_cg.importers.options import check_read_options
    from cutest_cg.importers.references import SHIPPED
    from cutest_cg.importers.sources import find_reference, load
    from cutest_cg.report.rendering.markdown import render_plain
    from cutest_cg.report.sections import comparison

    read = read or []
    names = list(dict.fromkeys(reference or SHIPPED))
    check_read_options(
        read, [source, *(Path(name) for name in names if name.lower() not in SHIPPED)]
    )
    loaded = load([source], read=read)
    found = [find_reference(name, read) for name in names]
    sections = comparison.compare(loaded.results, [chosen for chosen, _ in found], every_row)
    notices = [
        *loaded.descriptions,
        *loaded.warnings,
        *(notice for _, own in found for notice in own),
    ]
    notices += [
        f"Not compared with {chosen.title}: no run has the same problem, size and method there."
        for chosen, _ in found
        if reference and not comparison.pair_runs(loaded.results.rows, chosen)
    ]
    typer.echo("\n\n".join([render_plain(sections), *notices]))
